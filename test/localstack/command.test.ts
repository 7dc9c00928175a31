import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  chainOfCliques,
  graphstep,
  inbox,
  localRows,
  putInInbox,
  scratchFolder,
  stack,
  uploadAndWait,
} from './stack.ts';

const path = scratchFolder();
const onStack = ['--stack', stack.name];
const triangleWithTail = '1 2\n2 3\n3 1\n3 4\n';
const itsCores = ['1,2', '2,2', '3,2', '4,1'];

test('run --stack uploads a file, follows the run and downloads its results, with no second run', async () => {
  const uploads = await stack.store.list('uploads/');
  const file = path('é +.txt', triangleWithTail);
  const { code, stdout, stderr } = await graphstep(['run', 'kcore', file, ...onStack, '--out', path('file'), '--json']);
  expect(code, stderr).toBe(0);
  expect(JSON.parse(stdout).analyses.kcore.maxCore).toBe(2);
  expect(stderr).not.toContain('Warning');
  expect(localRows(path('file'), 'kcore')).toEqual(itsCores);
  expect(await stack.store.list('uploads/')).toEqual(uploads);
});

test('run --stack takes a folder', async () => {
  mkdirSync(path('parts'));
  path('parts/0.txt', '1 2\n2 3\n');
  path('parts/1.txt', '3 1\n3 4\n');
  const { code, stderr } = await graphstep(['run', 'kcore', path('parts'), ...onStack, '--out', path('folder')]);
  expect(code, stderr).toBe(0);
  expect(localRows(path('folder'), 'kcore')).toEqual(itsCores);
});

test.each([
  ['on the stack', onStack],
  ['embedded', []],
])('an s3:// input runs %s', async (name, where) => {
  await putInInbox('data/tail.txt', triangleWithTail);
  const { code, stderr } = await graphstep([
    'run',
    'kcore',
    `s3://${inbox}/data/tail.txt`,
    ...where,
    '--out',
    path(name),
  ]);
  expect(code, stderr).toBe(0);
  expect(localRows(path(name), 'kcore')).toEqual(itsCores);
});

test("status and fetch find a run by its upload's key", async () => {
  await uploadAndWait('kcore/by-key.txt', chainOfCliques([4]));
  const status = await graphstep(['status', 'kcore/by-key.txt', ...onStack]);
  expect([status.code, status.stdout]).toEqual([0, expect.stringContaining('done')]);
  const fetched = await graphstep(['fetch', 'kcore/by-key.txt', ...onStack, '--out', path('fetched')]);
  expect(fetched.code, fetched.stderr).toBe(0);
  expect(localRows(path('fetched'), 'kcore')).toEqual(['0,3', '1,3', '2,3', '3,3']);
});

const run = (input, ...rest) => ['run', 'kcore', input, '--out', path('refused'), ...rest];
const good = path('good.txt', triangleWithTail);

test.each([
  ['no stack named absent in us-east-1', run(good, '--stack', 'absent'), {}],
  ['No AWS region', run(good, ...onStack), { AWS_REGION: undefined, AWS_DEFAULT_REGION: undefined }],
  ['No AWS credentials', run(good, ...onStack), { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined }],
  ['may not read s3://another-bucket', run('s3://another-bucket/g.txt', ...onStack), {}],
  ['absent.txt', run(path('absent.txt'), ...onStack), {}],
  ['bad.txt', run(path('bad.txt', '1 2\n2 3\n4\n'), ...onStack), {}],
  ['no run or upload named nothing', ['status', 'nothing', ...onStack], {}],
])('the command exits with 2 and says "%s"', async (message, args, env) => {
  const { code, stderr } = await graphstep(args, env);
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});
