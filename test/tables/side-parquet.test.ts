import fs from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { workspace } from '../support/command.ts';
import { askDuckDb } from '../support/duckdb.ts';
import { runWorkflow } from '../support/run-workflow.ts';

const edges = '1 2\n2 3\n';
const parquet = (columns) => {
  const columnData = Object.entries(columns).map(([name, data]) => ({ name, data }));
  return new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 1 }));
};

async function read(files, file, harness = {}) {
  const workflow = { tables: { side: file }, steps: [{ type: 'info', table: 'side' }] };
  const { columns, preview } = (await runWorkflow(workflow, { edges, ...files }, {}, harness)).summary.analyses.info;
  return [columns.map(({ name, type }) => `${name} ${type}`).join(', '), ...preview.rows];
}

test('a Parquet side table keeps its types, and its ids are text', async () => {
  const file = `${workspace().cwd}/t.parquet`;
  await askDuckDb(`COPY (
    SELECT 1 id, '12' zip, 5::BIGINT n, 1.50::DECIMAL(9,2) price, true ok, DATE '2024-02-29' "day", [1, 2]::BIGINT[] tags,
      {'a': 'x'} more, 18446744073709551615::UBIGINT wide, 'nan'::DOUBLE score
    UNION ALL BY NAME SELECT 2 id) TO '${file}'`);
  expect(await read({ t: fs.readFileSync(file) }, 't')).toEqual([
    'id text, zip text, n integer, price real, ok text, day text, tags text, more text, wide text, score real',
    ['1', '12', 5, 1.5, 'true', '2024-02-29', '[1,2]', '{"a":"x"}', '18446744073709551615', null],
    ['2', ...Array(9).fill(null)],
  ]);
});

test('a folder of parts is read by name, with its partition column, and goes on when time runs short', async () => {
  const files = {
    'people/year=2023/0.parquet': parquet({ id: ['a', 'b'], name: ['Ann', 'Bo'] }),
    'people/year=2024/0.parquet': parquet({ name: ['Cy'], id: ['c'] }),
  };
  expect(await read(files, 'people/', { platform: { workerSeconds: 0 } })).toEqual([
    'id text, name text, year integer',
    ['a', 'Ann', 2023],
    ['b', 'Bo', 2023],
    ['c', 'Cy', 2024],
  ]);
  const odd = { ...files, 'people/year=2024/1.parquet': parquet({ id: ['d'] }) };
  await expect(read(odd, 'people/')).rejects.toThrow("has the columns id, year, but the table's first file has");
  await expect(read({ t: files['people/year=2023/0.parquet'].subarray(0, 40) }, 't')).rejects.toThrow(/damaged/);
});

test('a column of booleans is an indicator', async () => {
  const chosen = parquet({ vertex: [1, 2, 3], on: [true, true, false] });
  const { tables } = await runWorkflow([{ type: 'subgraph', vertices: 'chosen' }], { edges, chosen });
  expect(tables.subgraph).toEqual([['1', '2']]);
});
