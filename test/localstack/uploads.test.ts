import { gzipSync } from 'node:zlib';
import { InvokeCommand } from '@aws-sdk/client-lambda';
import { ListExecutionsCommand } from '@aws-sdk/client-sfn';
import { expect, test } from 'vitest';
import { uploadRunId } from '../../functions/aws/run-id.ts';
import { ending, executionOf, sfn } from './executions.ts';
import {
  chainOfCliques,
  graphstep,
  inbox,
  lambda,
  localRows,
  putInInbox,
  readSummary,
  readText,
  scratchFolder,
  stack,
  storedRows,
  upload,
  uploadAndWait,
} from './stack.ts';

const path = scratchFolder();
const small = chainOfCliques([3, 5]);

/** Delivers an upload's event again, and waits for the start function to finish with it. */
async function redeliver(key, { ETag, VersionId }) {
  const detail = { bucket: { name: inbox }, object: { key, etag: ETag.slice(1, -1), 'version-id': VersionId } };
  const event = { source: 'aws.s3', 'detail-type': 'Object Created', detail };
  const invoke = new InvokeCommand({ FunctionName: stack.outputs.StartFunction, Payload: JSON.stringify(event) });
  expect((await lambda.send(invoke)).FunctionError).toBeUndefined();
}

async function executionNames() {
  const { executions } = await sfn.send(new ListExecutionsCommand({ stateMachineArn: stack.outputs.RunMachine }));
  return executions.map(({ name }) => name);
}

test('a bare PutObject gives the rows of the embedded run, once however often its event arrives', async () => {
  const graph = gzipSync(chainOfCliques(Array.from({ length: 120 }, (_, index) => 2 + ((index * 7) % 31))));
  const key = 'kcore/shards=4/cliques.txt.gz';
  const before = await executionNames();
  const { run, put } = await upload(key, graph);
  await Promise.all([redeliver(key, put), redeliver(key, put)]);
  const done = await stack.follow(run);
  expect(done.state).toBe('done');
  expect(await ending(executionOf(run))).toBe('SUCCEEDED');
  await redeliver(key, put);

  expect((await executionNames()).filter((name) => !before.includes(name))).toEqual([run]);
  expect(await stack.status(run)).toEqual(done);
  expect(await readSummary(run)).toMatchObject({ shards: 4, analyses: { kcore: { maxCore: 31 } } });
  expect(await stack.store.list(`scratch/${run}/`)).toEqual([]);
  const embedded = await graphstep(['run', 'kcore', path('cliques.txt.gz', graph), '--out', path('embedded')]);
  expect(embedded.code, embedded.stderr).toBe(0);
  expect(await storedRows(run, 'kcore')).toEqual(localRows(path('embedded'), 'kcore'));
});

test('a key with spaces, a plus, a percent sign and accents works, and is told from its look-alike', async () => {
  const key = 'kcore/amis à Zürich+Genève 100%.txt';
  await putInInbox(`data/${key}`, 'unused');
  const [plus, space] = await Promise.all([
    uploadAndWait(key, small),
    uploadAndWait(key.replace('+', ' '), chainOfCliques([7])),
  ]);
  expect((await readSummary(plus.run)).analyses.kcore.maxCore).toBe(4);
  expect((await readSummary(space.run)).analyses.kcore.maxCore).toBe(6);
  expect(await stack.findRun(`s3://${inbox}/${key}`)).toBe(plus.run);
});

test('a malformed file leaves a readable error where the results would be', async () => {
  const { run, state } = await uploadAndWait('kcore/broken.txt', '1 2\n2 3\n4\n3 1\n');
  expect(state).toBe('failed');
  expect(await readText(`runs/${run}/error.txt`)).toMatch(/broken\.txt\D+3\b/);
  expect(await stack.store.stat(`runs/${run}/summary.json`)).toBeUndefined();
  expect(await ending(executionOf(run))).toBe('FAILED');
});

test.each([
  ['kcroe/friends.txt', small, 'kcroe'],
  ['kcore/shards=many/friends.txt', small, 'shards'],
  ['kcore/old/friends.txt', small, 'the folder "old" is not an option'],
  ['broken.job.json', '{"input": ', 'is not JSON'],
  ['elsewhere.job.json', '{"input": "s3://another-bucket/friends.txt"}', 'may not read s3://another-bucket'],
  ['absent.job.json', '{"input": "data/absent.txt"}', 'data/absent.txt'],
])('%s leaves its error under the run that its key names', async (key, body, message) => {
  const { run, state, error } = await uploadAndWait(key, body);
  expect([state, error.name]).toEqual(['failed', 'InputError']);
  expect(await readText(`runs/${run}/error.txt`)).toContain(message);
});

test('each version is a run, and a late event does not turn the pointer back', async () => {
  const key = 'kcore/k=none/again.txt';
  const first = await upload(key, small);
  const second = await upload(key, small);
  expect(second.run).toBe(uploadRunId(key, second.put.VersionId));
  await redeliver(key, first.put);
  expect(await stack.findRun(key)).toBe(second.run);
});

test('a job file reads a prefix under data/, which starts nothing itself', async () => {
  const part = await putInInbox('data/parts/0.txt', '1 2\n2 3\n');
  await putInInbox('data/parts/1.txt', '3 1\n3 4\n');
  const job = { input: 'data/parts/', analyses: ['kcore'], options: { shards: 2 } };
  const { run } = await uploadAndWait('jobs/nightly.job.json', JSON.stringify(job));
  expect(await storedRows(run, 'kcore')).toEqual(['1,2', '2,2', '3,2', '4,1']);
  await redeliver('data/parts/0.txt', part);
  expect(await stack.store.list('uploads/data/')).toEqual([]);
});

test('a file with no folder gets the default analyses', async () => {
  const { run } = await uploadAndWait('friends.txt', small);
  expect((await readSummary(run)).analyses.kcore.maxCore).toBe(4);
});
