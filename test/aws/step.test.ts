import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveNumericProps } from '../../functions/aws/numeric-props.ts';
import { planStep } from '../../functions/aws/step.ts';
import { EXECUTION_EVENTS, laneEvents, MAX_HISTORY_EVENTS, superstepEvents } from '../../functions/job/quotas.ts';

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

test('200 tasks on 200 workers are five lanes, each of which begins with one of the five densest', () => {
  const { lanes } = planStep(cursor(200), { ...settings, concurrency: 200 });
  expect(lanes.map(({ tasks, width }) => [tasks[0], width])).toEqual([0, 1, 2, 3, 4].map((first) => [first, 40]));
});

test('lanes hold each task once and in order, fill the concurrency exactly, and fit their histories', () => {
  const upTo = (max) => fc.integer({ min: 1, max });
  const sizes = [fc.integer({ min: 41, max: 1000 }), fc.oneof(upTo(4), upTo(50), upTo(1000)), fc.nat(40)];
  const ascending = (tasks) => [...tasks].sort((a, b) => a - b);
  fc.assert(
    fc.property(...sizes, (count, concurrency, inlineMapTasks) => {
      const step = planStep(cursor(count), { ...settings, concurrency, inlineMapTasks });
      expect(ascending(step.lanes.flatMap(({ tasks }) => tasks)).join()).toBe(step.tasks.join());
      const widths = ascending(step.lanes.map(({ width }) => width));
      for (const atOnce of [widths.slice(0, step.concurrency), widths.slice(-step.concurrency)])
        expect(atOnce.reduce((a, b) => a + b)).toBe(Math.min(count, concurrency));
      expect(widths[0]).toBeGreaterThan(0);
      expect(widths.at(-1)).toBeLessThanOrEqual(Math.max(1, inlineMapTasks));
      return step.lanes.every(
        ({ tasks }) => laneEvents(tasks.length) <= MAX_HISTORY_EVENTS && tasks.join() === ascending(tasks).join(),
      );
    }),
    {
      seed: 1,
      numRuns: 300,
      examples: [
        [1000, 1, 40],
        [1000, 2, 40],
        [1000, 8, 40],
        [700, 2, 40],
      ],
    },
  );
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
