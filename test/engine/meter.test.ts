import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { defineStep } from '../../functions/engine/contract.ts';
import { createHost } from '../../functions/engine/host.ts';
import { beginRun } from '../../functions/engine/lifecycle.ts';
import { runTask } from '../../functions/engine/map.ts';
import { MB } from '../../functions/engine/memory.ts';
import { reduceSuperstep } from '../../functions/engine/reduce.ts';
import { addUsage, estimateCost, metered, noUsage } from '../../functions/engine/usage.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { testPlatform } from '../support/run-job.ts';

const hoard = defineStep({
  name: 'test.hoard',
  map: async (task, { bytes }) => task.save('hoard', { values: new Float64Array(bytes / 8).fill(0.5) }),
  reduce: () => null,
});

/** Runs supersteps of those widths on one warm worker. Gives the usage of the run, and of its tasks alone. */
async function usageOf(widths: number[], { bytes = 0, store = new MemoryStore() } = {}) {
  const host = createHost({ store, openInput: () => store });
  const counted = {};
  const program = {
    async run(run) {
      const { ledger } = await run.stage('stage', async () => {
        for (const tasks of widths) await run.superstep(hoard, tasks, { bytes });
      });
      return ledger.usage;
    },
    publish: async (_store, _run, tasks, all) => void Object.assign(counted, { tasks, all }),
  };
  let cursor = await beginRun(host, 'r', {
    job: null,
    settings: testPlatform,
    limits: testPlatform,
    billedMemoryMb: 1,
  });
  while (cursor.state === 'running') {
    for (let task = 0; task < cursor.tasks; task++) await runTask(host, { ...cursor, task });
    cursor = await reduceSuperstep(host, program, cursor);
  }
  return counted;
}

test.each([
  [32 * MB, 1],
  [32 * MB + 1, 7],
  [48 * MB, 8],
])('an object of %i bytes is %i PUTs', async (bytes, puts) => {
  const usage = noUsage();
  await metered(new MemoryStore(), usage).put('key', [new Uint8Array(bytes)]);
  expect(usage.puts).toBe(puts);
});

test('a task counts the parts of its own output, and the time that they will take to send', async () => {
  const { tasks } = await usageOf([1], { bytes: 39e6 });
  expect(tasks.puts).toBe(2 + 5);
  expect(tasks.workerSeconds).toBeGreaterThanOrEqual(0.5);
});

test.each([
  ['tasks', (key) => !key.includes('commit') && key.startsWith('scratch/')],
  ['reduce', (key) => key.includes('commit')],
])('the time that %s took to store an output is billed with the next', async (_, isSlow) => {
  const store = new MemoryStore();
  const put = store.put.bind(store);
  store.put = (key, ...rest) => sleep(isSlow(key) ? 60 : 0).then(() => put(key, ...rest));
  expect((await usageOf([1, 1, 1], { store })).all.workerSeconds).toBeGreaterThan(0.17);
});

test('a task costs one transition, and a lane two', async () => {
  const transitions = async (tasks) => (await usageOf([tasks])).all.stateTransitions;
  expect((await transitions(40)) - (await transitions(39))).toBe(1);
  expect((await transitions(41)) - (await transitions(40))).toBe(1 + 2);
});

test.each([
  [10_240, 1769],
  [1024, 1024],
  [256, 512],
  [0, 0],
])('beside workers of %i MB, reduce is billed at %i', (workerMb, reduceMb) => {
  const usage = addUsage({ ...noUsage(), workerSeconds: 7 }, { ...noUsage(), workerSeconds: 3, reduceSeconds: 3 });
  expect(estimateCost(usage, workerMb)).toBeCloseTo(((7 * workerMb + 3 * reduceMb) / 1024) * 0.0000133334, 12);
});

test("a run's usage says how much of its time was reduce's", async () => {
  const { all, tasks } = await usageOf([2, 2], { bytes: 1e6 });
  expect(all.reduceSeconds).toBeCloseTo(all.workerSeconds - tasks.workerSeconds, 2);
});
