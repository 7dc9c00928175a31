import { expect, test } from 'vitest';
import { Random } from '../../functions/graph/random.ts';
import { toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

/** So dense that every kernel has work enough for helpers. */
function denseGraph(vertices: number, rows: number) {
  const random = new Random(9);
  const skewed = () => Math.floor(vertices * random.fraction() ** 2);
  return toText(Array.from({ length: rows }, () => [skewed(), skewed()]));
}

test.each([
  ['triangles', {}, denseGraph(2000, 1_600_000)],
  ['cliques', { k: 5 }, denseGraph(1000, 120_000)],
  ['ktruss', {}, denseGraph(1500, 900_000)],
])('%s gives the rows of one thread on several, on any shards', async (analysis, options, text) => {
  const rows = async (shards, platform) => (await runJob(analysis, text, { ...options, shards }, { platform })).tables;
  const alone = JSON.stringify(await rows(1, { cores: 1 }));
  for (const [shards, platform] of [
    [1, { cores: 3 }],
    [2, { cores: 6 }],
  ]) {
    expect(JSON.stringify(await rows(shards, platform)) === alone).toBe(true);
  }
});

test.each([
  ['cliques', { k: 5 }, denseGraph(1000, 120_000)],
  ['triangles', {}, denseGraph(2000, 1_600_000)],
])('the threads of %s pause on the clock, and go on to the same rows', async (analysis, options, text) => {
  const run = (platform) => runJob(analysis, text, { ...options, shards: 1 }, { platform });
  const [calm, hurried] = [await run({ cores: 1 }), await run({ cores: 3, workerSeconds: 0 })];
  expect(JSON.stringify(hurried.tables) === JSON.stringify(calm.tables)).toBe(true);
  expect(hurried.summary.analyses[analysis].supersteps).toBeGreaterThan(calm.summary.analyses[analysis].supersteps);
});
