import { readFileSync } from 'node:fs';
import { StartExecutionCommand, StopExecutionCommand } from '@aws-sdk/client-sfn';
import { beforeAll, describe, expect, test } from 'vitest';
import { createFunctionHost } from '../../functions/aws/function-host.ts';
import { resolveNumericProps } from '../../functions/aws/numeric-props.ts';
import { newRunId } from '../../functions/aws/run-id.ts';
import { planStep } from '../../functions/aws/step.ts';
import { MAX_INLINE_TASKS } from '../../functions/engine/lanes.ts';
import { MOST_TASKS } from '../../functions/engine/planner.ts';
import { writeStatus } from '../../functions/engine/status.ts';
import { createRun, parseJob, reduce } from '../../functions/job/index.ts';
import * as quotas from '../../functions/job/quotas.ts';
import { testStack } from '../../localstack/test-stack.ts';
import { count, executionOf, historiesOf, largestPayload, sfn, superstepsOf } from './executions.ts';
import { chainOfCliques, inbox, putInInbox, readText, stack, storedRows, uploadAndWait } from './stack.ts';

const sizes = [3, 9, 4, 12, 6, 5, 10, 7];
const graph = chainOfCliques(sizes);
const expectedRows = sizes
  .flatMap((size) => Array(size).fill(size - 1))
  .map((core, vertex) => `${vertex},${core}`)
  .sort();

const defaults = resolveNumericProps({});
const recorded = {};

async function record(run) {
  const { outer, children } = await historiesOf(run);
  return { run, outer, children, supersteps: children.flatMap(superstepsOf), status: await stack.status(run) };
}

const runOn = async (shards) => record((await uploadAndWait(`kcore/shards=${shards}/chain.txt`, graph)).run);

function execute(step, name = step.run) {
  const request = { stateMachineArn: stack.outputs.RunMachine, name, input: JSON.stringify(step) };
  return sfn.send(new StartExecutionCommand(request));
}

/** A real run, whose first Map is given a task that its plan lacks, so that the map function throws on every try. */
async function runWithBrokenTask(map) {
  const run = newRunId(`broken-${map}`);
  const host = createFunctionHost({ workBucket: stack.outputs.WorkBucket });
  const job = parseJob({ analyses: ['kcore'], options: {}, input: { bucket: inbox, key: 'data/chain.txt' } });
  await createRun(host, run, job, defaults);
  await execute({
    ...planStep(await reduce(host, { run, superstep: 0 }), defaults),
    map,
    tasks: [999],
    lanes: [{ tasks: [999], width: 1 }],
  });
  return record(run);
}

/** An execution for a run that was never recorded, so that the reduce function throws on every try. */
async function runWithBrokenReduce() {
  const run = newRunId('unrecorded');
  await execute(planStep({ run, superstep: 0, tasks: 0, state: 'running' }, defaults));
  return record(run);
}

beforeAll(async () => {
  await putInInbox('data/chain.txt', graph);
  const runs = {
    inline: runOn(testStack.inlineMapTasks),
    distributed: runOn(testStack.inlineMapTasks + 2),
    brokenInline: runWithBrokenTask('inline'),
    brokenDistributed: runWithBrokenTask('distributed'),
    brokenReduce: runWithBrokenReduce(),
  };
  await Promise.all(Object.entries(runs).map(async ([name, run]) => Object.assign(recorded, { [name]: await run })));
});

test('a run spans several child executions, and runs each superstep once', async () => {
  const { run, children, supersteps } = recorded.inline;
  expect(children.length).toBeGreaterThanOrEqual(3);
  expect(supersteps.map(({ step }) => step.superstep)).toEqual([...supersteps.keys()]);
  expect(count(children.flat(), 'MapRunStarted')).toBe(0);
  expect(await storedRows(run, 'kcore')).toEqual(expectedRows);
});

test('a wider run goes through Distributed Map', async () => {
  const { run, children } = recorded.distributed;
  expect(count(children.flat(), 'MapRunSucceeded')).toBeGreaterThanOrEqual(3);
  expect(await storedRows(run, 'kcore')).toEqual(expectedRows);
});

test.each([
  ['brokenInline', 'has no task 999'],
  ['brokenDistributed', 'has no task 999'],
  ['brokenReduce', 'job.json does not exist'],
])('%s fails with the error that the function threw', async (name, message) => {
  const { run, status, outer } = recorded[name];
  expect([status.state, outer.at(-1).type]).toEqual(['failed', 'ExecutionFailed']);
  expect(await readText(`runs/${run}/error.txt`)).toContain(message);
});

test('following a run ends when its execution is stopped from outside', async () => {
  const run = newRunId('stopped');
  await writeStatus(stack.store, { run, state: 'running', superstep: 1 });
  // LocalStack leaves the child running, so give it a step that cannot touch this run's status.
  await execute(planStep({ run: newRunId('other'), superstep: 1, tasks: 1, state: 'running' }, defaults), run);
  await sfn.send(new StopExecutionCommand({ executionArn: executionOf(run) }));
  const { state, error } = await stack.follow(run);
  expect([state, error.message]).toEqual(['cancelled', expect.stringContaining('ABORTED')]);
});

/** LocalStack enforces no limit on histories, so these scale what it recorded up to the largest that AWS would see. */
describe("AWS's quotas, at the largest fan-out and with every retry used", () => {
  const clean = (map) =>
    [...recorded.inline.supersteps, ...recorded.distributed.supersteps].filter(
      ({ step, events }) => step.map === map && count(events, 'TaskFailed') === 0,
    );

  function eventsPerRetry() {
    const [history] = recorded.brokenInline.children;
    const [first, second] = history.flatMap(({ type }, index) => (type === 'TaskFailed' ? [index] : []));
    return second - first;
  }

  /** The events of a superstep that has this many tasks, from the line through two that were recorded. */
  function worstInlineSuperstep(tasks) {
    const points = clean('inline').map(({ step, events }) => [step.tasks.length, events.length]);
    const [few, many] = [points.sort(([a], [b]) => a - b)[0], points.at(-1)];
    expect(many[0]).toBeGreaterThan(few[0]);
    const perTask = (many[1] - few[1]) / (many[0] - few[0]);
    return many[1] + perTask * (tasks - many[0]) + (tasks + 1) * quotas.MAX_RETRIES * eventsPerRetry();
  }

  test('the budget of a superstep covers the events that it really makes', () => {
    expect(eventsPerRetry()).toBeGreaterThan(0);
    for (let tasks = 1; tasks <= MAX_INLINE_TASKS; tasks++) {
      expect(worstInlineSuperstep(tasks)).toBeLessThanOrEqual(quotas.superstepEvents('inline', tasks));
    }
    for (const map of ['none', 'distributed']) {
      expect(clean(map)).not.toEqual([]);
      for (const { events } of clean(map)) {
        // Only the reduce is in this history, so the number of tasks cannot matter.
        expect(count(events, 'TaskScheduled')).toBe(1);
        const worst = events.length + quotas.MAX_RETRIES * eventsPerRetry();
        expect(worst).toBeLessThanOrEqual(quotas.superstepEvents(map, MOST_TASKS));
      }
    }
  });

  test('a child execution keeps to its budget', () => {
    for (const history of [...recorded.inline.children, ...recorded.distributed.children]) {
      const supersteps = superstepsOf(history);
      const budgets = supersteps.map(({ step }) => quotas.superstepEvents(step.map, step.tasks.length));
      const overhead = history.length - supersteps.flatMap(({ events }) => events).length;
      expect(overhead).toBeLessThanOrEqual(quotas.EXECUTION_EVENTS);
      expect(budgets.reduce((a, b) => a + b, overhead)).toBeLessThanOrEqual(testStack.eventsPerExecution);
    }
  });

  test('both histories hold the longest run that a stack allows', () => {
    const widest = { run: 'r', superstep: 1, tasks: MAX_INLINE_TASKS, state: 'running' };
    let perChild = 0;
    for (let step = planStep(widest, defaults); !step.handOver; step = planStep(widest, defaults, step)) perChild++;
    const childEvents = quotas.EXECUTION_EVENTS + perChild * worstInlineSuperstep(widest.tasks);
    expect(childEvents).toBeLessThan(quotas.MAX_HISTORY_EVENTS);

    const { States } = JSON.parse(readFileSync('statemachines/run.asl.json', 'utf8'));
    const retriesOf = (name) => States[name].Retry.reduce((sum, retrier) => sum + retrier.MaxAttempts, 0);
    const [first, second] = recorded.inline.outer.flatMap((event, index) =>
      event.stateEnteredEventDetails?.name === 'Supersteps' ? [index] : [],
    );
    const perHandOver = second - first + retriesOf('Supersteps') * eventsPerRetry();
    // Each try of a closing task is counted on top of a recorded ending, which started no batch.
    const closingTries = ['Record the crash', 'Find the next batch', 'Start it'].map((name) => retriesOf(name) + 2);
    const crash = recorded.brokenReduce.outer.length + closingTries.reduce((a, b) => a + b) * eventsPerRetry();
    const handOvers = Math.ceil((quotas.MAX_SUPERSTEPS + 1) / perChild);
    expect(handOvers * perHandOver + crash).toBeLessThan(quotas.MAX_HISTORY_EVENTS);
  });

  test('payloads stay under 256 KiB', () => {
    const events = Object.values(recorded).flatMap(({ outer, children }) => [...outer, ...children.flat()]);
    const taskOutputs = events
      .filter((event) => event.stateExitedEventDetails?.name === 'Inline task')
      .map((event) => event.stateExitedEventDetails.output.length + 1);
    expect(taskOutputs).not.toEqual([]);
    const mapOutput = MOST_TASKS * Math.max(...taskOutputs);
    const widestStep = planStep(
      { run: 'r'.repeat(80), superstep: 9999, tasks: MOST_TASKS, state: 'running' },
      defaults,
    );
    // A child's result holds two steps, its input and its output, and a failure's cause has up to 32,768 characters.
    const growth = 2 * JSON.stringify(widestStep).length + mapOutput + 32_768;
    expect(largestPayload(events) + growth).toBeLessThan(quotas.MAX_PAYLOAD_BYTES / 2);
  });
});
