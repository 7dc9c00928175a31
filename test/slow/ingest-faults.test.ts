import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { FaultyRun } from '../support/faults.ts';
import { readResults, runJob } from '../support/run-job.ts';

const FIRST_SEED = Number(process.env.GRAPHSTEP_SEED ?? 1) * 100_000;
const rows = Array.from({ length: 7000 }, (_, i) => `v${i % 311},v${(i * i) % 499},${String(i).repeat(250)}\n`);
const packed = gzipSync(`from,to,note\n${rows.join('')}`);

test('a gzip file that is unpacked and parsed in stretches gives the rows of a clean run under faults', async () => {
  const clean = await runJob('degrees', packed, { shards: 2 });
  expect(clean.summary.graph.rows).toBe(rows.length);
  for (let seed = FIRST_SEED; seed < FIRST_SEED + 6; seed++) {
    const run = new FaultyRun(seed, true);
    await run.run('degrees', packed, { shards: 2 }, 0);
    expect((await readResults(run.store, 'run')).tables, `seed ${seed}`).toEqual(clean.tables);
  }
});
