import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { describeStatus } from '../../runners/progress.ts';
import { bin, workspace } from '../support/command.ts';

const files = { 'edges.csv': 'source,target\na,b\n', 'flow.json': '{"steps": [{"type": "degrees"}]}' };

test.each([
  ['run edges.csv pagerank', 'Try: graphstep run pagerank edges.csv'],
  ['run data/edges.csv kcore,ktruss', 'Try: graphstep run kcore,ktruss data/edges.csv'],
  ['run edges.csv flow.json', 'Try: graphstep run flow.json edges.csv'],
  ['run edges.csv', 'Name an analysis before the input'],
  ['plan edges.csv kcore', 'Try: graphstep plan kcore edges.csv'],
  ['run kcore edges.csv --out gs://bucket/results', 'Give --out a folder, or s3://bucket/prefix/'],
  ['run kcore edges.csv --out s3:/bucket', 'Give --out a folder, or s3://bucket/prefix/'],
  ['generate rmat --out s3://bucket/g.txt', 'generate writes to this machine'],
])('%s says what to type', (args, words) => {
  const { graphstep, cwd } = workspace(files);
  expect(graphstep(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  expect(fs.readdirSync(cwd).sort()).toEqual(Object.keys(files));
});

test.each([
  ['run --help', 'stdout', 0],
  ['run kcore edges.csv --json', 'stdout', 0],
  ['generate rmat --scale 12', 'stdout', 0],
  ['run kcore missing.csv', 'stderr', 2],
])('%s ends as usual when the reader of its %s has gone', async (args, closed, code) => {
  const child = spawn(process.execPath, [bin, ...args.split(' ')], { cwd: workspace(files).cwd });
  child[closed].destroy();
  const other = child[closed === 'stdout' ? 'stderr' : 'stdout'].toArray();
  const [status] = await once(child, 'close');
  expect([status, (await other).join('')]).toEqual([code, '']);
});

test('one of a thing is singular', () => {
  const { graphstep } = workspace(files);
  graphstep('run sssp edges.csv --source a --out out');
  expect(graphstep('snapshot out').stdout).toBe('0000  2 vertices, 1 edge\n');
  expect(describeStatus({ run: 'r', state: 'done', superstep: 1, updatedAt: '' })).toBe('done, in 1 superstep');
});
