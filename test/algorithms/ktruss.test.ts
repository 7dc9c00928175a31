import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { survey } from '../../functions/algorithms/ktruss/survey.ts';
import { Random } from '../../functions/graph/random.ts';
import {
  checkProperty,
  componentsOf,
  type Edge,
  edgeLists,
  neighboursOf,
  partitionOf,
  shardCounts,
  toText,
} from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

type Neighbours = ReturnType<typeof neighboursOf>;

const methods = fc.constantFrom('peel', 'local');
const graphs = fc.oneof(edgeLists(14, 90), edgeLists(40, 300));

const pairsOf = (graph: Neighbours) =>
  [...graph].flatMap(([u, others]) => [...others].filter((v) => u < v).map((v): Edge => [u, v]));

const supportIn = (graph: Neighbours, [u, v]: Edge) =>
  [...(graph.get(u) ?? [])].filter((w) => graph.get(v)?.has(w)).length;

/** The k-truss, by its definition: remove edges in fewer than k - 2 triangles until there are none. */
function trussOf(edges: Edge[], k: number): Edge[] {
  const graph = neighboursOf(edges);
  const kept = pairsOf(graph).filter((edge) => supportIn(graph, edge) >= k - 2);
  return kept.length === pairsOf(graph).length ? kept : trussOf(kept, k);
}

/** Source, target, support and truss number of each edge. */
function expectedRows(edges: Edge[]) {
  const graph = neighboursOf(edges);
  const rows = new Map<string, string[]>();
  for (let k = 2, truss = pairsOf(graph); truss.length > 0; truss = trussOf(truss, ++k)) {
    for (const edge of truss) rows.set(edge.join(' '), [...edge, `${supportIn(graph, edge)}`, `${k}`]);
  }
  return [...rows.values()].sort();
}

/** With the ends of each edge in the order of `pairsOf`. */
const normalized = (rows: string[][]) => rows.map(([u, v, ...rest]) => [...[u, v].sort(), ...rest]).sort();

test.each(['peel', 'local'])('%s matches the definition on any number of shards, warm or cold', (method) =>
  checkProperty(
    fc.asyncProperty(graphs, shardCounts, fc.boolean(), async (edges, shards, cold) => {
      const { summary, tables } = await runJob('ktruss', toText(edges), { shards, method }, { cold });
      const expected = expectedRows(edges);
      expect(normalized(tables.ktruss)).toEqual(expected);
      const numbers = expected.map((row) => Number(row[3]));
      const histogram: Record<number, number> = {};
      for (const truss of numbers) histogram[truss] = (histogram[truss] ?? 0) + 1;
      expect(summary.analyses.ktruss).toMatchObject({ method, maxTruss: Math.max(0, ...numbers), exact: true });
      expect(summary.analyses.ktruss.histogram).toEqual(histogram);
      expect(summary.shards).toBe(shards);
    }),
    22,
  ),
);

test('tasks with no time save their place, and reach the same rows', async () => {
  let added = 0;
  await checkProperty(
    fc.asyncProperty(graphs, shardCounts, methods, async (edges, shards, method) => {
      const hurried = await runJob('ktruss', toText(edges), { shards, method }, { platform: { workerSeconds: 0 } });
      const { summary } = await runJob('ktruss', toText(edges), { shards, method });
      expect(normalized(hurried.tables.ktruss)).toEqual(expectedRows(edges));
      added += hurried.summary.analyses.ktruss.supersteps - summary.analyses.ktruss.supersteps;
    }),
    10,
  );
  expect(added).toBeGreaterThan(16);
});

test('--k keeps the k-truss and labels its components, alike on any number of shards', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(45, 130), shardCounts, fc.integer({ min: 2, max: 4 }), async (edges, shards, k) => {
      const { summary, tables } = await runJob('ktruss', toText(edges), { shards, k });
      const expected = expectedRows(edges).filter((row) => Number(row[3]) >= k);
      expect(normalized(tables.ktruss).map((row) => row.slice(0, 4))).toEqual(expected);
      expect(summary.analyses.ktruss).toMatchObject({ k, edges: expected.length });
      const labels = new Map(tables.ktruss.flatMap(([u, v, , , label]) => [u, v].map((end) => [end, label])));
      expect(partitionOf(labels)).toEqual(componentsOf(neighboursOf(trussOf(edges, k))));
      expect(tables).toEqual((await runJob('ktruss', toText(edges.toReversed()), { shards: 1, k })).tables);
    }),
    14,
  ));

test('--estimate gives upper bounds, and says so unless they are exact', () =>
  checkProperty(
    fc.asyncProperty(graphs, methods, fc.integer({ min: 1, max: 5 }), async (edges, method, estimate) => {
      const { summary, tables } = await runJob('ktruss', toText(edges), { shards: 4, method, estimate });
      const { exact, supersteps, maxTruss, trace } = summary.analyses.ktruss;
      const [rows, expected] = [normalized(tables.ktruss), expectedRows(edges)];
      expect(rows.filter((row, i) => +row[3] < +expected[i][3] || +row[3] > +row[2] + 2)).toEqual([]);
      expect([maxTruss, trace.at(-1).maxEstimate]).toEqual(Array(2).fill(Math.max(0, ...rows.map((row) => +row[3]))));
      if (exact) expect(rows).toEqual(expected);
      else expect(supersteps).toBe(estimate);
      expect(summary.warnings.some((warning) => warning.includes('upper bounds'))).toBe(!exact);
    }),
    14,
  ));

test('the lesser id comes first, and the default method follows the shard count', async () => {
  const text = toText([
    ['10', '9'],
    ['b', '10'],
    ['b', '9'],
    ['aa', 'b'],
  ]);
  const [one, three] = [await runJob('ktruss', text), await runJob('ktruss', text, { shards: 3 })];
  expect(one.tables.ktruss.map((row) => row.join())).toEqual(['10,b,1,3', '9,10,1,3', '9,b,1,3', 'b,aa,0,2']);
  expect(three.tables).toEqual(one.tables);
  expect([one, three].map(({ summary }) => summary.analyses.ktruss.method)).toEqual(['peel', 'local']);
});

test('a graph of self-loops has an empty table', async () => {
  const { summary, tables } = await runJob('ktruss', toText([['a', 'a']]));
  expect(tables.ktruss).toEqual([]);
  expect(summary.analyses.ktruss).toMatchObject({ maxTruss: 0, exact: true });
});

test('a strip of triangles unravels beside a hub', async () => {
  // Each vertex has an edge to the next two and to the hub: a chain of 4-cliques, with a 5-clique at each end.
  const length = 400;
  const edges = Array.from({ length }, (_, i) => ['hub', `${i + 1}`, `${i + 2}`].map((v): Edge => [`${i}`, v])).flat();
  edges.push(['0', '3'], [`${length - 4}`, `${length - 1}`]);
  for (const shards of [1, 3]) {
    expect(normalized((await runJob('ktruss', toText(edges), { shards })).tables.ktruss)).toEqual(expectedRows(edges));
  }
});

test('late rounds wake only the shards that their few falls can lower, and reach the rows of one shard', async () => {
  const random = new Random(5);
  // A dense core, and many vertices that each close a triangle with it.
  const core = Array.from({ length: 6000 }, (): Edge => [`${random.below(200)}`, `${random.below(200)}`]);
  const fringe = core.slice(0, 4000).flatMap((ends, i) => ends.map((end): Edge => [`v${i}`, end]));
  const text = toText([...core, ...fringe]);
  const [one, many] = [await runJob('ktruss', text), await runJob('ktruss', text, { shards: 8 }, { cold: true })];
  expect(many.tables).toEqual(one.tables);
  const rounds = many.summary.analyses.ktruss.trace.slice(1);
  expect(rounds.length).toBeGreaterThan(3);
  expect(rounds.slice(2).filter(({ tasks }) => tasks > 6)).toEqual([]);
});

test('shards that do not fit are split, and give the rows and triangle counts of one shard', async () => {
  const random = new Random(7);
  const text = toText(Array.from({ length: 1500 }, (): Edge => [`${random.below(200)}`, `${random.below(200)}`]));
  const apart = [await runJob('ktruss', text, { k: 3 }), await runJob('triangles', text)];

  const { map } = survey;
  const cramped = (task) => Object.assign(Object.create(task), { memory: 30_000, reserve() {} });
  const spy = vi.spyOn(survey, 'map').mockImplementation((task, args) => map(cramped(task), args));
  onTestFinished(() => spy.mockRestore());
  const { summary, tables } = await runJob('ktruss,triangles', text, { k: 3, shards: 2 });
  expect(summary.analyses.ktruss.trace[0].tooLarge).toBeGreaterThan(0);
  expect(summary.analyses.ktruss.shards).toBeGreaterThan(2);
  expect(summary.warnings).toEqual([expect.stringContaining('more than --shards 2')]);
  expect(tables).toEqual({ ...apart[0].tables, ...apart[1].tables });
});
