import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot, workspace } from '../support/command.ts';
import { example } from '../support/own.ts';

const PATH = 'source target\na b\nb c\nc d\nd e\n';
const files = () => ({ 'edges.txt': PATH, 'mine.ts': fs.readFileSync(example('hops')) });

test('a file runs beside a built-in analysis, with flags, a table and a report', () => {
  const { graphstep, rows, read } = workspace(files());
  const { status, stdout, stderr } = graphstep('run --shards 2 ./mine.ts,sssp edges.txt --source a');
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(/^hops +reached 5, farthest 4$/m);
  const out = 'graphstep-results/edges-hops-sssp';
  expect(rows(`${out}/hops.csv`).join(' ')).toBe('a,0,a b,1,a c,2,a d,3,a e,4,a');
  expect(rows(`${out}/sssp.csv`)).toHaveLength(5);
  expect(read(`${out}/report.html`)).toMatch(/Top vertices by hops.*Farthest/s);
});

test('its flags are in the help, and are checked', () => {
  const { graphstep } = workspace(files());
  expect(graphstep(['run', example('hits'), '--help']).stdout).toMatch(
    /hits: the hub.*\n +--iterations <N> .*default: 200/,
  );
  expect(graphstep('run mine.ts edges.txt')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('hops needs --source'),
  });
  expect(graphstep(['run', example('hits'), 'edges.txt', '--iterations', '0']).stderr).toContain(
    '--iterations must be a whole number of at least 1',
  );
});

test('a stopped run resumes in process workers, with the code that it began with', () => {
  const { graphstep, rows, cwd } = workspace(files());
  const stopped = graphstep(
    'run mine.ts edges.txt --source a --shards 3 --worker-memory 256 --max-supersteps 1 --out out',
  );
  expect(stopped.stderr).toContain('graphstep resume out');
  fs.writeFileSync(path.join(cwd, 'mine.ts'), 'no longer (code');
  const { status, stderr } = graphstep('resume out --max-supersteps 100');
  expect(status, stderr).toBe(0);
  expect(rows('out/hops.csv').at(-1)).toEqual(['e', '4', 'a']);
});

test('an error in a worker ends the run with its line, and leaves the earlier results', () => {
  const { graphstep, rows, cwd } = workspace(files());
  graphstep('run mine.ts edges.txt --source a --out out');
  const lines = fs.readFileSync(example('hops'), 'utf8').split('\n');
  const at = lines.findIndex((line) => line.includes('const improved'));
  fs.writeFileSync(path.join(cwd, 'mine.ts'), lines.toSpliced(at, 0, "throw new Error('no luck');").join('\n'));
  expect(graphstep('run mine.ts edges.txt --source a --shards 2 --out out')).toMatchObject({
    status: 2,
    stderr: `graphstep: mine.ts:${at + 1}, in round 0 of spread: no luck\n`,
  });
  expect(rows('out/hops.csv')).toHaveLength(5);
});

test("the manual's analysis runs as it says", () => {
  const page = fs.readFileSync(path.join(projectRoot, 'docs/own-analyses.md'), 'utf8');
  const [rounds, analysis] = [...page.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);
  const { graphstep } = workspace({ 'peaks.ts': rounds + analysis });
  const { stdout, stderr } = graphstep([
    'run',
    './peaks.ts',
    path.join(projectRoot, 'examples/harbours.csv'),
    '--shards',
    '3',
  ]);
  expect(page, stderr).toContain(/^peaks .*/m.exec(stdout)?.[0] ?? 'no line');
});
