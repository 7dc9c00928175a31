import { LambdaClient } from '@aws-sdk/client-lambda';
import { afterEach, expect, test, vi } from 'vitest';
import { fittedSettings } from '../../functions/aws/fitted-settings.ts';
import { logger } from '../../functions/aws/log.ts';
import { resolveNumericProps } from '../../functions/aws/numeric-props.ts';
import { executionName } from '../../functions/aws/run-id.ts';
import { planStep } from '../../functions/aws/step.ts';
import { createHost } from '../../functions/engine/host.ts';
import { readRecord, readStatus } from '../../functions/engine/status.ts';
import { createRun, reduce, resumeRun } from '../../functions/job/index.ts';
import { judgeFanOut, judgeQuota } from '../../runners/stack/checks.ts';
import { MemoryStore } from '../support/memory-store.ts';

afterEach(() => vi.restoreAllMocks());

const defaults = resolveNumericProps({});

async function begin(options) {
  const store = new MemoryStore();
  await store.put('in.txt', [Buffer.from('1 2\n')]);
  const host = createHost({ store, openInput: () => store });
  await createRun(host, 'r', { analyses: ['kcore'], options, input: { bucket: 'b', key: 'in.txt' } }, defaults);
  return { host, store, limits: async () => (await readRecord(store, 'r')).limits };
}

test.each([
  [{}, { maxCost: 5, maxSupersteps: 2000 }],
  [
    { 'max-cost': '20', 'max-supersteps': '7' },
    { maxCost: 20, maxSupersteps: 7 },
  ],
  [
    { 'max-cost': '9999', 'max-supersteps': '99999' },
    { maxCost: 50, maxSupersteps: 10_000 },
  ],
])('a job that asks for %o gets %o', async (options, expected) => {
  expect(await (await begin(options)).limits()).toEqual(expected);
});

test('a resume changes the limits that it names, as far as the ceilings', async () => {
  const { host, limits } = await begin({ 'max-supersteps': 7 });
  await expect(resumeRun(host, 'r', { 'max-cost': 51 }, defaults)).rejects.toThrow('at most 50 on this stack');
  await resumeRun(host, 'r', { 'max-cost': 50 }, defaults);
  expect(await limits()).toEqual({ maxCost: 50, maxSupersteps: 7 });
});

test('tasks that time out count towards the cost, though they report nothing', async () => {
  const { host, store } = await begin({ 'max-cost': 0.05 });
  await reduce(host, { run: 'r', superstep: 0 });
  await reduce(host, { run: 'r', superstep: 1, failure: { name: 'Sandbox.Timedout', message: 'after 900 s' } });
  expect(await readStatus(store, 'r')).toMatchObject({ state: 'stopped', estimatedCost: expect.closeTo(0.07, 2) });
});

test('a limit and its ceiling make way for each other, unless both are given', () => {
  expect(resolveNumericProps({ maxCost: 80 }).costCeiling).toBe(80);
  expect(resolveNumericProps({ superstepCeiling: 30 }).maxSupersteps).toBe(30);
  expect(() => resolveNumericProps({ maxCost: 2, costCeiling: 1 })).toThrow('maxCost must not be above costCeiling');
});

test("a run keeps a fan-out that fits the account's quota, or a new account's if that cannot be read", async () => {
  const wide = { ...defaults, concurrency: 100 };
  const send = vi.spyOn(LambdaClient.prototype, 'send').mockRejectedValueOnce(new Error('denied'));
  vi.spyOn(logger, 'warn').mockReturnValue();
  expect((await fittedSettings(wide)).concurrency).toBe(8);

  send.mockResolvedValue({ AccountLimit: { ConcurrentExecutions: 1000, UnreservedConcurrentExecutions: 50 } });
  const cursor = { run: 'r', superstep: 1, tasks: 200, state: 'running' };
  const first = planStep({ ...cursor, tasks: 0 }, await fittedSettings(wide));
  expect(planStep(cursor, wide, first).concurrency).toBe(48);
  expect((await fittedSettings(defaults)).concurrency).toBe(8);
});

test('doctor says when the quota holds runs back', () => {
  const quota = { total: 10, unreserved: 10 };
  expect(judgeQuota(quota)).toMatchObject({ level: 'note', text: expect.stringContaining('Service Quotas') });
  expect(judgeFanOut(defaults, quota).level).toBe('ok');
  expect(judgeFanOut({ ...defaults, concurrency: 40 }, quota).text).toMatch(/^8 × 3008 MB.*no room for 40/);
});

test('each resume has an execution name of its own, of a legal length', () => {
  const ids = ['r'.repeat(80), `${'r'.repeat(80)}/updates/999999999-${'f'.repeat(16)}`];
  const names = ids.flatMap((id) => [0, 1, 2, 9999].map((resumes) => executionName(id, resumes)));
  expect(new Set(names).size).toBe(8);
  for (const name of names) expect(name).toMatch(/^[\w.-]{1,80}$/);
});
