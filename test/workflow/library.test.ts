import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { InputError, runAnalyses, runWorkflow } from '../../dist/lib/index.js';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { readTableFile } from '../../lib/rows.ts';
import { workspace } from '../support/command.ts';

async function all<T>(rows: AsyncIterable<T>) {
  const list: T[] = [];
  for await (const row of rows) list.push(row);
  return list;
}

test('the built library runs a workflow with no input, and analyses on the graph that it kept', async () => {
  const { cwd } = workspace();
  const stages = new Set<string>();
  const steps = [{ type: 'generate', name: 'random', scale: 4, keep: true, export: true }];
  const first = await runWorkflow(
    { steps },
    { out: path.join(cwd, 'first'), onStatus: ({ stage }) => stages.add(stage) },
  );
  expect(stages).toContain('random');
  const edges = await all(first.rows('random'));

  const { summary, rows } = await runAnalyses(['degrees'], {
    input: first.graphs.random,
    out: path.join(cwd, 'second'),
  });
  expect(summary.graph.edges).toBe(edges.length);
  const degreeOf = (vertex: string) =>
    edges.filter(({ source, target }) => source === vertex || target === vertex).length;
  const degrees = await all(rows('degrees'));
  expect(degrees).toHaveLength(summary.graph.vertices);
  expect(degrees).toEqual(degrees.map(({ vertex }) => ({ vertex, degree: degreeOf(vertex) })));
  expect(() => rows('kcore')).toThrow('The run has no table "kcore". It has: degrees.');
  await expect(runAnalyses(['kcore'], { input: 'x', out: cwd, options: { k: -1 } })).rejects.toBeInstanceOf(InputError);
});

test('edges in memory need no file and no out, and keep their ids exactly', async () => {
  async function* edges() {
    yield [' a,"b"\n', 7, 0.5];
    yield { source: 7n, target: '#007', weight: 2 };
  }
  const options = { source: 7, 'table-format': 'parquet' };
  const { rows, files, close } = await runAnalyses(['sssp'], { input: edges(), options });
  expect((await all(rows('sssp'))).sort((a, b) => a.distance - b.distance)).toEqual([
    { vertex: '7', distance: 0, parent: null },
    { vertex: ' a,"b"\n', distance: 0.5, parent: '7' },
    { vertex: '#007', distance: 2, parent: '7' },
  ]);
  close();
  expect(fs.existsSync(path.dirname(files.sssp))).toBe(false);
});

test.each([
  [[], 'The input has no edges.'],
  [['a b'], 'Edge 1 is "a b".'],
  [[{ from: 1, to: 2 }], 'Edge 1 has the source undefined.'],
  [[[1, 2.5]], 'Edge 1 has the target 2.5.'],
  [[[1, 2, Number.NaN]], 'Edge 1 has the weight NaN.'],
  [
    [
      [1, 2, 1],
      [2, 3],
    ],
    'Edge 2 has no weight, unlike the first.',
  ],
  [{ edges: [] }, 'Give "input" a path'],
])('the edges %j are refused', (input, message) => expect(runAnalyses(['kcore'], { input })).rejects.toThrow(message));

test('rows are typed, and stay whole across the chunks of a file', async () => {
  const long = `${'a "b",\n'.repeat(900_000)}`;
  const { cwd } = workspace({
    t: `id,n,x\n007,9007199254740993,Infinity\n"${long.replaceAll('"', '""')}",1,\nz,-2,1e-7\n`,
  });
  const columns = [
    { name: 'id', type: 'text' },
    { name: 'n', type: 'integer' },
    { name: 'x', type: 'real' },
  ] as const;
  expect(await all(readTableFile(new FolderStore(cwd), 't', columns))).toEqual([
    { id: '007', n: '9007199254740993', x: Infinity },
    { id: long, n: 1, x: null },
    { id: 'z', n: -2, x: 1e-7 },
  ]);
});
