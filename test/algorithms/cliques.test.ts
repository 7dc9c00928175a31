import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allCliques, cliqueGraphs, multipartite, randomGraph, settings, sortedSets } from '../support/cliques.ts';
import { checkProperty, type Edge, toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

const methods = ['pivot', 'extend'];
const noTime = { platform: { workerSeconds: 0 } };
const leastMemory = { platform: { workerMemoryMb: 128 } };

function countsOf(edges: Edge[], k: number | 'all') {
  const sizes = allCliques(edges).map(({ members }) => members.length);
  const counts: Record<number, string> = {};
  const most = k === 'all' ? sizes.reduce((a, b) => Math.max(a, b), 3) : k;
  for (let size = 3; size <= most; size++) counts[size] = `${sizes.filter((other) => other === size).length}`;
  return counts;
}

function multipartiteCounts(groups: number, width: number, k: number) {
  const counts: Record<number, string> = {};
  for (let size = 1, count = 1n; size <= k; size++) {
    count = (count * BigInt((groups - size + 1) * width)) / BigInt(size);
    if (size >= 3) counts[size] = `${count}`;
  }
  return counts;
}

test.each(methods)('%s counts and lists what brute force finds', (method) =>
  checkProperty(
    fc.asyncProperty(cliqueGraphs, fc.constantFrom(3, 4, 5, 6, 7, 'all'), settings, async (edges, k, given) => {
      const options = { k, method, shards: given.shards, list: k !== 'all' };
      const { summary, tables } = await runJob('cliques', toText(edges), options, given.harness);
      const counts = countsOf(edges, k);
      expect(summary.analyses.cliques).toMatchObject({ method, exact: true, shards: given.shards });
      expect(summary.analyses.cliques.counts).toEqual(counts);
      expect(tables.cliques).toEqual(Object.entries(counts).sort());
      if (k === 'all') return;
      const listed = allCliques(edges).flatMap(({ members }) => (members.length === k ? [members] : []));
      expect(sortedSets(tables['cliques-list'])).toEqual(sortedSets(listed));
    }),
    20,
  ),
);

test('both methods write the same rows, on any number of shards', async () => {
  const text = toText(randomGraph(30, 0.5, 1));
  const pivot = await runJob('cliques', text, { k: 4, list: true, shards: 1 });
  expect((await runJob('cliques', text, { k: 4, list: true, shards: 4, method: 'extend' })).tables).toEqual(
    pivot.tables,
  );
});

test.each([3, 4, 5, 6])('the methods agree for k = %i where a neighbourhood takes several words', async (k) => {
  const text = toText(randomGraph([600, 330, 200, 130][k - 3], 0.45, k));
  const [pivot, extend] = await Promise.all(methods.map((method) => runJob('cliques', text, { k, method })));
  expect(pivot.tables).toEqual(extend.tables);
});

test('counts are exact past 64 bits', async () => {
  const { summary } = await runJob('cliques', toText(multipartite(130, 1)), { k: 'all', shards: 3 });
  expect(summary.analyses.cliques.counts).toEqual(multipartiteCounts(130, 1, 130));
  expect(summary.tables.cliques.columns[1].type).toBe('text');
});

test('a task out of time stops inside one vertex, and goes on from there', async () => {
  const { summary } = await runJob('cliques', toText(multipartite(9, 3)), { k: 'all', shards: 1 }, noTime);
  expect(summary.analyses.cliques.counts).toEqual(multipartiteCounts(9, 3, 9));
  expect(summary.analyses.cliques.supersteps).toBeGreaterThan(27);
});

test('extend sends its records in waves when they outgrow memory', async () => {
  const options = { k: 6, method: 'extend', shards: 3 };
  const { summary } = await runJob('cliques', toText(multipartite(16, 3)), options, leastMemory);
  const { counts, trace } = summary.analyses.cliques;
  expect(counts).toEqual(multipartiteCounts(16, 3, 6));
  expect(trace.filter((wave) => wave.size === 4).length).toBeGreaterThan(3);
});

test('a sample of everything is exact, and any sample is the same however it is run', () =>
  checkProperty(
    fc.asyncProperty(cliqueGraphs, settings, fc.nat(), async (edges, { shards, harness }, seed) => {
      const whole = await runJob('cliques', toText(edges), { k: 'all', sample: 1, shards }, harness);
      expect(whole.summary.analyses.cliques.counts).toEqual(countsOf(edges, 'all'));
      const options = { k: 7, sample: 0.5, seed };
      const half = await runJob('cliques', toText(edges), { ...options, shards }, harness);
      expect(half.tables).toEqual((await runJob('cliques', toText(edges.toReversed()), options)).tables);
    }),
    8,
  ));

test('a sample that holds too few cliques says so', async () => {
  const { summary } = await runJob('cliques', toText(multipartite(4, 2)), { k: 5, sample: 0.5 });
  expect(summary.analyses.cliques).toMatchObject({ exact: false, intervals: { 5: { low: '0', high: null } } });
  expect(summary.warnings).toEqual([expect.stringContaining('Raise --sample')]);
});

test.each([
  [{}, /needs a size/],
  [{ k: 2 }, /--k must be a whole number from 3/],
  [{ k: 'all', list: true }, /one size/],
  [{ k: 3, sample: 0 }, /--sample must be/],
  [{ k: 3, sample: 0.5, list: true }, /only estimates/],
  [{ k: 3, sample: 0.5, method: 'extend' }, /--method pivot/],
  [{ k: 3, list: true, 'list-limit': 9 }, /10 rows.*--list-limit 10/],
])('%j is refused', (options, message) =>
  expect(runJob('cliques', toText(multipartite(5, 1)), options)).rejects.toThrow(message),
);
