import { readFileSync } from 'node:fs';
import validate from 'asl-validator';
import { expect, test } from 'vitest';
import { resolveNumericProps } from '../../functions/aws/numeric-props.ts';
import { planStep } from '../../functions/aws/step.ts';
import { MAX_RETRIES } from '../../functions/job/quotas.ts';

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

test.each([
  ['no task', { tasks: 0 }],
  ['an inline Map', { tasks: 2 }],
  ['a Distributed Map', { tasks: 41 }],
  ['a query', { tasks: 1, worker: 'sql' }],
])('a hand-over before %s gives the child the whole step', (_, cursor) => {
  const planned = planStep({ run: 'r', superstep: 167, state: 'running', ...cursor }, resolveNumericProps({}));
  const step = JSON.parse(JSON.stringify(planned));
  const { 'AWS_STEP_FUNCTIONS_STARTED_BY_EXECUTION_ID.$': _parent, ...template } = JSON.parse(read('run')).States
    .Supersteps.Parameters.Input;
  const handedOver = { ...step, events: 23_900, handOver: true };
  const input = Object.entries(template).map(([name, value]) =>
    name.endsWith('.$') ? [name.slice(0, -2), handedOver[value.slice(2)]] : [name, value],
  );
  expect(Object.fromEntries(input)).toStrictEqual(step);
});

test('every Lambda task has the same retries, which the history budget counts', () => {
  const states = MACHINES.flatMap((name) => statesOf(JSON.parse(read(name))));
  const [first, ...others] = states.filter((state) => state.Resource?.endsWith('lambda:invoke'));
  expect(others).toHaveLength(6);
  for (const task of others) expect(task.Retry).toEqual(first.Retry);
  expect(first.Retry.reduce((sum, retrier) => sum + retrier.MaxAttempts, 0)).toBe(MAX_RETRIES);
  expect(first.Retry[0].ErrorEquals).toEqual(['Lambda.TooManyRequestsException', 'SlowDown']);
  // A Retry on a Map would run every task again.
  expect(states.filter((state) => state.Type === 'Map' && state.Retry)).toEqual([]);
});
