import { expect, test } from 'vitest';
import { ENGINE_WAITS } from '../../functions/engine/clock.ts';
import { defineStep, savedBy } from '../../functions/engine/contract.ts';
import { Cancelled } from '../../functions/engine/errors.ts';
import { sum } from '../../functions/engine/fold.ts';
import { createHost } from '../../functions/engine/host.ts';
import { summaryKey } from '../../functions/engine/keys.ts';
import { beginRun, haltRun, reopenRun } from '../../functions/engine/lifecycle.ts';
import { runTask } from '../../functions/engine/map.ts';
import { planShards } from '../../functions/engine/planner.ts';
import { reduceSuperstep } from '../../functions/engine/reduce.ts';
import { readStatus } from '../../functions/engine/status.ts';
import { getJson, putJson } from '../../functions/engine/store.ts';
import { Waits } from '../../functions/engine/waits.ts';
import { MemoryStore } from '../support/memory-store.ts';

/** Each task adds what it was sent to its total, and sends 1 to the next. */
const passOn = defineStep({
  name: 'test.pass',
  async map(task, { tasks, bytes }) {
    task.reserve(bytes / tasks);
    let total = (await task.restore('total'))?.total ?? 0;
    for await (const { values } of task.inbox()) total += values[0];
    task.save('total', { total });
    task.send((task.index + 1) % tasks, { values: Int32Array.of(1) });
    return total;
  },
  reduce: (reports: number[]) => sum(reports),
});

const program = {
  async run(run, { rounds, bytes = 0 }) {
    const { value } = await run.stage('ring', async () => {
      const tasks = planShards(run, { bytes: () => 0 });
      let last: Awaited<ReturnType<typeof run.superstep>>;
      for (let i = 0; i < rounds; i++) last = await run.superstep(passOn, tasks, { tasks, bytes }, last);
      return last.result;
    });
    return { total: value, warnings: run.warnings };
  },
  publish: async (store, run, ending, usage) => void (await putJson(store, summaryKey(run), { ...ending, usage })),
};

async function setUp(job: object, maxSupersteps = 1000, running = program) {
  const store = new MemoryStore();
  const cold = () => createHost({ store, openInput: () => store });
  const settings = { shards: 3, workerMemoryMb: 200, workerSeconds: 900, concurrency: 2 };
  let cursor = await beginRun(cold(), 'r', { job, settings, limits: { maxSupersteps }, billedMemoryMb: 200 });
  const map = async (skip = -1) => {
    for (let task = 0; task < cursor.tasks; task++) if (task !== skip) await runTask(cold(), { ...cursor, task });
  };
  const reduce = (failure?) => reduceSuperstep(cold(), running, { ...cursor, failure });
  const step = async (skip?: number, failure?) => {
    await map(skip);
    cursor = await reduce(failure);
    return cursor;
  };
  const finish = async () => {
    while (cursor.state === 'running') await step();
    return cursor.state === 'done' ? getJson(store, summaryKey('r')) : readStatus(store, 'r');
  };
  const reopen = async (limits?) => {
    cursor = await reopenRun(cold(), 'r', limits);
  };
  return { store, cold, cursor: () => cursor, map, reduce, step, finish, reopen };
}

test('cold workers replay a long journal, count their usage, and leave no scratch data', async () => {
  const { store, finish } = await setUp({ rounds: 70 });
  expect(await finish()).toMatchObject({ total: 69 * 3, usage: { invocations: 70 * 3 + 71 } });
  expect(await store.list('scratch/')).toEqual([]);
});

test('consumed messages and replaced state are deleted as the run goes', async () => {
  const { store, step } = await setUp({ rounds: 20 });
  for (let i = 0; i < 10; i++) await step();
  expect(await store.list('scratch/r/task-')).toHaveLength(3);
});

test('tasks and reduces that run twice, at the same moment, change nothing', async () => {
  const { store, map, reduce, step } = await setUp({ rounds: 5 });
  for (let state = 'running'; state === 'running'; ) {
    await Promise.all([map(), map()]);
    const [one, other] = await Promise.all([reduce(), reduce()]);
    expect(one).toEqual(other);
    // A third, late: the superstep is committed, and its inputs are gone.
    expect((await step()).state).toBe(one.state);
    state = one.state;
  }
  expect(await getJson(store, summaryKey('r'))).toMatchObject({ total: 12 });
});

test.each([3, 40])('after %i supersteps, a cold reduce waits as often as the clock says', async (supersteps) => {
  const { store, cursor, map, step } = await setUp({ rounds: 50 });
  for (let i = 0; i < supersteps; i++) await step();
  await map();
  const waits = new Waits();
  const findCause = () => Promise.reject(new Error('every task reported'));
  const host = createHost({ store: waits.watch(store), openInput: () => store });
  expect((await reduceSuperstep(host, program, { ...cursor(), findCause })).state).toBe('running');
  expect(waits.count).toBe(ENGINE_WAITS.reduce);
});

test('a reduce that is told the wrong shards goes by the plan', async () => {
  const { cold, cursor, map, step, finish } = await setUp({ rounds: 3 });
  await step();
  await step();
  await map();
  await reduceSuperstep(cold(), program, { ...cursor(), shards: [1, 3] });
  expect(await finish()).toMatchObject({ total: 6 });
});

test('a twin whose status arrives after the end, and whose commit fails, leaves the run done', async () => {
  const { store, cold, cursor, map, step, finish } = await setUp({ rounds: 3 });
  await step();
  await map();
  const request = cursor();
  let ending: Promise<unknown>;
  const late = Object.create(store);
  late.put = async (key, ...rest) => {
    ending ??= finish();
    await ending;
    if (key.includes('commit')) throw new Error('broken');
    return store.put(key, ...rest);
  };
  await expect(reduceSuperstep({ ...cold(), store: late }, program, request)).rejects.toThrow('broken');
  expect((await readStatus(store, 'r')).state).toBe('running');
  expect((await reduceSuperstep(cold(), program, request)).state).toBe('done');
  expect((await readStatus(store, 'r')).state).toBe('done');
});

test("a task that left no output fails the run with the cause that was saved, not the Map's own", async () => {
  const { store, cold, cursor, map, step } = await setUp({ rounds: 2 });
  await step();
  await map(1);
  const [failure, saved] = ['a lane failed', 'the cause'].map((message) => ({ name: 'Error', message }));
  await reduceSuperstep(cold(), program, { ...cursor(), failure, findCause: async () => saved });
  expect((await readStatus(store, 'r')).error.message).toContain('the cause');
});

test('a shard that did not report fails the run, which can then be resumed', async () => {
  const { step, finish, reopen } = await setUp({ rounds: 4 });
  await step();
  await step();
  await step(1);
  expect(await finish()).toMatchObject({
    state: 'failed',
    error: { message: expect.stringContaining('shard 1 did not report') },
  });
  await reopen();
  expect(await finish()).toMatchObject({ total: 9 });
});

test('a run stops at its superstep limit, and goes on under a higher one', async () => {
  const { finish, reopen } = await setUp({ rounds: 6 }, 2);
  expect(await finish()).toMatchObject({
    state: 'stopped',
    error: { message: expect.stringContaining('--max-supersteps') },
  });
  await reopen({ maxSupersteps: 6 });
  expect(await finish()).toMatchObject({ total: 15 });
});

test('a cancelled run stays cancelled though its workers go on, until it is resumed', async () => {
  const { cold, step, finish, reopen } = await setUp({ rounds: 6 });
  await step();
  await haltRun(cold(), 'r', new Cancelled('by request'));
  expect(await finish()).toMatchObject({ state: 'cancelled', superstep: 2, error: { message: 'by request' } });
  await reopen();
  expect(await finish()).toMatchObject({ total: 15 });
});

test('a run whose checkpoint is corrupt resumes from its beginning', async () => {
  const { store, step, finish, reopen } = await setUp({ rounds: 4 });
  for (let i = 0; i < 3; i++) await step();
  await store.put('scratch/r/commit-0000002', [Buffer.from('rubbish')]);
  await reopen();
  expect(await finish()).toMatchObject({ total: 9 });
});

test('a task that does not fit starts its stage again on more shards', async () => {
  const { finish } = await setUp({ rounds: 3, bytes: 500e6 });
  expect(await finish()).toMatchObject({
    total: 2 * 12,
    warnings: expect.arrayContaining([expect.stringContaining('more shards')]),
  });
});

test('so does a worker that the platform ended for memory', async () => {
  const { step, finish } = await setUp({ rounds: 3 });
  await step();
  await step(0, { name: 'Runtime.OutOfMemory', message: 'signal: killed' });
  expect(await finish()).toMatchObject({ total: 2 * 6 });
});

test('work that never fits ends with the remedy', async () => {
  const { finish } = await setUp({ rounds: 1, bytes: 1e15 });
  expect(await finish()).toMatchObject({
    state: 'failed',
    error: { message: expect.stringContaining('--worker-memory') },
  });
});

const hoard = defineStep({
  name: 'test.keep',
  map: async (task) => task.save('values', { values: new Float64Array(1000).fill(0.1) }),
  reduce: () => null,
});
const peek = defineStep({
  name: 'test.peek',
  map: async (task, { saved, offset }) => void (await task.read(savedBy(saved, (task.index + offset) % 3))),
  reduce: () => null,
});

test("bytes read from another task's saved state count as messages, and a task's own do not", async () => {
  const peeking = {
    ...program,
    async run(run) {
      const { ledger } = await run.stage('peek', async () => {
        const saved = (await run.superstep(hoard, 3, null)).saved('values');
        for (const offset of [0, 1]) await run.superstep(peek, 3, { saved, offset });
      });
      return { bytes: ledger.trace.map(({ messageBytes }) => messageBytes) };
    },
  };
  const { bytes } = await (await setUp({}, 1000, peeking)).finish();
  expect(bytes.slice(0, 2)).toEqual([0, 0]);
  expect(bytes[2]).toBeGreaterThan(3 * 8000);
});
