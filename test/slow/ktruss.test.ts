import { expect, test } from 'vitest';
import { runJob } from '../support/run-job.ts';

test('one shard with many triangles saves its place as it counts them', async () => {
  const size = 850;
  const lines = Array.from({ length: size }, (_, u) => Array.from({ length: u }, (_, v) => `${u} ${v}\n`).join(''));
  const { summary, tables } = await runJob(
    'ktruss',
    lines.join(''),
    { estimate: 1 },
    { platform: { workerSeconds: 0 } },
  );
  const { trace, histogram, shards } = summary.analyses.ktruss;
  expect(shards).toBe(1);
  expect(trace.slice(0, 2)).toMatchObject(Array(2).fill({ step: 'ktruss.support', tasks: 1 }));
  expect(histogram).toEqual({ [size]: (size * (size - 1)) / 2 });
  expect(new Set(tables.ktruss.map((row) => row[2]))).toEqual(new Set([`${size - 2}`]));
});
