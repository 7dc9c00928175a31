import { expect, test } from 'vitest';
import { createHost } from '../../functions/engine/host.ts';
import { createRun, reduce, runTask } from '../../functions/job/index.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { testPlatform } from '../support/run-job.ts';

test('of two workers that build a shard, only the one whose output is stored keeps it', async () => {
  const store = new MemoryStore();
  await store.put('edges.txt', [Buffer.from('a b\nb c\nc a\nc d\n')]);
  const [first, twin] = [0, 1].map(() => createHost({ store, openInput: () => store }));
  const job = { analyses: ['kcore'], options: { shards: 2 }, input: { bucket: 'inputs', key: 'edges.txt' } };
  let cursor = await createRun(first, 'run', job, testPlatform);
  while (first.cache.bytes === 0 && cursor.state === 'running') {
    for (const host of [first, twin])
      for (let task = 0; task < cursor.tasks; task++) await runTask(host, { ...cursor, task });
    cursor = await reduce(first, cursor);
  }
  expect([first.cache.bytes > 0, twin.cache.bytes]).toEqual([true, 0]);
});
