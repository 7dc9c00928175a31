import {
  DeleteFunctionConcurrencyCommand,
  GetFunctionConfigurationCommand,
  InvokeCommand,
  PutFunctionConcurrencyCommand,
  UpdateFunctionConfigurationCommand,
  waitUntilFunctionUpdatedV2,
} from '@aws-sdk/client-lambda';
import { StopExecutionCommand } from '@aws-sdk/client-sfn';
import { expect, onTestFinished, test } from 'vitest';
import { executionName } from '../../functions/aws/run-id.ts';
import { readStatus, writeStatus } from '../../functions/engine/status.ts';
import { recordedRoles } from './calls.ts';
import { childrenOf, ending, executionOf, historiesOf, historyOf, sfn } from './executions.ts';
import {
  chainOfCliques,
  eventually,
  functionName,
  graphstep,
  lambda,
  localRows,
  putInInbox,
  readText,
  scratchFolder,
  stack,
  storedRows,
  upload,
  uploadAndWait,
} from './stack.ts';

const path = scratchFolder();
const graph = chainOfCliques([3, 4]);
const cores = ['0,2', '1,2', '2,2', '3,3', '4,3', '5,3', '6,3'];
const FunctionName = await functionName('Map');

const onStack = (...args) => graphstep([...args, '--stack', stack.name]);
const taskErrors = (events) =>
  events.flatMap((event) => event.taskFailedEventDetails ?? []).map(({ error, cause }) => `${error} ${cause}`);
const liftLimit = () => lambda.send(new DeleteFunctionConcurrencyCommand({ FunctionName }));

/** At 0, every run stands still at its next superstep, so that a test can act on it without a race. */
async function limitWorkers(ReservedConcurrentExecutions) {
  onTestFinished(liftLimit);
  await lambda.send(new PutFunctionConcurrencyCommand({ FunctionName, ReservedConcurrentExecutions }));
}

/** Waits until a task of the run has been throttled, and returns the child execution that it is in. */
function throttledChild(run, resumes = 0) {
  return eventually(async () => {
    const child = childrenOf(await historyOf(executionOf(executionName(run, resumes)))).at(-1);
    expect(child).toBeDefined();
    expect(taskErrors(await historyOf(child)).join()).toContain('Lambda.TooManyRequestsException');
    return child;
  });
}

const recordedCalls = async () => Object.values(await recordedRoles()).flatMap((role) => role.calls);

/** LocalStack shows an execution that was stopped inside a Map as failed, so this goes by the call that stopped it. */
async function expectStopped(executionArn) {
  expect(await ending(executionArn)).not.toBe('SUCCEEDED');
  const stop = expect.objectContaining({ operation: 'StopExecution', parameters: { executionArn }, status: 200 });
  await eventually(async () => expect(await recordedCalls()).toContainEqual(stop));
}

/** What the topic has been told of the run, once that includes this state. */
function announcement(run, state) {
  return eventually(async () => {
    const published = (await recordedCalls()).filter(
      ({ operation, status }) => operation === 'Publish' && status === 200,
    );
    const found = published
      .map(({ parameters }) => JSON.parse(parameters.Message))
      .find((sent) => sent.run === run && sent.state === state);
    expect(found).toBeDefined();
    return found;
  });
}

async function setWorkerEnvironment(Variables) {
  await lambda.send(new UpdateFunctionConfigurationCommand({ FunctionName, Environment: { Variables } }));
  await waitUntilFunctionUpdatedV2({ client: lambda, maxWaitTime: 90, minDelay: 1, maxDelay: 1 }, { FunctionName });
}

/** Kills a worker in the middle of a task, the first time that S3 takes one of these outputs. A repeat gets a 412. */
const KILLER = `import { subscribe } from 'node:diagnostics_channel';
subscribe('http.client.response.finish', ({ request: { method, path }, response }) => {
  if (method === 'PUT' && /task-0000-0000[26]/.test(path) && response.statusCode === 200) process.kill(process.pid, 'SIGKILL');
});`;

test('a run survives killed workers', async () => {
  const { Variables } = (await lambda.send(new GetFunctionConfigurationCommand({ FunctionName }))).Environment;
  onTestFinished(() => setWorkerEnvironment(Variables));
  await setWorkerEnvironment({ ...Variables, NODE_OPTIONS: `--import=data:text/javascript;base64,${btoa(KILLER)}` });
  const { run, state } = await uploadAndWait('kcore/shards=2/killed.txt', graph);
  expect([state, await storedRows(run, 'kcore')]).toEqual(['done', cores]);
  expect(taskErrors((await historiesOf(run)).children.flat())).toEqual(
    Array(2).fill(expect.stringContaining('Runtime.')),
  );
  expect((await announcement(run, 'done')).results).toBe(stack.store.url(`runs/${run}/`));
});

test('a run survives a concurrency limit below its shard count', async () => {
  await limitWorkers(0);
  const { run } = await upload('kcore/shards=3/throttled.txt', graph);
  await throttledChild(run);
  await limitWorkers(2);
  expect([(await stack.follow(run)).state, await storedRows(run, 'kcore')]).toEqual(['done', cores]);
});

test('a run stops at its cost limit, is cancelled, is aborted, and is resumed each time to the right rows', async () => {
  const key = 'kcore/shards=2/max-cost=0.0005/dear.txt';
  const { run, state } = await uploadAndWait(key, graph);
  expect(state).toBe('stopped');
  expect((await announcement(run, 'stopped')).error.message).toContain('--max-cost');
  expect(await onStack('resume', key, '--max-cost', '51', '--out', path('dear'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('at most 50'),
  });

  await limitWorkers(0);
  const following = onStack('resume', key, '--max-cost', '1', '--out', path('dear'));
  const child = await throttledChild(run, 1);
  await expect(stack.resume(run, { 'max-cost': 2 })).rejects.toThrow('is still running');
  expect((await onStack('cancel', key)).stdout).toContain('cancelled. To go on');
  await Promise.all([executionOf(`${run}_1`), child].map(expectStopped));
  expect(await following).toMatchObject({ code: 1, stderr: expect.stringContaining(`graphstep resume ${run}`) });
  await announcement(run, 'cancelled');

  await stack.resume(run);
  const orphan = await throttledChild(run, 2);
  await sfn.send(new StopExecutionCommand({ executionArn: executionOf(`${run}_2`) }));
  await expectStopped(orphan);
  expect(await readText(`runs/${run}/error.txt`)).toContain('ended as ABORTED');
  expect(await readStatus(stack.store, run)).toMatchObject({ state: 'cancelled' });

  await liftLimit();
  const { code, stderr } = await graphstep(['resume', path('dear')]);
  expect(code, stderr).toBe(0);
  expect(localRows(path('dear'), 'kcore')).toEqual(cores);
  expect(await stack.store.stat(`runs/${run}/error.txt`)).toBeUndefined();
  expect(await stack.store.list(`scratch/${run}/`)).toEqual([]);
  expect((await onStack('cancel', key)).stdout).toContain('nothing to cancel: done');
});

test('a stopped update is resumed, and the batch behind it follows', async () => {
  const { run } = await uploadAndWait('sssp/source=a/path.txt', 'a b\nb c\n');
  const second = await upload(`updates/${run}/0002.txt`, '+ d e\n');
  const first = await uploadAndWait(`updates/${run}/max-supersteps=1/0001.txt`, '+ c d\n');
  expect(first.state).toBe('stopped');
  await stack.resume(first.run, { 'max-supersteps': 100 });
  expect((await stack.follow(second.run)).state).toBe('done');
  expect(await storedRows(second.run, 'sssp')).toEqual(['a,0,', 'b,1,a', 'c,2,b', 'd,3,c', 'e,4,d']);
});

test('an input that is overwritten during a run fails it, and is not read', async () => {
  await putInInbox('data/moving.txt', graph);
  await limitWorkers(0);
  const { run } = await upload('moving.job.json', '{"input": "data/moving.txt", "analyses": ["kcore"]}');
  await throttledChild(run);
  await putInInbox('data/moving.txt', graph.replace('1 0', '1 9'));
  await liftLimit();
  expect(await stack.follow(run)).toMatchObject({
    state: 'failed',
    error: { message: expect.stringContaining('overwritten') },
  });
});

test('a refused upload is announced, and cannot be resumed', async () => {
  const { run } = await uploadAndWait('kcore/shards=0/refused.txt', graph);
  expect((await announcement(run, 'failed')).error.message).toContain('--shards');
  await expect(stack.resume(run)).rejects.toThrow(/never started.*--shards/);
});

test("a timeout leaves a status, but an earlier execution's ending does not", async () => {
  const run = 'timed-out';
  const report = (name) => {
    const execution = { name, status: 'TIMED_OUT', input: JSON.stringify({ run }) };
    return lambda.send(
      new InvokeCommand({ FunctionName: stack.outputs.StartFunction, Payload: JSON.stringify({ execution }) }),
    );
  };
  await writeStatus(stack.store, { run, state: 'running', superstep: 3 });
  expect((await report('another-execution')).FunctionError).toBeUndefined();
  expect((await readStatus(stack.store, run)).state).toBe('running');
  await report(run);
  expect(await readStatus(stack.store, run)).toMatchObject({ state: 'stopped', superstep: 3 });
  expect(await readText(`runs/${run}/error.txt`)).toContain('runHours');
});

test('doctor reports the quota and the limits, and fails for a stack that is not there', async () => {
  const [found, absent] = await Promise.all([onStack('doctor'), graphstep(['doctor', '--stack', 'absent'])]);
  expect(found.code, found.stdout).toBe(0);
  expect(found.stdout).toMatch(/quota +1000 Lambda functions.*fan-out +4 × 3008 MB.*limits +\$5 and 2000/s);
  expect(absent).toMatchObject({
    code: 2,
    stdout: expect.stringMatching(/problem +stack +There is no stack named absent/),
  });
});
