import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allCliques, cliqueGraphs, multipartite, randomGraph, settings, sortedSets } from '../support/cliques.ts';
import { checkProperty, type Edge, partitionOf, toText } from '../support/graphs.ts';
import { type Harness, runJob } from '../support/run-job.ts';

async function run(edges: Edge[], options: Record<string, unknown>, harness?: Harness) {
  const { summary, tables } = await runJob('maximal-cliques', toText(edges), options, harness);
  const listed = partitionOf((tables['maximal-cliques-list'] ?? []).map(([clique, vertex]) => [vertex, clique]));
  return { found: summary.analyses['maximal-cliques'], tables, listed };
}

const maximalOf = (edges: Edge[], minSize: number) =>
  allCliques(edges).flatMap(({ members, isMaximal }) => (isMaximal && members.length >= minSize ? [members] : []));

function expectLargest(found, cliques: string[][]) {
  expect(found.maxSize).toBe(Math.max(0, ...cliques.map((clique) => clique.length)));
  expect(found.maximum).toHaveLength(found.maxSize);
  if (cliques.length > 0) expect(cliques).toContainEqual(found.maximum.toSorted());
}

const minSizes = fc.noBias(fc.integer({ min: 1, max: 5 }));

test('maximal cliques match the definition, and are numbered alike however they are found', () =>
  checkProperty(
    fc.asyncProperty(cliqueGraphs, minSizes, settings, async (edges, minSize, { shards, harness }) => {
      const expected = maximalOf(edges, minSize);
      const options = { 'min-size': minSize, list: true };
      const { found, tables, listed } = await run(edges, { ...options, shards }, harness);
      expect(sortedSets(listed)).toEqual(sortedSets(expected));
      const counts: Record<number, string> = {};
      for (const { length } of expected) counts[length] = `${Number(counts[length] ?? 0) + 1}`;
      expect(tables['maximal-cliques']).toEqual(Object.entries(counts).sort());
      expectLargest(found, expected);
      expect(tables).toEqual((await run(edges.toReversed(), { ...options, shards: 1 })).tables);
      const unlisted = await run(edges, { 'min-size': minSize, shards }, harness);
      expect(unlisted.found).toMatchObject({ count: `${expected.length}`, counts, maximum: found.maximum, shards });
    }),
    16,
  ));

test('--maximum finds a largest clique, and the same one however it is run', () =>
  checkProperty(
    fc.asyncProperty(cliqueGraphs, minSizes, settings, async (edges, minSize, { shards, harness }) => {
      const options = { 'min-size': minSize, maximum: true };
      const { found, listed } = await run(edges, { ...options, shards }, harness);
      expectLargest(found, maximalOf(edges, minSize));
      expect(listed.flat()).toEqual(found.maximum.toSorted());
      expect(found.maximum).toEqual((await run(edges.toReversed(), { ...options, shards: 1 })).found.maximum);
    }),
    16,
  ));

test('neighbourhoods of several words give the same cliques, with time to spare or none', async () => {
  const edges = randomGraph(150, 0.36, 3);
  const expected = maximalOf(edges, 6);
  const noTime = { platform: { workerSeconds: 0 } };
  expect(sortedSets((await run(edges, { 'min-size': 6, list: true })).listed)).toEqual(sortedSets(expected));
  const { found } = await run(edges, { maximum: true, shards: 3 }, noTime);
  expectLargest(found, expected);
  expect(found.trace.some((superstep) => superstep.unfinished > 0)).toBe(true);
  expect(found.maximum).toEqual((await run(edges, { maximum: true, shards: 1 })).found.maximum);
});

test('a task out of time stops inside one vertex, and goes on from there', async () => {
  const edges = multipartite(7, 3);
  const { found, tables } = await run(edges, { list: true, shards: 1 }, { platform: { workerSeconds: 0 } });
  expect(found).toMatchObject({ count: `${3 ** 7}`, maxSize: 7 });
  // Only three vertices are the lowest of a maximal clique.
  expect(found.supersteps).toBeGreaterThan(6);
  expect(tables).toEqual((await run(edges, { list: true, shards: 2 })).tables);
});

test('hubs with long lists of lower neighbours are in the right cliques', async () => {
  const hubs = multipartite(5, 1);
  const spokes = Array.from({ length: 3000 }, (_, i) => [0, 1, 2 + (i % 2)].map((hub): Edge => [`v${i}`, `${hub}`]));
  const { found } = await run([...hubs, ...spokes.flat()], { shards: 3 });
  expect(found.counts).toEqual({ 4: '3000', 5: '1' });
});

test('a list is refused by its number of rows', () =>
  expect(run(multipartite(3, 2), { list: true, 'list-limit': 23 })).rejects.toThrow(/24 rows.*--list-limit 24/));
