import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveNumericProps } from '../../functions/aws/numeric-props.ts';
import { planStep } from '../../functions/aws/step.ts';
import { EXECUTION_EVENTS, MAX_HISTORY_EVENTS, superstepEvents } from '../../functions/job/quotas.ts';

const settings = resolveNumericProps({});
const cursor = (tasks, state = 'running') => ({ run: 'r', superstep: 1, tasks, state });

test.each([
  [0, 'none'],
  [1, 'inline'],
  [40, 'inline'],
  [41, 'distributed'],
  [1000, 'distributed'],
])('%i tasks use the map "%s"', (tasks, map) => {
  const step = planStep(cursor(tasks), settings);
  expect(step).toMatchObject({ map, handOver: false, tasks: [...Array(tasks).keys()] });
  // To Step Functions, a concurrency of 0 means no limit.
  expect(step.concurrency).toBe(Math.max(1, Math.min(tasks, 8)));
});

test("a query counts against its child's history, even where every Map is distributed", () => {
  expect(planStep({ ...cursor(1), worker: 'sql' }, { ...settings, inlineMapTasks: 0 }).map).toBe('inline');
});

test.each(['done', 'failed'])('a run that is %s hands over with no tasks', (state) => {
  expect(planStep(cursor(3, state), settings)).toMatchObject({ handOver: true, tasks: [], state });
});

test('no sequence of supersteps overfills a history', () => {
  const fanOuts = fc.array(fc.oneof(fc.nat(45), fc.nat(1000)), { minLength: 100, maxLength: 300 });
  fc.assert(
    fc.property(fanOuts, (sequence) => {
      let previous = planStep(cursor(0), settings);
      let events = EXECUTION_EVENTS;
      for (const tasks of sequence) {
        previous = planStep(cursor(tasks), settings, previous);
        if (previous.handOver) {
          previous = { ...previous, events: 0 };
          events = EXECUTION_EVENTS;
        }
        events += superstepEvents(previous.map, tasks);
        if (events > MAX_HISTORY_EVENTS) return false;
      }
      return true;
    }),
    { seed: 1, numRuns: 30 },
  );
});
