import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot, workspace } from '../support/command.ts';
import { runJob } from '../support/run-job.ts';

function compile(...files: string[]) {
  const compilerOptions = { typeRoots: [path.join(projectRoot, 'node_modules/@types')] };
  const config = { extends: path.join(projectRoot, 'tsconfig.json'), compilerOptions, include: [], files };
  const { cwd } = workspace({ 'tsconfig.json': JSON.stringify(config) });
  const { status, stdout } = spawnSync('npx', ['tsc', '--project', cwd], { cwd: projectRoot, encoding: 'utf8' });
  return { status, stdout };
}

test('the compiler refuses wrong names, options and row types, and takes what worked with 0.1.0', () => {
  expect(compile(path.join(projectRoot, 'test/slow/typed-calls.ts'))).toEqual({ status: 0, stdout: '' });
});

test('the row types are those of the tables that runs write', async () => {
  const edges = '1 2\n2 3\n3 1\n3 4\n4 1\n4 5\n';
  const plain =
    'kcore,ktruss,degrees,simplify,components,pagerank,communities,entropy,embed,links,betweenness,closeness,similar';
  const runs = [
    await runJob(plain, edges),
    await runJob('degrees,simplify,pagerank,sssp', edges, { directed: true, source: ['1', '2'] }),
    await runJob('triangles,maximal-cliques,rectangles,sphere,cliques', edges, {
      list: true,
      k: 3,
      center: '1',
      radius: 1,
    }),
  ];
  const tables = runs.flatMap(({ summary }) => Object.entries<{ columns }>(summary.tables));
  const lines = tables.map(([table, { columns }], i) => {
    const row = Object.fromEntries(columns.map(({ name, type }) => [name, type === 'text' ? 'id' : 1]));
    return `const row${i} = ${JSON.stringify(row)};\nrow${i} satisfies RowOf<'${table}'>;`;
  });
  const file = path.join(workspace().cwd, 'rows.mts');
  const imports = `import type { RowOf } from ${JSON.stringify(path.join(projectRoot, 'lib/index.ts'))};`;
  fs.writeFileSync(file, [imports, ...lines].join('\n'));
  expect(lines.length).toBeGreaterThan(20);
  expect(compile(file)).toEqual({ status: 0, stdout: '' });
});
