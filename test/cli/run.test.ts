import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot, workspace } from '../support/command.ts';

const tailed = 'a b\nb c\nc a\nc d\n';

test('the example runs, and says what it found and where', () => {
  const { graphstep, read } = workspace();
  const { status, stdout } = graphstep(['run', 'kcore', path.join(projectRoot, 'examples/harbours.csv')]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/largest core 5, with 6 vertices/);
  expect(stdout).toContain(path.join('graphstep-results', 'harbours-kcore'));
  expect(read('graphstep-results/harbours-kcore/kcore.csv')).toMatch(/^vertex,core\n/);
});

test('standard input, several shards and worker processes give one table and a JSON summary', () => {
  const { graphstep, rows, read } = workspace();
  const { stdout } = graphstep('run kcore - --shards 3 --worker-memory 200 --json --out out', tailed);
  expect(JSON.parse(stdout)).toEqual(JSON.parse(read('out/summary.json')));
  expect(JSON.parse(stdout)).toMatchObject({ format: 1, shards: 3, graph: { vertices: 4, edges: 4, rows: 4 } });
  expect(rows('out/kcore.csv').join(' ')).toBe('a,2 b,2 c,2 d,1');
  expect(graphstep('status out').stdout).toMatch(/done, in \d+ supersteps/);
});

test('a failed run leaves earlier results as they were, and a good one replaces them', () => {
  const { graphstep, read, rows, cwd } = workspace({
    'good.txt': tailed,
    'bad.txt': '1 2\n2 3\n4\n',
    'next.txt': '1 2\n',
  });
  graphstep('run kcore good.txt --out out');
  const before = [read('out/kcore.csv'), read('out/summary.json')];
  const failed = graphstep('run kcore bad.txt --out out');
  expect(failed).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(/bad\.txt.*\b3\b/) });
  expect([read('out/kcore.csv'), read('out/summary.json')]).toEqual(before);
  expect(graphstep('status out').stdout).toMatch(/failed/);
  graphstep('run kcore next.txt --out out');
  expect(rows('out/kcore.csv').join(' ')).toBe('1,1 2,1');
  expect(fs.readdirSync(path.join(cwd, 'out/.graphstep/runs'))).toHaveLength(1);
});

test.each([
  ['run kcore missing.txt', /missing\.txt does not exist/],
  ['run cores in.txt', /no analysis "cores". Choose from: kcore/],
  ['run kcore in.txt --shards 0', /--shards must be a whole number from 1 to 1000, not "0"/],
  ['run kcore in.txt --method magic', /no method "magic"/],
  ['run cliques missing.txt --k 4 --sample 0.5 --method extend', /--sample works with --method pivot/],
  ['run kcore in.txt --colour', /unknown option '--colour'/],
  ['run kcore in.txt --out in.txt', /Cannot write results to in\.txt/],
  ['resume absent/', /The folder absent\/ holds no run/],
  ['generate rmat --a 0.9', /must add up to 1/],
])('%s is refused with its cause', (args, message) => {
  const { status, stderr } = workspace({ 'in.txt': tailed }).graphstep(args);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(2);
});

test('generate is seeded, and its graph has the same cores on 1 and 16 shards', () => {
  const { graphstep, read, rows } = workspace();
  graphstep('generate rmat --scale 10 --edge-factor 8 --out g.txt');
  expect(read('g.txt').split('\n')).toHaveLength(8 * 1024 + 1);
  expect(graphstep('generate rmat --scale 10 --edge-factor 8').stdout).toBe(read('g.txt'));
  expect(graphstep('generate rmat --scale 10 --edge-factor 8 --seed 2').stdout).not.toBe(read('g.txt'));
  graphstep('run kcore g.txt --out one');
  graphstep('run kcore g.txt --shards 16 --out many');
  expect(rows('many/kcore.csv')).toEqual(rows('one/kcore.csv'));
});

test('ids that a spreadsheet would run stay exact with a warning, unless asked to be made safe', () => {
  const { graphstep, rows } = workspace({ 'in.csv': 'source,target\n=1+1,b\n' });
  expect(graphstep('run kcore in.csv --out out').stderr).toMatch(/"=1\+1".*--spreadsheet-safe/);
  expect(rows('out/kcore.csv').join(' ')).toBe('=1+1,1 b,1');
  graphstep('run kcore in.csv --out out --spreadsheet-safe');
  expect(rows('out/kcore.csv').join(' ')).toBe("'=1+1,1 b,1");
});
