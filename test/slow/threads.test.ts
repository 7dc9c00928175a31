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

test.each([['ktruss', {}, denseGraph(1500, 900_000)]])(
  '%s gives the rows of one thread on several, on any shards',
  async (analysis, options, text) => {
    const rows = async (shards, platform) =>
      (await runJob(analysis, text, { ...options, shards }, { platform })).tables;
    const alone = JSON.stringify(await rows(1, { cores: 1 }));
    for (const [shards, platform] of [
      [1, { cores: 3 }],
      [2, { cores: 6 }],
    ]) {
      expect(JSON.stringify(await rows(shards, platform)) === alone).toBe(true);
    }
  },
);
