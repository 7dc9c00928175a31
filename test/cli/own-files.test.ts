import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { InputError, runAnalyses } from '../../dist/lib/index.js';
import { requestFootprint } from '../../runners/folder/footprint.ts';
import { requestFor } from '../../runners/request.ts';
import { sampleGraph, sampleJobs } from '../support/analyses.ts';
import { workspace } from '../support/command.ts';
import { runJob } from '../support/run-job.ts';

const tailed = 'source,target\na,b\nb,c\nc,a\nc,d\n';
const refusal = (words) => ({ status: 2, stderr: expect.stringContaining(words) });

function setUp(files = {}) {
  const space = workspace({ 'in.csv': tailed, ...files });
  const at = (name) => path.join(space.cwd, name);
  return { ...space, at, write: (name, text) => fs.writeFileSync(at(name), text) };
}

test.each([
  ['links.csv', tailed, 'run links links.csv'],
  ['report.html', 'mine', 'run kcore in.csv'],
  ['pagerank.csv', 'mine', 'run kcore,pagerank in.csv'],
  ['triangles-list.csv', 'mine', 'run triangles in.csv --list'],
  ['summary.json', '{"tables": {"in": {}}}', 'run kcore in.csv'],
  ['ranks.csv', 'mine', 'run flow.json in.csv'],
  ['graphs', 'mine', 'run kcore in.csv --keep-graph'],
])("a user's %s stops the run before it starts", (name, text, command) => {
  const flow = '{"steps": [{"type": "pagerank", "name": "ranks"}]}';
  const { graphstep, read, cwd } = setUp({ [name]: text, 'flow.json': flow });
  expect(graphstep(`${command} --out .`)).toMatchObject(refusal(name));
  expect(read(name)).toBe(text);
  expect(fs.readdirSync(cwd).sort()).toEqual([name, 'flow.json', 'in.csv'].sort());
});

test('the library refuses in the same way', async () => {
  const { at, cwd } = setUp({ 'kcore.csv': 'mine' });
  const error = await runAnalyses(['kcore'], { input: at('in.csv'), out: cwd }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(at('kcore.csv'));
});

test('a job may not replace or delete what it reads, by whatever path', () => {
  const { graphstep, at, read } = setUp();
  graphstep('run simplify in.csv --keep-graph --out r');
  const before = read('r/simplify.csv');
  fs.symlinkSync(at('r/simplify.csv'), at('link.csv'));
  for (const job of ['pagerank r/simplify.csv', 'simplify link.csv', 'kcore r', 'links in.csv --pairs link.csv']) {
    expect(graphstep(`run ${job} --out r`), job).toMatchObject(refusal('reads r/simplify.csv'));
  }
  expect(graphstep('run kcore r/graphs/input --keep-graph --out r')).toMatchObject(refusal('reads r/graphs/input/'));
  expect(read('r/simplify.csv')).toBe(before);
  expect(graphstep('run kcore r/graphs/input --out r').status).toBe(0);
});

test("runs share a folder with the user's files, and an edited table becomes one of them", () => {
  const { graphstep, at, read, write, cwd } = setUp({ 'kcore-notes.csv': 'mine' });
  expect(graphstep('run kcore,degrees,pagerank in.csv --keep-graph --out .').status).toBe(0);
  write('graphs/input/notes.txt', 'mine');
  write('kcore.csv', read('kcore.csv').replace('d,1', 'd,7'));
  // As after a copy: the same bytes, at another time.
  fs.utimesSync(at('degrees.csv'), 1, 1);
  expect(graphstep('run kcore in.csv --out .')).toMatchObject(refusal('kcore.csv'));
  expect(graphstep('run degrees in.csv --keep-graph --shards 2 --out .').status).toBe(0);
  const tables = fs.readdirSync(cwd).filter((name) => name.endsWith('.csv'));
  expect(tables.sort()).toEqual(['degrees.csv', 'in.csv', 'kcore-notes.csv', 'kcore.csv']);
  const { parts } = JSON.parse(read('graphs/input/graphstep-graph.json')).graph;
  expect(fs.readdirSync(at('graphs/input')).sort()).toEqual(['graphstep-graph.json', 'notes.txt', ...parts]);
});

test('without a receipt, as 0.1.0 left a folder, the summary vouches for the tables that still fit it', () => {
  const { graphstep, at, read } = setUp({ 'in.csv': `${tailed}d,"two\nlines"\n` });
  graphstep('run kcore,degrees in.csv --out r');
  fs.rmSync(at('r/.graphstep/written.json'));
  fs.appendFileSync(at('r/degrees.csv'), 'mine,1\n');
  expect(graphstep('run degrees in.csv --out r')).toMatchObject(refusal('r/degrees.csv'));
  expect(graphstep('run kcore in.csv --out r').status).toBe(0);
  expect(read('r/degrees.csv')).toContain('mine');
});

test('update, snapshot and resume refuse too, and work once the file has been moved', () => {
  const { graphstep, at, write, rows } = setUp({ 'batch.txt': '+ a d\n', 'sssp.csv': 'mine' });
  graphstep('run sssp in.csv --source a --out r --max-supersteps 2');
  write('r/report.html', 'mine');
  expect(graphstep('resume r --max-supersteps 100')).toMatchObject(refusal('r/report.html'));
  fs.rmSync(at('r/report.html'));
  expect(graphstep('resume r --max-supersteps 100').status).toBe(0);
  expect(graphstep('snapshot r 0 --out .')).toMatchObject(refusal('sssp.csv'));
  write('r/sssp-changes.csv', '+ a d\n');
  expect(graphstep('update r r/sssp-changes.csv')).toMatchObject(refusal('r/sssp-changes.csv'));
  fs.rmSync(at('r/sssp-changes.csv'));
  expect(graphstep('update r batch.txt').stdout).toMatch(/^batch 1 /);
  expect(rows('r/sssp-changes.csv')).toEqual([['d', '1', 'a', '2']]);
});

test.each([
  ...sampleJobs.filter((job, at) => job.name !== sampleJobs[at - 1]?.name),
  { name: 'maximal-cliques', options: { maximum: true } },
  { name: 'sssp', options: { source: ['v0', 'v1'] } },
  { name: 'sphere', options: { center: 'v0', radius: 1 } },
  { name: 'rectangles', options: {} },
])('the tables of $name are known before it runs', async ({ name, options }) => {
  const onDisk = 'labels' in options ? { ...options, labels: 'examples/harbours.csv' } : options;
  const { tables } = await requestFootprint(await requestFor({ analyses: [name], options: onDisk }), '-', false);
  const { summary } = await runJob(name, sampleGraph, options);
  expect([...tables].sort()).toEqual(Object.keys(summary.tables).sort());
});
