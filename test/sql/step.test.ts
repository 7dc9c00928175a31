import { expect, test } from 'vitest';
import { queryOptions } from '../../functions/sql/step.ts';
import { query, table } from './tables.ts';

const sssp = table(
  'vertex:text distance:real parent:text',
  '007,0,\n7,1.5,007\n',
  '"a,""b""\r\nc",Infinity,\n NULL ,1e-7,7\n',
);

test('ids stay exact, across parts, and the result has types', async () => {
  const { columns, rows } = await query('SELECT *, distance > 1 AS far, 2 AS n FROM sssp ORDER BY distance', { sssp });
  expect(columns).toBe('vertex:text distance:real parent:text far:text n:integer');
  expect(rows).toEqual([
    ['007', '0', '', 'false', '2'],
    [' NULL ', '1e-7', '7', 'false', '2'],
    ['7', '1.5', '007', 'true', '2'],
    ['a,"b"\r\nc', 'Infinity', '', 'true', '2'],
  ]);
});

test('tables join, under either spelling of their names', async () => {
  const tables = { sssp, 'full-names': table('id:text name:text', '7,seven\n007,bond\n') };
  const sql =
    'SELECT a.name, b.name FROM sssp JOIN full_names a ON a.id = vertex JOIN "full-names" b ON b.id = parent;';
  const { columns, rows } = await query(`${sql.replace('sssp', '(FROM sssp WHERE distance > 1)')} -- why`, tables);
  expect(columns).toBe('name:text name_1:text');
  expect(rows).toEqual([['seven', 'bond']]);
});

test.each([
  ['integer', 2n ** 53n + 1n, 'integer'],
  ['text', 10n ** 30n + 1n, 'text'],
  ['text', 10n ** 60n + 1n, 'text'],
])('a count declared as %s, %s, sorts and sums exactly', async (type, count, sumType) => {
  const cliques = table(`size:integer count:${type}`, `3,9\n4,${count}\n`);
  const sql = 'SELECT sum(count) AS total, (SELECT size FROM cliques ORDER BY count DESC LIMIT 1) AS most FROM cliques';
  expect(await query(sql, { cliques })).toMatchObject({
    columns: `total:${sumType} most:integer`,
    rows: [[`${count + 9n}`, '4']],
  });
});

test('an empty result keeps its header, and a lone NULL its row', async () => {
  expect(await query('FROM sssp LIMIT 0', { sssp })).toMatchObject({ parts: 1, rows: [] });
  const parents = table('parent:text', '\na\n\n');
  expect((await query('SELECT count(*), count(parent) FROM parents', { parents })).rows).toEqual([['3', '1']]);
});

test('a long result is written in parts, in order', async () => {
  const sql = `SELECT i, repeat('x', 700) FROM range(5000) t(i) ORDER BY i DESC`;
  const { rows, parts } = await query(sql, {}, { workerMemoryMb: 128 });
  expect(parts).toBeGreaterThan(1);
  expect(rows.map(([i]) => Number(i))).toEqual(Array.from({ length: 5000 }, (_, at) => 4999 - at));
});

test('a query that fails after many rows fails the step', async () => {
  const sql = `SELECT CASE WHEN i = 900000 THEN error('late') ELSE i END FROM range(1000000) t(i)`;
  await expect(query(sql, {})).rejects.toThrow('late');
});

test('a named query finds its table by its columns', async () => {
  const cores = table('vertex:text core:integer', 'a,2\nb,10\nc,2\nd,2\n');
  const named = { named: 'core-distribution' };
  expect((await query(named, { sssp, cores })).rows.join(' ')).toBe('2,3,0.75 10,1,1');
  await expect(query(named, { sssp })).rejects.toThrow('there is none: run kcore');
  await expect(query(named, { a: cores, b: cores })).rejects.toThrow('a and b have them');
});

test.each([{}, { sql: 'FROM t', named: 'top-rank' }, { named: 'constructor' }, { sql: ' ' }])(
  'the options %o are refused',
  (options) => expect(queryOptions.safeParse(options).success).toBe(false),
);
