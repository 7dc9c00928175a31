import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { afterAll, expect, test } from 'vitest';
import { askDuckDb } from '../support/duckdb.ts';
import { checkProperty } from '../support/graphs.ts';
import { read, refusalOf } from './read.ts';

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-pages-'));
afterAll(() => fs.rmSync(folder, { recursive: true }));

async function writtenByDuckDb(select: string, options: string) {
  const file = path.join(folder, 'edges.parquet');
  await askDuckDb(`COPY (${select}) TO '${file}' (FORMAT parquet, ${options})`);
  return fs.readFileSync(file);
}

const spelt = (rows: unknown[][]) =>
  rows.flatMap(([u, v, weight]) => (`${u}` === `${v}` ? [] : `${u}>${v}=${Number(weight)}`)).sort();

test.each([
  ['(i % 50)::INTEGER', 'i::BIGINT', 'i::INTEGER', 'snappy'],
  ['hash(i)', '(hash(i % 300) >> 1)::BIGINT - 4611686018427387904', '(i / 7)::FLOAT', 'zstd'],
  ['md5((i % 9)::TEXT)', "repeat('é', 1 + i % 70) || i", '(i % 3) / 7', 'gzip'],
  ['(i % 40)::TEXT', '(i % 90)::UINTEGER * 40000000', 'i * 9007199254741', 'uncompressed'],
])('%s and %s, weighing %s, read as DuckDB reads them from %s', async (source, target, weight, codec) => {
  const select = `SELECT ${source} AS source, ${target} AS target, ${weight} AS weight FROM range(5000) t(i)`;
  const expected = spelt((await askDuckDb(select)).rows);
  for (const version of ['V1', 'V2']) {
    const file = await writtenByDuckDb(select, `COMPRESSION ${codec}, PARQUET_VERSION ${version}, ROW_GROUP_SIZE 4096`);
    expect((await read(file, { shards: 3 })).edges).toEqual(expected);
  }
});

const edgesOf64Bits = [0n, 10n ** 6n, 2n ** 31n, 2n ** 32n, 10n ** 12n, 2n ** 63n - 1n, -(2n ** 32n), -(2n ** 63n)];
const ids = fc.oneof(fc.bigInt(0n, 5n), fc.constantFrom(...edgesOf64Bits), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n));

test('pieces that begin and end inside pages and row groups have their own rows, and no other vertices', () =>
  checkProperty(
    fc.asyncProperty(
      fc.array(fc.tuple(ids, ids, fc.nat(3)), { minLength: 1, maxLength: 120, size: 'max' }),
      fc.record({ rowGroupSize: fc.integer({ min: 1, max: 90 }), pageSize: fc.integer({ min: 16, max: 200 }) }),
      fc.record({ shards: fc.integer({ min: 1, max: 5 }), nullable: fc.boolean() }),
      async (rows, sizes, { shards, nullable }) => {
        const columnData = [
          { name: 'source', type: 'INT64', nullable, data: rows.map(([u]) => u) },
          { name: 'target', type: 'STRING', nullable, data: rows.map(([, v]) => `${v}`) },
          { name: 'weight', type: 'DOUBLE', nullable, data: rows.map(([, , weight]) => weight) },
        ];
        const { edges, vertices } = await read(new Uint8Array(parquetWriteBuffer({ columnData, ...sizes })), {
          shards,
        });
        expect(edges).toEqual(spelt(rows));
        expect(vertices).toEqual([...new Set(rows.flatMap(([u, v]) => [`${u}`, `${v}`]))].sort());
      },
    ),
    40,
  ));

test('a bad row among whole pages is named, and leaves no vertex behind', async () => {
  const select = `SELECT 'u' || i AS source, CASE WHEN i <> 3000 THEN 'v' END AS target FROM range(5000) t(i)`;
  const file = await writtenByDuckDb(select, 'ROW_GROUP_SIZE 2048');
  expect(await refusalOf(file)).toMatch(/row 3,?001: the target is empty/);
  const { vertices } = await read(file, { 'skip-bad-rows': true });
  expect([vertices.length, vertices.includes('u3000')]).toEqual([5000, false]);
});

test.each(['zstd', 'gzip', 'snappy'])('a damaged page of %s is refused', async (codec) => {
  const file = await writtenByDuckDb(
    'SELECT i AS source, i + 1 AS target FROM range(999) t(i)',
    `COMPRESSION ${codec}`,
  );
  expect(await refusalOf(file.fill(255, 20, 60))).toMatch(/damaged/);
});
