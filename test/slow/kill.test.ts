import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../support/command.ts';
import { withMishap } from '../support/mishaps.ts';

const RUN = 'run kcore,ktruss,sssp g.txt --source 0 --shards 3';
const TABLES = ['kcore', 'ktruss', 'sssp'];

function setUp() {
  const space = workspace({ 'batch.txt': '+ 0 new\n+ new 77\n- 0 1\n- 0 2\n' });
  space.graphstep('generate rmat --scale 8 --edge-factor 6 --out g.txt');
  expect(space.graphstep(`${RUN} --out clean`).status).toBe(0);
  const tablesIn = (folder) => TABLES.map((table) => space.rows(`${folder}/${table}.csv`));
  const kill = async (mishap, args, input = '') => {
    const { signal, stderr } = await withMishap(space.cwd, mishap, args, input);
    expect(signal, `${mishap}: ${stderr}`).toBe('SIGKILL');
  };
  const resume = () => {
    const { status, stderr } = space.graphstep('resume out');
    expect(status, stderr).toBe(0);
    expect(tablesIn('out')).toEqual(tablesIn('clean'));
    expect(fs.readdirSync(path.join(space.cwd, 'out')).sort()).toEqual(
      fs.readdirSync(path.join(space.cwd, 'clean')).sort(),
    );
    expect(fs.readdirSync(path.join(space.cwd, 'out/.graphstep/scratch'))).toEqual([]);
  };
  return { ...space, kill, resume };
}

test('one run, killed at each kind of write in turn, is resumed each time and gives the clean rows', async () => {
  const { kill, resume, graphstep } = setUp();
  await kill('SIGKILL status.json', `${RUN} --out out`);
  for (const mishap of [
    'SIGKILL commit-0000000',
    'SIGKILL task-.*-00001',
    'SIGKILL-after task-0001-00003',
    'SIGKILL commit-0000005',
    'SIGKILL-after commit-0000007',
    'SIGKILL-after kcore/part-',
    'SIGKILL ktruss/part-',
    'SIGKILL-after snapshots/0000.json',
    'SIGKILL-after runs/.*/summary.json',
  ]) {
    await kill(mishap, 'resume out');
  }
  expect(graphstep('status out').stdout).toMatch(/failed at superstep \d\d+: Its process ended/);
  await kill('SIGKILL-after out/ktruss.csv', 'resume out');
  await kill('SIGKILL results.json', 'resume out');
  resume();
});

test.each([
  ['SIGKILL-after task-.*-00004', ''],
  ['SIGKILL-after task-.*-00009', ' --worker-memory 256'],
])('a run from standard input survives %s%s', async (mishap, flags) => {
  const { kill, resume, read } = setUp();
  await kill(mishap, `${RUN.replace('g.txt', '-')} --out out${flags}`, read('g.txt'));
  resume();
});

test('a killed update is applied once', async () => {
  const { kill, resume, graphstep } = setUp();
  graphstep(`${RUN} --out out`);
  graphstep('update clean batch.txt');
  await kill('SIGKILL-after task-.*-00002', 'update out batch.txt');
  await kill('SIGKILL-after snapshots/0001.json', 'resume out');
  await kill('SIGKILL-after ^out/sssp.csv', 'resume out');
  resume();
  expect(graphstep('snapshot out').stdout).toBe(graphstep('snapshot clean').stdout);
});
