import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { fetchResults } from '../../functions/delivery/download.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { collect } from '../../functions/engine/read-ahead.ts';
import { encodeParquet } from '../../functions/results/parquet/encode.ts';
import { readTableFile } from '../../lib/rows.ts';
import { workspace } from '../support/command.ts';
import { askDuckDb } from '../support/duckdb.ts';
import { runWorkflow } from '../support/run-workflow.ts';

const columns = [
  { name: 'id, "quoted"', type: 'text' },
  { name: 'n', type: 'integer' },
  { name: 'x', type: 'real' },
] as const;

function saved(csv: string) {
  const { cwd } = workspace({ 't.parquet': Buffer.concat(encodeParquet(columns, Buffer.from(`a,b,c\n${csv}`))) });
  const rows = async () =>
    (await collect(readTableFile(new FolderStore(cwd), 't.parquet', columns))).map(Object.values);
  return { file: `'${cwd}/t.parquet'`, rows };
}

test('DuckDB and the library read every kind of cell exactly', async () => {
  const { file, rows } = saved(
    '007,9007199254740993,Infinity\n"a,""b""\n東",-9223372036854775808,\n,,0.1\n\ufeffx,4294967296,-1e-7\n',
  );
  expect(await askDuckDb(`FROM ${file}`)).toEqual({
    types: ['VARCHAR', 'BIGINT', 'DOUBLE'],
    rows: [
      ['007', 9007199254740993n, Infinity],
      ['a,"b"\n東', -(2n ** 63n), null],
      [null, null, 0.1],
      // DuckDB's client drops the mark as it decodes.
      ['x', 2n ** 32n, -1e-7],
    ],
  });
  expect((await askDuckDb(`SELECT strlen(#1) FROM ${file} WHERE x < 0`)).rows).toEqual([[4n]]);
  expect(await rows()).toEqual([
    ['007', '9007199254740993', Infinity],
    ['a,"b"\n東', '-9223372036854775808', null],
    [null, null, 0.1],
    ['\ufeffx', 2 ** 32, -1e-7],
  ]);
  expect(() => saved('a,1.5,1\n')).toThrow('The column n holds 1.5');
});

test('a table may have no rows, or several row groups', async () => {
  const empty = saved('');
  expect(await askDuckDb(`FROM ${empty.file}`)).toEqual({ types: ['VARCHAR', 'BIGINT', 'DOUBLE'], rows: [] });
  expect(await empty.rows()).toEqual([]);
  const { file } = saved('a,1,\n,2,0.5\nb,,1\n'.repeat(50_001));
  expect((await askDuckDb(`SELECT count(#1), count(n), sum(n), sum(x) FROM ${file}`)).rows).toEqual([
    [100_002n, 100_002n, 150_003n, 75_001.5],
  ]);
});

test('a workflow reads its own Parquet, and its parts join into files with the rows of the CSV', async () => {
  const edges = 'a b 1\nb c 2\nc a 0.5\nc d 1\nx y 3\n';
  const steps = [
    { type: 'sssp', source: 'a' },
    { type: 'cdf', table: 'sssp' },
    { type: 'query', sql: 'SELECT vertex, parent FROM sssp WHERE distance < 1.2' },
    { type: 'subgraph', vertices: 'query' },
  ];
  const found: unknown[] = [];
  for (const format of ['csv', 'parquet']) {
    const { store } = await runWorkflow(steps, { edges }, { shards: 2, 'table-format': format });
    const { cwd } = workspace();
    const { tables } = await fetchResults(store, 'run', cwd);
    expect(tables.sssp.parts).toEqual(Array(2).fill(expect.stringMatching(`\\.${format}$`)));
    expect(fs.readFileSync(path.join(cwd, 'report.html'), 'utf8')).toContain(`subgraph.${format}`);
    const read = ([name, table]) => collect(readTableFile(new FolderStore(cwd), `${name}.${format}`, table.columns));
    found.push(await Promise.all(Object.entries(tables).map(read)));
    expect((await askDuckDb(`SELECT count(*) FROM '${cwd}/sssp.${format}'`)).rows).toEqual([[6n]]);
  }
  expect(found[1]).toEqual(found[0]);
});
