import { readFileSync } from 'node:fs';
import validate from 'asl-validator';
import { expect, test } from 'vitest';
import { MAX_RETRIES } from '../../functions/aws/quotas.ts';

const read = (name) => readFileSync(new URL(`../../statemachines/${name}.asl.json`, import.meta.url), 'utf8');

const statesOf = (machine) =>
  Object.values(machine.States).flatMap((state) => [
    state,
    ...(state.ItemProcessor ? statesOf(state.ItemProcessor) : []),
  ]);

const MACHINES = ['run', 'supersteps', 'ending'];

test.each(MACHINES)('%s is valid ASL', (name) => {
  expect(validate(JSON.parse(read(name))).errors).toEqual([]);
});

test('every Lambda task has the same retries, which the history budget counts', () => {
  const states = MACHINES.flatMap((name) => statesOf(JSON.parse(read(name))));
  const [first, ...others] = states.filter((state) => state.Resource?.endsWith('lambda:invoke'));
  expect(others).toHaveLength(6);
  for (const task of others) expect(task.Retry).toEqual(first.Retry);
  expect(first.Retry.reduce((sum, retrier) => sum + retrier.MaxAttempts, 0)).toBe(MAX_RETRIES);
  expect(first.Retry[0].ErrorEquals).toEqual(['Lambda.TooManyRequestsException']);
  // A Retry on a Map would run every task again.
  expect(states.filter((state) => state.Type === 'Map' && state.Retry)).toEqual([]);
});
