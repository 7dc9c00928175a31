import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../functions/graph/random.ts';
import { arcsOf, checkProperty, type Edge, edgeLists, grid, partitionOf, toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

function strongComponentsOf(edges: Edge[]) {
  const arcs = arcsOf(edges, true);
  const reach = new Map([...arcs.keys()].map((v) => [v, new Set([v])]));
  for (const reached of reach.values()) for (const v of reached) for (const w of arcs.get(v)) reached.add(w);
  return partitionOf([...reach].map(([v, reached]) => [v, [...reached].filter((w) => reach.get(w).has(v)).sort()[0]]));
}

const strong = (edges: Edge[], shards: number) =>
  runJob('components', toText(edges), { strong: true, directed: true, shards });

/** Ids that say nothing of where a vertex lies. */
const scramble = (edges: Edge[]) => edges.map((edge) => edge.map((v) => `${(+v * 7919) % 100_003}`) as Edge);

const turnedGrids = fc.tuple(fc.integer({ min: 3, max: 12 }), fc.nat()).map(([side, seed]) => {
  const random = new Random(seed);
  return scramble(grid(side).map(([u, v]): Edge => (random.below(5) < 2 ? [v, u] : [u, v])));
});

test('strong components match their definition, with the same names on any shards', () =>
  checkProperty(
    fc.asyncProperty(
      fc.oneof(edgeLists(60, 140), turnedGrids),
      fc.integer({ min: 2, max: 6 }),
      async (edges, shards) => {
        const { summary, tables } = await strong(edges, shards);
        const parts = strongComponentsOf(edges);
        expect(partitionOf(tables.components)).toEqual(parts);
        expect(summary.analyses.components).toMatchObject({ strong: true, count: parts.length });
        expect((await strong(edges, 1)).tables).toEqual(tables);
      },
    ),
    14,
  ));

test('a long chain of small cycles takes few supersteps', async () => {
  const links = Array.from({ length: 2000 }, (_, i) =>
    [
      [0, 1],
      [1, 2],
      [2, 0],
      [2, 3],
    ].map((ends) => ends.map((v) => `${3 * i + v}`) as Edge),
  );
  const { summary } = await strong(scramble(links.flat()), 4);
  expect(summary.analyses.components.histogram).toEqual({ 1: 1, 3: 2000 });
  expect(summary.analyses.components.supersteps).toBeLessThan(40);
});

test('an undirected graph has its connected components, and a warning', async () => {
  const { summary } = await runJob('components', 'a b\nb c\n', { strong: true });
  expect(summary.analyses.components.count).toBe(1);
  expect(summary.warnings).toEqual([expect.stringContaining('Give --directed')]);
});
