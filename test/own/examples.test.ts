import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { sampleGraph } from '../support/analyses.ts';
import { checkProperty, edgeLists, toText } from '../support/graphs.ts';
import { hitsOf, hopsFrom, loadExamples } from '../support/own.ts';
import { runJob } from '../support/run-job.ts';
import { runWorkflow } from '../support/run-workflow.ts';

beforeAll(loadExamples);

async function onOneAndSeven(name: string, text: string, options: object) {
  const one = await runJob(name, text, { ...options, shards: 1 });
  const seven = await runJob(name, text, { ...options, shards: 7 }, { cold: true });
  expect(seven.tables).toEqual(one.tables);
  return { rows: one.tables[name], found: seven.summary.analyses[name] };
}

test('hops matches a search from each source, on 1 and 7 shards', () =>
  checkProperty(
    fc.asyncProperty(
      edgeLists(40, 70),
      fc.boolean(),
      fc.integer({ min: 1, max: 4 }),
      async (edges, directed, count) => {
        const source = edges.slice(0, count).map(([u]) => u);
        const searches = new Map(source.map((id) => [id, hopsFrom(edges, directed, id)]));
        const { rows, found } = await onOneAndSeven('hops', toText(edges), { source, directed });
        const reached = new Set([...searches.values()].flatMap((hops) => [...hops.keys()]));
        expect(rows.map(([vertex]) => vertex).sort()).toEqual([...reached].sort());
        for (const [vertex, hops, nearest] of rows) {
          expect(+hops).toBe(Math.min(...[...searches.values()].map((each) => each.get(vertex) ?? Infinity)));
          expect(searches.get(nearest)?.get(vertex)).toBe(+hops);
        }
        expect(found).toMatchObject({ reached: reached.size, farthest: Math.max(...rows.map(([, hops]) => +hops)) });
      },
    ),
    25,
  ));

test('hits matches the plain iteration, on 1 and 7 shards', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(), fc.boolean(), fc.boolean(), async (edges, directed, isWeighted) => {
      const given = edges.map(([u, v], i) => (isWeighted ? ([u, v, 1 + (i % 5)] as const) : ([u, v] as const)));
      const options = { directed, iterations: 3, tolerance: 0, weight: isWeighted ? 'weight' : undefined };
      const { rows } = await onOneAndSeven('hits', toText(given), options);
      const { hub, authority } = hitsOf(given, directed, 3);
      expect(rows).toHaveLength(hub.size);
      for (const [vertex, ...scores] of rows) {
        expect(scores.map(Number)).toEqual([authority, hub].map((each) => expect.closeTo(each.get(vertex), 12)));
      }
    }),
    15,
  ));

test('hits stops once it has converged, and really runs on the shards that it is given', async () => {
  const { found } = await onOneAndSeven('hits', sampleGraph, { directed: true, tolerance: 1e-4 });
  expect(found).toMatchObject({ converged: true, shards: 7 });
  expect(found.iterations).toBeLessThan(30);
});

test('a workflow takes a loaded analysis as a type of step', async () => {
  const { tables } = await runWorkflow(
    { steps: [{ name: 'near', type: 'hops', source: 'a' }] },
    { edges: 'a b\nb c\n' },
  );
  expect(tables.near.join(' ')).toBe('a,0,a b,1,a c,2,a');
});
