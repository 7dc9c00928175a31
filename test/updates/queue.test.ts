import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createHost } from '../../functions/engine/host.ts';
import { putJson, type Store } from '../../functions/engine/store.ts';
import { createRun, readStatus } from '../../functions/job/index.ts';
import { updateId } from '../../functions/updates/job.ts';
import { currentOf } from '../../functions/updates/publish.ts';
import { enqueue, nextBatch, type QueuedBatch, readQueue } from '../../functions/updates/queue.ts';
import { snapshotKey } from '../../functions/updates/snapshot.ts';
import { checkProperty } from '../support/graphs.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { drive, readResults, runJob, testPlatform } from '../support/run-job.ts';

const jobOf = (number: number, key: string) => ({
  update: { run: 'run', number },
  options: {},
  input: { bucket: 'in', key },
});

async function queueOfRun() {
  const { store } = await runJob('sssp', 'source target weight\ns a 1\na b 1\n', { source: 's' });
  const inputs = new MemoryStore();
  const host = createHost({ store, openInput: () => inputs });
  const apply = async ({ id, job }: QueuedBatch) => drive(() => host, await createRun(host, id, job, testPlatform));
  return {
    store,
    apply,
    async send(number: number, token: string, text: string) {
      const id = updateId({ run: 'run', number }, token);
      await inputs.put(token, [Buffer.from(text)]);
      await enqueue(store, id, jobOf(number, token));
      return id;
    },
    async drain() {
      for (let next = await nextBatch(store, 'run'); next; next = await nextBatch(store, 'run')) {
        await apply(next).catch((error) => expect(error.name).toBe('InputError'));
      }
    },
    distances: async () => (await readResults(store, await currentOf(store, 'run'))).tables.sssp.map((row) => row[1]),
  };
}

test('an early batch waits for the gap, through a refusal, and each applies once', async () => {
  const { store, send, drain, distances } = await queueOfRun();
  const second = await send(2, 'two', '+ s a 7\n');
  const bad = await send(1, 'bad', '+ a b 2\n+ s a -1\n');
  await drain();
  expect(await readStatus(store, second)).toMatchObject({ state: 'waiting', waitingFor: 'batch 1' });
  expect((await readStatus(store, bad))?.error?.message).toContain('line 2');
  expect(await readQueue(store, 'run')).toMatchObject({ applied: 0, nextNumber: 1 });
  expect(await distances()).toEqual(['1', '2', '0']);

  await send(1, 'good', '+ a b 3\n+ s a 5\n');
  await drain();
  await send(1, 'good', '+ a b 3\n+ s a 5\n');
  const late = await send(1, 'late', '- s a\n');
  await drain();
  expect(await distances()).toEqual(['7', '10', '0']);
  expect((await readStatus(store, late))?.error?.message).toContain('already has a batch 1');
  expect(await readQueue(store, 'run')).toEqual({ applied: 2, nextNumber: 3, batches: [] });
});

test('of two batches of one number that both start, one takes effect', async () => {
  const { store, send, apply, distances } = await queueOfRun();
  await send(1, 'a', '+ s a 4\n');
  const first = (await nextBatch(store, 'run')) as QueuedBatch;
  await send(1, 'b', '+ s a 9\n');
  const second = (await nextBatch(store, 'run')) as QueuedBatch;
  await apply(second);
  await expect(apply(first)).rejects.toThrow(/already has a batch 1/);
  expect(await distances()).toEqual(['9', '10', '0']);
});

test('a run without shortest paths takes no batch', async () => {
  const { store } = await runJob('kcore', '1 2\n');
  await expect(enqueue(store, 'run/updates/0001-a', jobOf(1, 'a'))).rejects.toThrow(/no shortest paths/);
  await expect(enqueue(new MemoryStore(), 'run/updates/0001-a', jobOf(1, 'a'))).rejects.toThrow(/no run run/);
});

test('however arrivals and endings interleave, every batch starts, in order', () =>
  checkProperty(
    fc.asyncProperty(fc.scheduler(), async (scheduler) => {
      const memory = new MemoryStore();
      await putJson(memory, 'runs/run/job.json', { job: { analyses: ['sssp'] } });
      const requests = (['get', 'put', 'list', 'delete'] as const).map((name) => [
        name,
        (...args: never[]) =>
          scheduler.schedule(Promise.resolve()).then(() => Reflect.apply(memory[name], memory, args)),
      ]);
      const store = Object.fromEntries(requests) as Store;
      const started: number[] = [];
      const startNext = async () => {
        const next = await nextBatch(store, 'run');
        // As with executions, a second start under one name does nothing.
        if (!next || started.includes(next.job.update.number)) return;
        started.push(next.job.update.number);
        await putJson(store, `runs/${next.id}/status.json`, { state: 'running' });
        await finish(next.job.update.number);
      };
      const finish = (number: number): Promise<void> => putJson(store, snapshotKey('run', number), {}).then(startNext);
      const arrive = (number: number) =>
        enqueue(store, updateId({ run: 'run', number }, 'a'), jobOf(number, 'a')).then(startNext);
      await scheduler.waitFor(Promise.all([finish(0), ...[3, 1, 2, 1].map(arrive)]));
      expect(started).toEqual([1, 2, 3]);
      expect(
        await memory.list('runs/run/updates/').then((all) => all.filter(({ key }) => key.endsWith('error.txt'))),
      ).toEqual([]);
    }),
    60,
  ));
