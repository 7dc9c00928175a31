import { expect, test } from 'vitest';
import { secondsOf } from '../../functions/engine/clock.ts';
import { threadsFor } from '../../functions/engine/memory.ts';
import { Random } from '../../functions/graph/random.ts';
import { toText } from '../support/graphs.ts';
import { runJob, testPlatform } from '../support/run-job.ts';

test.each([
  ['a small function', { workerMemoryMb: 1024 }, 8, 1],
  ['the default function', { workerMemoryMb: 3008 }, 8, 2],
  ['the largest function', { workerMemoryMb: 10_240 }, 8, 6],
  ['a lone task on a machine', { cores: 8, concurrency: 8 }, 1, 6],
  ['tasks that share a machine', { cores: 8, concurrency: 8 }, 3, 2],
  ['more tasks than cores', { cores: 8, concurrency: 8 }, 30, 1],
  ['a worker with no memory to spare', { cores: 8, workerMemoryMb: 200 }, 1, 1],
])('the threads of %s', (_, settings, tasks, threads) => {
  expect(threadsFor({ ...testPlatform, ...settings }, tasks)).toBe(threads);
});

test('the clock gives helpers only the vCPUs that a function has', () => {
  const effort = { waits: 0, bytes: 0, processorSeconds: 12, helperSeconds: 9 };
  expect([884.5, 1769, 3538, 17_690].map((mb) => secondsOf(effort, mb))).toEqual([24, 12, 6, 3]);
});

test('PageRank is the same to the bit on any number of threads', async () => {
  const random = new Random(4);
  const skewed = () => Math.floor(30_000 * random.fraction() ** 2);
  const edges = toText(Array.from({ length: 150_000 }, () => [skewed(), skewed()]));
  // So many iterations are work enough for three threads.
  const ranks = async (cores) =>
    (await runJob('pagerank', edges, { iterations: 450, shards: 1 }, { platform: { cores } })).tables;
  expect(await ranks(3)).toEqual(await ranks(1));
});
