/** A stack of its own: 512 MB functions, and a history budget so small that every superstep follows a hand-over. */
import { GetFunctionEventInvokeConfigCommand, InvokeCommand, paginateListFunctions } from '@aws-sdk/client-lambda';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { beforeAll, expect, test } from 'vitest';
import { s3Client } from '../../functions/aws/s3-store.ts';
import { MOST_WHOLE_BYTES } from '../../functions/engine/billing.ts';
import { readSummary } from '../../functions/results/summary.ts';
import { deploy } from '../../localstack/deploy.ts';
import { configuredPort, instanceAt } from '../../localstack/instance.ts';
import { openStack } from '../../runners/stack/index.ts';
import { recordedRoles } from './calls.ts';
import { childrenOf, ending, historyOf, superstepsOf } from './executions.ts';
import { chainOfCliques, eventually, lambda } from './stack.ts';

// A name of its own each time, so that the recorded calls are this run's even on an instance that stays up.
const stackName = `small${Date.now().toString(36)}`;
const settings = { stackName, workerMemoryMb: 512, eventsPerExecution: 100, inlineMapTasks: 1, monitoring: false };

/** Sorts more than the function's memory, and gives a table of several files. */
const sql = `SELECT i, core, pad FROM (
  SELECT i, repeat(md5(i::text), 10) AS pad, row_number() OVER (ORDER BY repeat(md5(i::text), 10)) AS place
  FROM range(2000000) t(i)
), (SELECT max(core) AS core FROM cores) WHERE place % 8 = 0`;
/** So small a worker cuts its files below the size that goes up in parts, unless one row is larger than that. */
const longRow = `SELECT repeat('x', ${MOST_WHOLE_BYTES + 1}) AS text`;
const workflow = {
  steps: [
    { name: 'cores', type: 'kcore' },
    { name: 'wide', type: 'query', sql },
    { name: 'long', type: 'query', sql: longRow },
  ],
};

const seen = {};

beforeAll(async () => {
  await deploy(
    instanceAt(configuredPort()),
    Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]),
  );
  const stack = await openStack(stackName);
  const put = (Key, Body) => s3Client().send(new PutObjectCommand({ Bucket: stack.outputs.InboxBucket, Key, Body }));
  await put('data/chain.txt', chainOfCliques([3, 6, 4]));
  await put('data/flow.json', JSON.stringify(workflow));
  await put(
    'a.job.json',
    JSON.stringify({ input: 'data/chain.txt', workflow: 'data/flow.json', options: { shards: 2 } }),
  );
  const run = await eventually(() => stack.findRun('a.job.json'));
  const { state, error } = await stack.follow(run);
  expect(state, error?.message).toBe('done');

  const execution = `${stack.outputs.RunMachine.replace(':stateMachine:', ':execution:')}:${run}`;
  await ending(execution);
  const outer = await historyOf(execution);
  const children = await Promise.all(childrenOf(outer).map(historyOf));
  const roles = Object.entries(await recordedRoles()).filter(([role]) => role.includes(stackName));
  Object.assign(seen, { stack, outer, children, roles, summary: await readSummary(stack.store, run) });
});

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** How often the roles whose names match made any of these operations. */
const made = (names, ...operations) =>
  sum(
    seen.roles
      .filter(([role]) => names.test(role))
      .flatMap(([, { counts }]) => operations.map((name) => counts[name] ?? 0)),
  );

test('a workflow with SQL runs where no function has more than 512 MB', async () => {
  const sizes = [];
  for await (const { Functions } of paginateListFunctions({ client: lambda }, {})) {
    sizes.push(...Functions.filter(({ FunctionName }) => FunctionName.startsWith(stackName)).map((f) => f.MemorySize));
  }
  expect(sizes).toEqual([512, 512, 512, 512]);
  expect(seen.summary.tables.wide.rows).toBe(250_000);
  expect(seen.summary.usage.peakWorkerMemoryMb).toBeLessThanOrEqual(512);
});

test('every kind of step runs straight after a hand-over', () => {
  const kinds = seen.children.map(
    (history) => history.flatMap((event) => event.stateEnteredEventDetails?.name ?? [])[1],
  );
  expect(new Set(kinds)).toEqual(new Set(['Reduce', 'Inline map', 'Distributed map', 'SQL task']));
});

test('the meter counts the requests that S3 received', () => {
  const workers = /Graphstep(Map|Sql|Reduce)Role/;
  const { usage, tables } = seen.summary;
  expect(made(workers, 'UploadPart')).toBeGreaterThan(1);
  const puts = made(
    workers,
    'PutObject',
    'CreateMultipartUpload',
    'UploadPart',
    'CompleteMultipartUpload',
    'ListObjectsV2',
  );
  const gets = made(workers, 'GetObject', 'HeadObject');
  // Once its bill is made out, a run lists each table for stray parts, and its queue for a waiting batch.
  expect([usage.puts + Object.keys(tables).length + 1, usage.gets]).toEqual([puts, gets]);
});

test('the meter counts the invocations and the transitions that Step Functions made', () => {
  const { outer, children, summary } = seen;
  expect(summary.usage.invocations).toBe(made(/GraphstepSupersteps/, 'Invoke'));
  // LocalStack does not give lanes executions of their own. On AWS each has one, with a Map and its tasks.
  const isBilledHere = ({ stateEnteredEventDetails: state }) => state && !state.name.startsWith('Lane');
  const distributed = children.flatMap(superstepsOf).filter(({ step }) => step.map === 'distributed');
  const ofHistories = [outer, ...children].map((history) => 1 + history.filter(isBilledHere).length);
  expect(summary.usage.stateTransitions).toBe(
    sum(ofHistories) + sum(distributed.map(({ step }) => 2 * step.lanes.length + step.tasks.length)),
  );
});

test('an upload that S3 never admits to fails its invocation, which Lambda retries and then keeps', async () => {
  const FunctionName = seen.stack.outputs.StartFunction;
  const event = { detail: { object: { key: 'kcore/hidden.txt', etag: 'abc', 'version-id': 'v1' } } };
  const { Payload } = await lambda.send(new InvokeCommand({ FunctionName, Payload: JSON.stringify(event) }));
  expect(JSON.parse(Payload.transformToString()).errorMessage).toMatch(/hidden\.txt.*upload it again/);
  const { DestinationConfig } = await lambda.send(
    new GetFunctionEventInvokeConfigCommand({ FunctionName, Qualifier: '$LATEST' }),
  );
  expect(DestinationConfig.OnFailure.Destination).toContain('MissedUploads');
});
