import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../support/command.ts';

test('update keeps a result folder current, and a refused batch leaves it as it was', () => {
  const { graphstep, rows, read } = workspace({
    'roads.txt': 's a 1\na b 1\ns b 5\nb c 1\n',
    'bad.txt': '- a b\n+ s c -2\n',
  });
  expect(graphstep('update out bad.txt')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('holds no results'),
  });
  expect(graphstep('run kcore,sssp roads.txt --source s --out out').status).toBe(0);
  const [first, cores, summary] = [rows('out/sssp.csv'), read('out/kcore.csv'), read('out/summary.json')];

  const refused = graphstep('update out bad.txt');
  expect(refused).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/bad\.txt, line 2: the weight -2 is negative/),
  });
  expect([rows('out/sssp.csv'), read('out/summary.json')]).toEqual([first, summary]);

  const updated = graphstep('update out - --method inc', '- a b\n');
  expect(updated.stdout).toMatch(/^batch 1 +0 insertions, 1 deletion\n.*\nsssp +4 reached from s.*2 distances changed/);
  expect(rows('out/sssp.csv')).toEqual([
    ['a', '1', 's'],
    ['b', '5', 's'],
    ['c', '6', 'b'],
    ['s', '0', ''],
  ]);
  expect(read('out/sssp-changes.csv')).toMatch(/^vertex,distance,parent,previous_distance\n/);
  expect(rows('out/sssp-changes.csv')).toEqual([
    ['b', '5', 's', '2'],
    ['c', '6', 'b', '3'],
  ]);
  expect(read('out/kcore.csv')).toBe(cores);
  expect(JSON.parse(read('out/summary.json'))).toMatchObject({
    run: JSON.parse(summary).run,
    graph: { edges: 3 },
    update: { number: 1, batch: 'standard input' },
    analyses: { kcore: { maxCore: 2 }, sssp: { method: 'inc', changed: 2 } },
  });

  expect(graphstep('snapshot out').stdout).toBe('0000  4 vertices, 4 edges\n0001  4 vertices, 3 edges\n');
  expect(graphstep('snapshot out 0').status).toBe(0);
  expect(rows('out/snapshot-0000/sssp.csv')).toEqual(first);
});

test('a new run sets the last history aside, says where, and never drops batches for a run without any', () => {
  const { graphstep, rows, read, cwd } = workspace({ 'roads.txt': 's a 1\na b 1\n' });
  const runAgain = () => graphstep('run sssp roads.txt --source s --out out').stderr;
  const homeIn = (told) => /graphstep snapshot (\S+)/.exec(told)[1];
  expect(runAgain()).toBe('');
  graphstep('update out -', '+ b c 1\n');
  const updated = rows('out/sssp.csv');

  const home = homeIn(runAgain());
  expect(JSON.parse(read('out/summary.json')).warnings).toEqual([expect.stringContaining('with 2 snapshots')]);
  expect(runAgain()).toContain(`was dropped. An older one that had is in ${home}`);
  expect(graphstep(`snapshot ${home} 1 --out back`).status).toBe(0);
  expect(rows('back/sssp.csv')).toEqual(updated);
  expect(graphstep(`update ${home} -`, '+ c d 1\n').stdout).toMatch(/^batch 2 /);

  graphstep('update out -', '- a b\n');
  const next = homeIn(graphstep('run kcore roads.txt --out out').stderr);
  expect(graphstep(`snapshot ${next}`).stdout).toBe('0000  3 vertices, 2 edges\n0001  3 vertices, 1 edge\n');
  expect(fs.existsSync(path.join(cwd, home, '.graphstep'))).toBe(false);
});
