import { expect, test } from 'vitest';
import { Random } from '../../functions/graph/random.ts';
import { graphWhere, multipartite, randomGraph } from '../support/cliques.ts';
import { toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

const leastMemory = { platform: { workerMemoryMb: 128 } };

function skewedGraph(size: number) {
  const random = new Random(5);
  return graphWhere(size, (u, v) => random.fraction() < 25 / Math.sqrt((u + 5) * (v + 5)));
}

test.each([
  ['even', randomGraph(60, 0.5, 7)],
  ['skewed', skewedGraph(150)],
])('with %s degrees, estimates are unbiased and about 95 in 100 intervals hold the count', async (_, edges) => {
  const text = toText(edges);
  const exact = Number((await runJob('cliques', text, { k: 5 })).summary.analyses.cliques.counts[5]);
  const seeds = 150;
  let [covered, mean, width] = [0, 0, 0];
  for (let seed = 0; seed < seeds; seed++) {
    const { summary } = await runJob('cliques', text, { k: 5, sample: 0.3, seed });
    const { counts, intervals } = summary.analyses.cliques;
    if (+intervals[5].low <= exact && exact <= +intervals[5].high) covered++;
    mean += counts[5] / exact / seeds;
    width += (intervals[5].high - intervals[5].low) / exact / seeds;
  }
  expect(covered / seeds).toBeGreaterThan(0.9);
  expect(mean).toBeCloseTo(1, 1);
  expect(width).toBeLessThan(0.6);
});

test.each([900, 0])('neighbourhoods that outgrow memory are searched in batches, given %i s', async (workerSeconds) => {
  const [size, reach] = [30_000, 10];
  const ring = Array.from({ length: size * reach }, (_, i) => [i % size, (i + 1 + Math.floor(i / size)) % size]);
  const platform = { workerMemoryMb: 128, workerSeconds };
  const { summary } = await runJob('cliques,maximal-cliques', toText(ring), { k: 4, shards: 1 }, { platform });
  expect(summary.analyses.cliques.counts).toEqual({ 3: `${45 * size}`, 4: `${120 * size}` });
  expect(summary.analyses['maximal-cliques'].counts).toEqual({ 11: `${size}` });
});

test('a list that outgrows memory is written in parts, with the same rows by both methods', async () => {
  const text = toText(multipartite(6, 3).map((edge) => edge.map((id) => id.padStart(500, 'v'))));
  const options = { k: 5, list: true, shards: 1 };
  const pivot = await runJob('cliques', text, options, leastMemory);
  const extend = await runJob('cliques', text, { ...options, method: 'extend' }, leastMemory);
  const rows = new Set(pivot.tables['cliques-list'].map(String));
  expect(rows.size).toBe(6 * 3 ** 5);
  expect(extend.tables['cliques-list'].join('\n') === [...rows].join('\n')).toBe(true);
  for (const { summary } of [pivot, extend]) expect(summary.tables['cliques-list'].parts.length).toBeGreaterThan(1);
});
