import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../support/command.ts';
import { askDuckDb } from '../support/duckdb.ts';

const files = { 'roads.txt': 'a b 1\nb c 2\nx y 1\n', 'batch.txt': '+ a c 1\n' };
const tablesIn = (folder: string) => fs.readdirSync(folder).filter((name) => /csv|parquet/.test(name));
const refused = (message: string) => ({ status: 2, stderr: expect.stringContaining(message) });

test('updates and snapshots keep the format of their run, and a run in another format replaces it', async () => {
  const { cwd, graphstep } = workspace(files);
  const distanceIn = async (file) => (await askDuckDb(`SELECT distance FROM '${cwd}/${file}' WHERE vertex = 'c'`)).rows;
  expect(graphstep('run sssp,degrees roads.txt --source a --table-format parquet --out r').stdout).toContain(
    'sssp.parquet',
  );
  expect(graphstep('update r batch.txt --table-format csv')).toMatchObject(refused('keep that format'));
  expect(graphstep('update r batch.txt').status).toBe(0);
  expect(tablesIn(`${cwd}/r`)).toEqual(['degrees.parquet', 'sssp-changes.parquet', 'sssp.parquet']);
  expect(graphstep('snapshot r 0').status).toBe(0);
  expect([await distanceIn('r/snapshot-0000/sssp.parquet'), await distanceIn('r/sssp.parquet')]).toEqual([
    [[3]],
    [[1]],
  ]);
  expect(graphstep(['query', 'r', `SELECT degree, distance FROM vertices WHERE vertex = 'x'`]).stdout).toBe(
    'degree,distance\n1,Infinity\n',
  );
  expect(graphstep('run degrees roads.txt --out r').status).toBe(0);
  expect(tablesIn(`${cwd}/r`)).toEqual(['degrees.csv']);
});

test("a Parquet file of the user's, or one that the job reads, is never replaced", () => {
  const { cwd, graphstep, read } = workspace({ ...files, 'simplify.parquet': 'mine' });
  const run = (input, out) => graphstep(`run simplify ${input} --table-format parquet --out ${out}`);
  expect(run('roads.txt', '.')).toMatchObject(refused('simplify.parquet is in the way'));
  expect(read('simplify.parquet')).toBe('mine');
  expect(run('roads.txt', 'r').status).toBe(0);
  expect(run('r/simplify.parquet', 'r')).toMatchObject(refused('This job reads'));
  // Without the receipt, the summary vouches for the table.
  fs.rmSync(path.join(cwd, 'r/.graphstep'), { recursive: true });
  expect(run('roads.txt', 'r').status).toBe(0);
  fs.rmSync(path.join(cwd, 'r/.graphstep'), { recursive: true });
  fs.writeFileSync(path.join(cwd, 'r/simplify.parquet'), 'edited');
  expect(run('roads.txt', 'r')).toMatchObject(refused('is in the way'));
});

test('query --out writes CSV or typed Parquet, and spares the tables and, on an error, the earlier file', async () => {
  const { cwd, graphstep, read } = workspace({ ...files, 'names.csv': 'id,name\na,Ann\n' });
  graphstep('run degrees roads.txt --out r');
  const query = (out, sql = 'SELECT degree > 1 AS hub, sum(degree) AS total FROM degrees GROUP BY 1 ORDER BY 1') =>
    graphstep(['query', 'r', sql, '--table', 'names=names.csv', '--out', out]);
  expect(query('new/a.csv')).toMatchObject({ status: 0, stdout: '' });
  expect(query('new/a.csv', 'SELECT nothing').status).toBe(2);
  expect(read('new/a.csv')).toBe('hub,total\nfalse,4\ntrue,2\n');
  expect(query('new/a.parquet').status).toBe(0);
  expect(await askDuckDb(`FROM '${cwd}/new/a.parquet'`)).toEqual({
    types: ['BOOLEAN', 'BIGINT'],
    rows: [
      [false, 4n],
      [true, 2n],
    ],
  });
  expect(fs.readdirSync(`${cwd}/new`)).toEqual(['a.csv', 'a.parquet']);
  for (const out of ['r/degrees.csv', './names.csv']) expect(query(out)).toMatchObject(refused('one of the tables'));
  expect(query('a.xlsx')).toMatchObject(refused('.csv or .parquet'));
});
