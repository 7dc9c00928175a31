import fc from 'fast-check';
import { expect, test } from 'vitest';
import { skewedGraph } from '../support/analyses.ts';
import {
  checkProperty,
  componentsOf,
  type Edge,
  edgeLists,
  neighboursOf,
  partitionOf,
  shardings,
  toText,
} from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

/** The k-core, by its definition: remove vertices of degree below k until there are none. */
function coreOf(edges: Edge[], k: number) {
  const core = neighboursOf(edges);
  for (let shrinking = true; shrinking; ) {
    shrinking = false;
    for (const [vertex, neighbours] of core) {
      if (neighbours.size >= k) continue;
      for (const neighbour of neighbours) core.get(neighbour)?.delete(vertex);
      shrinking = core.delete(vertex);
    }
  }
  return core;
}

function coreNumbers(edges: Edge[]) {
  const numbers = new Map<string, number>();
  for (let k = 0; coreOf(edges, k).size > 0; k++) for (const vertex of coreOf(edges, k).keys()) numbers.set(vertex, k);
  return numbers;
}

test('core numbers match the definition on any shards and placement, warm or cold', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(60, 250), shardings, fc.boolean(), async (edges, sharding, cold) => {
      const { summary, tables } = await runJob('kcore', toText(edges), sharding, { cold });
      const expected = coreNumbers(edges);
      expect(tables.kcore).toEqual([...expected].map(([vertex, core]) => [vertex, `${core}`]).sort());
      const histogram: Record<number, number> = {};
      for (const core of expected.values()) histogram[core] = (histogram[core] ?? 0) + 1;
      expect(summary.analyses.kcore).toMatchObject({ maxCore: Math.max(...expected.values()), exact: true });
      expect(summary.analyses.kcore.histogram).toEqual(histogram);
      expect(summary.shards).toBe(sharding.shards);
    }),
    80,
  ));

test('--k keeps the k-core and labels its components, alike on any number of shards', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(80, 90), shardings, fc.nat(3), async (edges, sharding, k) => {
      const { tables } = await runJob('kcore', toText(edges), { ...sharding, k });
      expect(partitionOf(tables.kcore.map(([vertex, , label]) => [vertex, label]))).toEqual(
        componentsOf(coreOf(edges, k)),
      );
      expect(tables).toEqual((await runJob('kcore', toText(edges.toReversed()), { shards: 1, k })).tables);
    }),
    50,
  ));

test('a hub hears of its low neighbours, which count once its high ones have collapsed', async () => {
  // Each hub seems held up by twelve stars, which collapse. Its core number then rests on the small links between hubs.
  const stars = Array.from(
    { length: 144 * 13 },
    (_, i): Edge => [`star${i % 144}`, i < 144 ? `hub${i % 12}` : `leaf${i}`],
  );
  const links = Array.from({ length: 600 }, (_, i): Edge => [`link${Math.floor(i / 3)}`, `hub${i % 12}`]);
  const { tables } = await runJob('kcore', toText([...stars, ...links]), { shards: 40 });
  expect(tables.kcore).toEqual([...coreNumbers([...stars, ...links])].map((row) => row.map(String)).sort());
});

test('one task peels the last of the cores, and saves its place when time is short', async () => {
  const run = (shards, harness?) => runJob('kcore', skewedGraph, { shards }, harness);
  const [alone, whole, paused] = [await run(1), await run(6), await run(6, { platform: { workerSeconds: 0 } })];
  const remainders = ({ summary }) => summary.analyses.kcore.trace.filter(({ step }) => step === 'kcore.remainder');
  expect(remainders(whole)).toEqual([expect.objectContaining({ tasks: 1 })]);
  expect(remainders(paused).length).toBeGreaterThan(1);
  for (const { tables, summary } of [whole, paused]) {
    expect(tables).toEqual(alone.tables);
    expect(summary.analyses.kcore.maxCore).toBe(alone.summary.analyses.kcore.maxCore);
  }
});

const shuffledPath = Array.from(
  { length: 2000 },
  (_, i): Edge => [`${(i * 7919) % 2003}`, `${((i + 1) * 7919) % 2003}`],
);

test('--estimate stops early with upper bounds, and says so', async () => {
  const { summary, tables } = await runJob('kcore', toText(shuffledPath), { shards: 4, estimate: 2 });
  expect(summary.analyses.kcore).toMatchObject({ supersteps: 2, exact: false, maxCore: 2 });
  expect(summary.analyses.kcore.trace.map((entry) => entry.maxEstimate)).toEqual([2, 2]);
  expect(summary.warnings).toEqual([expect.stringContaining('upper bounds')]);
  expect(new Set(tables.kcore.map(([, core]) => core))).toEqual(new Set(['1', '2']));
});

test('components take supersteps by the logarithm of their length', async () => {
  const ring: Edge[] = [...shuffledPath, [shuffledPath[1999][1], shuffledPath[0][0]]];
  const { summary, tables } = await runJob('kcore', toText(ring), { shards: 6, k: 2, placement: 'degree' });
  expect(new Set(tables.kcore.map(([, , label]) => label)).size).toBe(1);
  expect(summary.analyses.kcore.supersteps).toBeLessThan(30);
});
