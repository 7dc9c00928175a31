import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { defineStep } from '../../functions/engine/contract.ts';
import { sum } from '../../functions/engine/fold.ts';
import { createHost } from '../../functions/engine/host.ts';
import { beginRun } from '../../functions/engine/lifecycle.ts';
import { runTask } from '../../functions/engine/map.ts';
import { shareMemory } from '../../functions/engine/memory.ts';
import { reduceSuperstep } from '../../functions/engine/reduce.ts';
import { readStatus } from '../../functions/engine/status.ts';
import { MemoryStore } from '../support/memory-store.ts';

const WORKER_MB = 256;

/** Refuses the GETs that come after the rate is used up, as S3 does. It allows a tenth of a second's at once. */
class RationedStore extends MemoryStore {
  refused = 0;
  granted = 0;
  private tokens = 0;
  private filledAt = performance.now();

  constructor(private readonly rate: number) {
    super();
  }

  override async get(key, options) {
    await sleep(1);
    const now = performance.now();
    this.tokens = Math.min(this.rate / 10, this.tokens + ((now - this.filledAt) * this.rate) / 1000);
    this.filledAt = now;
    if (this.tokens < 1) {
      this.refused++;
      throw Object.assign(new Error('Please reduce your request rate.'), {
        name: 'SlowDown',
        $metadata: { httpStatusCode: 503 },
      });
    }
    this.tokens--;
    this.granted++;
    return super.get(key, options);
  }
}

const letter = (from: number, to: number) => from * 1000 + to + 0.5;

const writeToAll = defineStep({
  name: 'test.write-to-all',
  async map(task, { tasks, length }) {
    for (let to = 0; to < tasks; to++) task.send(to, { values: new Float64Array(length).fill(letter(task.index, to)) });
  },
  reduce: () => null,
});

const readAll = defineStep({
  name: 'test.read-all',
  map: async (task) =>
    (await task.allMail()).filter(({ sender, values }, i) => sender === i && values.at(-1) === letter(i, task.index))
      .length,
  reduce: (reports: number[]) => sum(reports),
});

/** Every task runs at the same time, on a worker of its own, and once only. */
async function exchange(tasks: number, length: number, store: RationedStore, workerMemoryMb = WORKER_MB) {
  let found: number | undefined;
  const program = {
    async run(run) {
      const args = { tasks, length };
      return (await run.superstep(readAll, tasks, args, await run.superstep(writeToAll, tasks, args))).result;
    },
    publish: async (_store, _run, ending) => {
      found = ending;
    },
  };
  const read = [];
  const host = () => {
    const at = read.push(0) - 1;
    const get = async (key, options) => {
      const bytes = await store.get(key, options);
      read[at] += bytes.length;
      return bytes;
    };
    return createHost({
      store: Object.assign(Object.create(store), { get, put: store.put.bind(store) }),
      openInput: () => store,
    });
  };
  const settings = { workerMemoryMb, workerSeconds: 900, concurrency: tasks };
  let cursor = await beginRun(host(), 'r', { job: null, settings, limits: { maxSupersteps: 9 }, billedMemoryMb: 1 });
  while (cursor.state === 'running') {
    await Promise.all(Array.from({ length: cursor.tasks }, (_, task) => runTask(host(), { ...cursor, task })));
    cursor = await reduceSuperstep(host(), program, cursor);
  }
  return { found, mostRead: Math.max(...read), error: (await readStatus(store, 'r'))?.error };
}

test('1,000 tasks that all write to each other get every message, from a store that grants 5,500 GETs a second', async () => {
  const store = new RationedStore(5500);
  const { found, mostRead } = await exchange(1000, 1, store);
  expect(found).toBe(1000 * 1000);
  // Reduce bags the mail, so there are a few GETs for each task and not one for each pair.
  expect(store.granted).toBeLessThan(10 * 1000);
  // Not even reduce, which reads every index and all the mail, reads as much as a task may hold.
  expect(mostRead).toBeLessThan(shareMemory(WORKER_MB).task);
}, 300_000);

test('mail that is too large for the bag is fetched pair by pair, and throttling only slows that', async () => {
  const store = new RationedStore(2000);
  expect((await exchange(100, 1000, store)).found).toBe(100 * 100);
  expect(store.granted).toBeGreaterThan(100 * 100);
  // Tasks slow down, and do not hammer the store.
  expect(store.refused).toBeGreaterThan(0);
  expect(store.refused).toBeLessThan(6 * store.granted);
});

test("mail counts towards a task's memory", async () => {
  const { error } = await exchange(4, 1e6, new RationedStore(5500), 128).catch((error) => ({ error }));
  expect(error.message).toMatch(/test.write-to-all needs \d+ MB/);
});
