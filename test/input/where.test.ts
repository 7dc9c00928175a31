import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { read, refusalOf } from './read.ts';

const seed = Number(process.env.GRAPHSTEP_SEED ?? 1);
const maybe = <T>(values: fc.Arbitrary<T>) => fc.option(values, { freq: 6 });
const amounts = fc.integer({ min: -8, max: 8 }).map((quarters) => quarters / 4);
const counts = fc.constantFrom(-1n, 0n, 2n, 10n, 2n ** 53n, 2n ** 53n + 1n);
const days = fc.constantFrom('2023-12-31', '2024-01-01', '2024-02-29', '2024-10-02');
const kinds = fc.constantFrom('card', 'Card', 'wire', "o'k", 'a,"b"\nc', '10', '9', 'é', '😀', '\uff5e', 'a.c', 'abc');
const rows = fc.array(fc.tuple(maybe(amounts), maybe(counts), maybe(days), maybe(kinds)), {
  minLength: 1,
  maxLength: 25,
  size: 'max',
});

const text = (value: unknown) => (value === null ? 'NULL' : `'${String(value).replaceAll("'", "''")}'`);
const signs = fc.constantFrom('=', '<>', '!=', '<', '<=', '>', '>=');
const negation = fc.constantFrom('', 'NOT ');
const about = (column: string, value: fc.Arbitrary<unknown>) =>
  fc.oneof(
    fc.tuple(signs, value).map(([sign, a]) => `${column} ${sign} ${a}`),
    fc.tuple(signs, value).map(([sign, a]) => `${a} ${sign} ${column}`),
    fc.tuple(negation, value, value).map(([not, a, b]) => `${column} ${not}BETWEEN ${a} AND ${b}`),
    fc.tuple(negation, value, maybe(value)).map(([not, a, b]) => `${column} ${not}in (${a}, ${b})`),
    negation.map((not) => `${column} IS ${not}NULL`),
  );
const patterns = fc
  .array(fc.constantFrom('%', '%', '_', 'a', 'c', '.', 'ard'), { maxLength: 4 })
  .map((parts) => parts.join(''));
const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      about('amount', amounts),
      about('"a count"', counts),
      about('Day', days.map(text)),
      about('kind', kinds.map(text)),
      signs.map((sign) => `amount ${sign} "a count"`),
      fc
        .tuple(negation, fc.constantFrom('LIKE', 'ILIKE'), patterns)
        .map(([not, like, a]) => `kind ${not}${like} '${a}'`),
    ),
    fc.tuple(tie('condition'), fc.constantFrom('AND', 'or'), tie('condition')).map((parts) => parts.join(' ')),
    fc.tuple(negation, tie('condition')).map(([not, inner]) => `${not}(${inner})`),
  ),
}));

const NAMES = ['src', 'dst', 'amount', 'a count', 'day', 'kind'];
const TYPES = ['INT32', 'INT32', 'DOUBLE', 'INT64', 'TIMESTAMP', 'STRING'];
const writers = {
  csv: (table) =>
    [NAMES, ...table]
      .map((row) => `${row.map((cell) => (cell === null ? '' : `"${String(cell).replaceAll('"', '""')}"`))}\n`)
      .join(''),
  jsonLines: (table) =>
    table
      .map(
        (row) =>
          `{${row.map((cell, i) => `"${NAMES[i]}":${typeof cell === 'string' ? JSON.stringify(cell) : cell}`)}}\n`,
      )
      .join(''),
  parquet(table) {
    const cellsOf = (i: number) => table.map((row) => (NAMES[i] === 'day' && row[i] ? new Date(row[i]) : row[i]));
    const columnData = NAMES.map((name, i) => ({ name, type: TYPES[i], data: cellsOf(i) }));
    return new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 7 }));
  },
};

test.each(Object.keys(writers))('keeps the rows of %s that DuckDB keeps, at any split points', async (format) => {
  const database = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
  const property = fc.asyncProperty(rows, condition, fc.integer({ min: 1, max: 5 }), async (cells, where, shards) => {
    const table = cells.map((row, i) => [i, i + 1, ...row]);
    await database.run(`CREATE OR REPLACE TABLE t (src INT, dst INT, amount DOUBLE, "a count" BIGINT, day DATE, kind TEXT);
      INSERT INTO t VALUES ${table.map((row) => `(${row.map(text)})`)}`);
    const kept = (await database.runAndReadAll(`SELECT src || '>' || dst FROM t WHERE ${where}`)).getRows().flat();
    const { edges, summary } = await read(writers[format](table), { where, shards, weight: 'none' });
    expect([edges, summary.filteredRows]).toEqual([kept.sort(), table.length - kept.length]);
  });
  await fc.assert(property, { seed, numRuns: Number(process.env.GRAPHSTEP_RUNS ?? 30) });
  database.closeSync();
});

test.each([
  ['column3 > 5', '1 2 9\n2 3 1\n'],
  ['weight > 5', 'p sp 3 2\na 1 2 9\na 2 3 1\n'],
  ["at < '2024-03-14 10:00'", 'from,to,at\n1,2,13/03/2024\n2,3,"Mar 15, 2024"\n3,4,2024-03-14T09:30:00-01:00\n'],
  ["n <> 'n/a' AND n > 0", 'from,to,n\n1,2,1\n2,,n/a\n'],
  ['paid', 'from,to,paid\n1,2,TRUE\n2,3,false\n'],
])('%s keeps the first row', async (where, content) => {
  expect(await read(content, { where, weight: 'none', shards: 2 })).toMatchObject({ edges: ['1>2'], warnings: [] });
});

test.each([
  ['price > 3', /no column "price" for --where. Its columns are "from", "to", "n", "day"/],
  ['n > 3', /line 3: for --where, the n "many" is not a number.*--skip-bad-rows/],
  ["day > '2024-01-01'", /line 2: .*"03\/04\/2024" could be two dates/],
  ["day > '2024-02-30'", /"2024-02-30" is not a date/],
  ['n >', /needs a column, a number or 'text' in single quotes at its end/],
  ['n > 1; DROP TABLE t', /needs AND, OR or a comparison at ;/],
  [`${'('.repeat(200)}n`, /nested more than 100/],
])('refuses condition %#', async (where, message) => {
  expect(await refusalOf('from,to,n,day\na,b,1,03/04/2024\nb,c,many,\n', { where, shards: 2 })).toMatch(message);
});
