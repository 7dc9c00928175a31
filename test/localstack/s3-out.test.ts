import fs from 'node:fs';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { beforeAll, expect, test } from 'vitest';
import { runAnalyses } from '../../dist/lib/index.js';
import { S3Store, s3Client } from '../../functions/aws/s3-store.ts';
import { graphstep, inbox, localRows, scratchFolder, stack } from './stack.ts';

const path = scratchFolder();
const bucket = new S3Store(`results-${Date.now()}`);
const onStack = ['--stack', stack.name];
const edges = path('edges.txt', '1 2\n2 3\n3 1\n3 4\n');
const itsCores = ['1,2', '2,2', '3,2', '4,1'];
const RECEIPT = '.graphstep/written.json';

const text = async (key) => Buffer.from(await bucket.get(key)).toString();
const rows = async (key) => (await text(key)).trimEnd().split('\n').slice(1).sort();
const names = async (prefix) => (await bucket.list(prefix)).map(({ key }) => key.slice(prefix.length));
const into = (prefix, ...args) => graphstep([...args, '--out', bucket.url(prefix)], { TMPDIR: path('tmp') });
const refusal = (words) => ({ code: 2, stderr: expect.stringContaining(words) });

beforeAll(async () => {
  fs.mkdirSync(path('tmp'));
  await s3Client().send(new CreateBucketCommand({ Bucket: bucket.bucket }));
});

test("an embedded run puts its files under the prefix, and the next replaces them and not the user's", async () => {
  await bucket.put('a/notes.csv', [Buffer.from('mine')]);
  const first = await into('a/', 'run', 'kcore,simplify', edges, '--keep-graph');
  expect(first).toMatchObject({ code: 0, stderr: expect.stringContaining(bucket.url('a/')) });
  expect(await rows('a/kcore.csv')).toEqual(itsCores);
  expect(await into('a/', 'run', 'degrees', bucket.url('a/simplify.csv'))).toMatchObject(
    refusal(`reads ${bucket.url('a/simplify.csv')}`),
  );
  expect(await into('a', 'run', 'degrees', bucket.url('a/graphs/input/'))).toMatchObject({ code: 0 });
  expect((await names('a/')).filter((name) => !name.startsWith('graphs/'))).toEqual([
    RECEIPT,
    'degrees.csv',
    'notes.csv',
    'report.html',
    'summary.json',
  ]);
  expect([fs.existsSync('s3:'), fs.readdirSync(path('tmp'))]).toEqual([false, []]);
});

test('a foreign object, a missing bucket and the inbox are refused before a run starts', async () => {
  const runs = await stack.store.list('runs/');
  await bucket.put('b/kcore.csv', [Buffer.from('mine')]);
  for (const where of [[], onStack]) {
    expect(await into('b/', 'run', 'kcore', edges, ...where)).toMatchObject(refusal(bucket.url('b/kcore.csv')));
  }
  const run = (out) => graphstep(['run', 'kcore', edges, ...onStack, '--out', out]);
  expect(await run(`s3://${bucket.bucket}-absent/b/`)).toMatchObject(refusal('does not exist'));
  expect(await run(`s3://${inbox}/b/`)).toMatchObject(refusal('inbox'));
  expect([await names('b/'), await text('b/kcore.csv')]).toEqual([['kcore.csv'], 'mine']);
  const known = new Set(runs.map(({ key }) => key));
  expect((await stack.store.list('runs/')).filter(({ key }) => !known.has(key) && /edges/.test(key))).toEqual([]);
});

test('run --stack, fetch and snapshot deliver to a prefix, and fetch spares local files', async () => {
  const started = await into('c/', 'run', 'kcore,sssp', edges, '--source', '1', ...onStack, '--json');
  expect(started.code, started.stderr).toBe(0);
  const { run } = JSON.parse(started.stdout);
  expect(await into('d/', 'fetch', run, ...onStack)).toMatchObject({ code: 0 });
  expect([await rows('c/kcore.csv'), await rows('d/kcore.csv')]).toEqual([itsCores, itsCores]);
  expect(await into('d/', 'snapshot', run, '0', ...onStack)).toMatchObject(refusal("holds a run's results"));
  expect(await into('e/', 'snapshot', run, '0', ...onStack)).toMatchObject({ code: 0 });
  expect(await rows('e/sssp.csv')).toEqual(await rows('c/sssp.csv'));

  fs.mkdirSync(path('own'));
  const mine = path('own/sssp.csv', 'mine');
  const fetch = () => graphstep(['fetch', run, ...onStack, '--out', path('own')]);
  expect(await fetch()).toMatchObject(refusal(mine));
  fs.rmSync(mine);
  await fetch();
  expect(localRows(path('own'), 'kcore')).toEqual(itsCores);
  const next = await graphstep(['run', 'degrees', edges, '--out', path('own')]);
  expect(next.stderr).toContain(`graphstep snapshot ${run} --stack ${stack.name}`);
});

test('a stopped embedded run is resumed from its temporary folder, and then uploaded', async () => {
  const stopped = await into('f/', 'run', 'kcore', edges, '--max-supersteps', '2');
  const [, folder] = /graphstep resume (\S+)/.exec(stopped.stderr);
  expect(await graphstep(['resume', folder, '--max-supersteps', '100'])).toMatchObject({ code: 0 });
  expect([await rows('f/kcore.csv'), fs.existsSync(folder)]).toEqual([itsCores, false]);
});

test('the library gives addresses, and streams rows from them', async () => {
  const result = await runAnalyses(['kcore'], { input: edges, out: bucket.url('g/') });
  expect(result.files).toEqual({ kcore: bucket.url('g/kcore.csv') });
  const found = [];
  for await (const { vertex, core } of result.rows('kcore')) found.push(`${vertex},${core}`);
  expect(found.sort()).toEqual(itsCores);
});
