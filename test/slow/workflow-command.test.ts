import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot, workspace } from '../support/command.ts';

const edges = 'source target\na b\nb c\nc a\nx y\n';
const steps = [
  { type: 'largest-component', name: 'main', keep: true },
  { type: 'query', name: 'named', sql: 'SELECT name FROM main JOIN names ON id = source GROUP BY name' },
];

test('a workflow file finds its side tables beside it, and a later run starts from its graph', () => {
  const { cwd, graphstep, rows } = workspace({ 'in.txt': edges, 'other.csv': 'id,name\na,Alf\n' });
  fs.mkdirSync(path.join(cwd, 'flows'));
  fs.writeFileSync(
    path.join(cwd, 'flows/f.json'),
    `\ufeff${JSON.stringify({ tables: { names: 'names.csv' }, steps })}`,
  );
  fs.writeFileSync(path.join(cwd, 'flows/names.csv'), 'id,name\na,Ada\nb,Bo\nx,Xi\n');
  const { stdout } = graphstep('run flows/f.json in.txt');
  expect(stdout).toMatch(/^main +3 vertices, 3 edges\nnamed +2 rows$/m);
  expect(stdout).toMatch(/^kept +graphstep-results.in-f.graphs.main.$/m);
  expect(rows('graphstep-results/in-f/named.csv')).toEqual([['Ada'], ['Bo']]);

  const again = 'run flows/f.json graphstep-results/in-f/graphs/main --table names=other.csv --out';
  // In its own folder, the new graph would replace the one that the run reads.
  expect(graphstep(`${again} graphstep-results/in-f`).stderr).toMatch(/reads graphstep-results.in-f.graphs.main/);
  expect([graphstep(`${again} next`).status, rows('next/named.csv')]).toEqual([0, [['Alf']]]);
});

test('a resumed run with a side file keeps its graph, and shortest paths from that can be updated', () => {
  const { graphstep, rows } = workspace({
    'in.txt': edges,
    'seeds.csv': 'vertex,team\na,red\nx,blue\n',
    batch: '+ c x\n',
  });
  expect(graphstep('run communities in.txt --seeds seeds.csv --keep-graph --max-supersteps 3 --out first').status).toBe(
    1,
  );
  graphstep('resume first --max-supersteps 99');
  expect(rows('first/communities.csv').join(' ')).toBe('a,red b,red c,red x,blue y,blue');
  graphstep('run sssp first/graphs/input --source a --out paths');
  graphstep('update paths batch');
  expect(rows('paths/sssp.csv').join(' ')).toBe('a,0, b,1,a c,1,a x,2,c y,3,x');
});

test.each([
  ['run none.json in.txt', 'The workflow none.json does not exist.'],
  ['run broken.json in.txt', 'The workflow broken.json is not JSON'],
  ['run plain.json', 'Name the input'],
  ['run random.json in.txt', 'No step of the workflow takes the input'],
  ['run communities in.txt --seeds none.csv', 'none.csv does not exist.'],
  ['run plain.json in.txt --table names', '--table must be a name and a file'],
])('%s is refused with its cause', (args, message) => {
  const [plain, random] = ['info', 'generate'].map((type) => JSON.stringify({ steps: [{ type }] }));
  const { graphstep } = workspace({ 'in.txt': edges, 'broken.json': '{', 'plain.json': plain, 'random.json': random });
  expect(graphstep(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test("the library's declarations type a caller's code", () => {
  const caller = `
    import { type Row, runAnalyses, runWorkflow } from './types/lib/index.js';
    const { summary, rows } = await runAnalyses(['kcore'], { input: 'in.txt', out: 'out', options: { k: 2 } });
    export const core: number = summary.analyses.kcore.maxCore;
    export const table: AsyncIterable<Row> = rows('kcore');
    // @ts-expect-error
    export const wrong: string = summary.analyses.kcore.maxCore;
    // @ts-expect-error
    summary.analyses.pagerank;
    // @ts-expect-error
    await runWorkflow({ steps: [{ name: 'untyped' }] }, { out: 'out' });`;
  const { cwd } = workspace({ 'caller.ts': caller, 'package.json': '{"type":"module"}' });
  fs.symlinkSync(path.join(projectRoot, 'node_modules'), path.join(cwd, 'node_modules'));
  const tsc = (...args: string[]) => execFileSync('npx', ['--no-install', 'tsc', ...args], { cwd, encoding: 'utf8' });
  tsc('--project', path.join(projectRoot, 'tsconfig.types.json'), '--outDir', 'types');
  expect(tsc('caller.ts', '--noEmit', '--strict', '--module', 'nodenext', '--types', 'node')).toBe('');
});
