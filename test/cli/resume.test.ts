import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { ownerOf, withLock } from '../../runners/folder/folder-lock.ts';
import { workspace } from '../support/command.ts';
import { withMishap } from '../support/mishaps.ts';

const tailed = 'a b\nb c\nc a\nc d\n';
const itsCores = 'a,2 b,2 c,2 d,1';
const RUN = 'run kcore in.txt --out out';

test('a run stopped at a limit goes on with a higher one, from its copy of standard input', () => {
  const { graphstep, rows } = workspace();
  expect(graphstep('run kcore - --out out --max-cost 0.0000001', tailed)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('To go on: graphstep resume out --max-cost <USD>'),
  });
  expect(graphstep('resume out --max-cost 1 --max-supersteps 2').stderr).toContain('Stopped after 2 supersteps');
  expect(graphstep('resume out --max-supersteps 100').status).toBe(0);
  expect(graphstep('resume out').stdout).toContain('largest core 2');
  expect(rows('out/kcore.csv').join(' ')).toBe(itsCores);
});

test('an input that changed while the run was stopped is not read', () => {
  const { graphstep, cwd } = workspace({ 'in.txt': tailed });
  graphstep(`${RUN} --max-cost 0.0000001`);
  fs.appendFileSync(path.join(cwd, 'in.txt'), 'd e\n');
  expect(graphstep('resume out --max-cost 1')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('in.txt was overwritten'),
  });
});

test.each([
  ['SIGINT task-0000-00002', { signal: 'SIGINT' }, 'cancelled', 'interrupted by Ctrl-C'],
  ['ENOSPC task-0000-00002', { status: 1 }, 'failed', 'The disk is full'],
])('%s leaves its reason and a run that can be resumed', async (mishap, ending, state, message) => {
  const { graphstep, rows, cwd } = workspace({ 'in.txt': tailed });
  const stopped = await withMishap(cwd, mishap, RUN);
  expect(stopped).toMatchObject(ending);
  expect(stopped.stderr).toMatch(new RegExp(`${message}.*\nTo go on: graphstep resume out\n$`));
  expect(graphstep('status out').stdout).toMatch(new RegExp(`${state} at superstep 2: .*${message}`));
  graphstep('resume out');
  expect(rows('out/kcore.csv').join(' ')).toBe(itsCores);
});

test('a folder in use refuses a second run, until cancel stops the first in mid-task', async () => {
  const { graphstep, rows, cwd } = workspace({ 'in.txt': tailed });
  const first = withMishap(cwd, 'hang task-0000-00002', RUN);
  await vi.waitFor(() => fs.accessSync(path.join(cwd, 'hanging')), 60_000);
  expect(JSON.parse(graphstep('status out --json').stdout).state).toBe('running');
  expect(graphstep(RUN)).toMatchObject({ status: 2, stderr: expect.stringContaining('out is in use') });
  expect(graphstep('cancel out').stdout).toContain('cancelled. To go on: graphstep resume out');
  expect(await first).toMatchObject({ status: 1, stderr: expect.stringContaining('was cancelled') });
  graphstep('resume out');
  expect(rows('out/kcore.csv').join(' ')).toBe(itsCores);
});

test.runIf(process.platform === 'linux')(
  'a worker that passes its cap is ended, and the stage starts again',
  async () => {
    const { rows, cwd } = workspace({ 'in.txt': tailed });
    const { stderr } = await withMishap(cwd, 'bloat task-0000-00001', `${RUN} --worker-memory 200`);
    expect(stderr).toMatch(/ingest started again on more shards.*a worker passed its 200 MB/);
    expect(rows('out/kcore.csv').join(' ')).toBe(itsCores);
  },
);

test('a claim from another machine holds until it falls silent, and one whose process id was reused does not', async () => {
  const { cwd } = workspace();
  const root = path.join(cwd, '.graphstep');
  const mine = await withLock(cwd, async () => fs.readdirSync(root)[0]);
  const foreign = path.join(root, 'lock-1-5-00000000-00');
  fs.writeFileSync(foreign, '');
  expect(ownerOf(cwd)).toMatchObject({ pid: 1, isLocal: false });
  fs.utimesSync(foreign, 1, 1);
  fs.writeFileSync(path.join(root, mine.replace(/^(lock-\d+)-\d*/, '$1-1')), '');
  expect(ownerOf(cwd)).toBeUndefined();
  await withLock(cwd, async () => undefined);
  expect(fs.readdirSync(root)).toEqual([]);
});
