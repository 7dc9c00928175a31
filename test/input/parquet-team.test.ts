import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import fc from 'fast-check';
import { parquetMetadata } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { afterAll, expect, test, vi } from 'vitest';
import { rangeOfChunk } from '../../functions/ingest/read/parquet/rows.ts';
import { TeamPages } from '../../functions/ingest/read/parquet/team-pages.ts';
import { Workshop } from '../../functions/ingest/whole/workshop.ts';
import { Team } from '../../functions/wasm/team.ts';
import { askDuckDb } from '../support/duckdb.ts';
import { checkProperty } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-team-'));
afterAll(() => fs.rmSync(folder, { recursive: true }));

const UNTOUCHED = -7;

function chunkOf(data: number[], { type, nullable, ...options }) {
  const values = type === 'INT64' ? data.map(BigInt) : data;
  const file = parquetWriteBuffer({ columnData: [{ name: 'id', type, nullable, data: values }], ...options });
  const stored = parquetMetadata(file).row_groups[0].columns[0].meta_data;
  const bytes = new Uint8Array(file.slice(...rangeOfChunk(stored)));
  return { bytes, rows: data.length, isOptional: nullable, codec: stored.codec, codecs: compressors };
}

/** The column, if it was read. Nothing beside it may have been written. */
function readColumn(chunk, type: string) {
  const shop = new Workshop({ team: (arena, kernels) => new Team(arena, kernels, 1) }, 1e4, 0);
  const ends = shop.arena.blank(Int32Array, 2 * chunk.rows + 64).fill(UNTOUCHED);
  const isRead = new TeamPages(shop).read(chunk, type === 'INT64' ? 8 : 4, ends.subarray(1));
  const isOwn = (at: number) => at % 2 === 1 && at < 2 * chunk.rows;
  expect(ends.every((value, at) => isOwn(at) || value === UNTOUCHED)).toBe(true);
  expect(shop.arena.blank(Uint8Array, 1 << 12).every((byte) => byte === 0)).toBe(true);
  return isRead ? [...ends.filter((_, at) => isOwn(at))] : undefined;
}

const columns = fc
  .constantFrom(0, 5, 300, 2 ** 31 - 1)
  .chain((most) => fc.array(fc.nat(most), { minLength: 1, maxLength: 900, size: 'max' }));
const ways = fc.record({
  type: fc.constantFrom('INT32', 'INT64'),
  codec: fc.constantFrom('SNAPPY', 'UNCOMPRESSED'),
  nullable: fc.boolean(),
  pageSize: fc.integer({ min: 16, max: 4000 }),
});

test('plain and indexed pages of small integers are read into one end of the rows', () =>
  checkProperty(
    fc.property(columns, ways, (data, way) => {
      expect(readColumn(chunkOf(data, way), way.type)).toEqual(data);
    }),
    100,
  ));

test('no damage makes the kernel fail, or write outside its rows', () =>
  checkProperty(
    fc.property(columns, ways, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1 }), (data, way, faults) => {
      const chunk = chunkOf(data, way);
      for (const [at, byte] of faults) chunk.bytes[at % chunk.bytes.length] = byte;
      expect(readColumn(chunk, way.type)?.every((code) => code >= 0)).not.toBe(false);
    }),
    400,
  ));

test.each([
  ['(i % 50)::INTEGER', 'hash(i) % 900', [true, true, true, true]],
  ['i // 3', 'CASE WHEN i = 4500 THEN 2147483648 ELSE i END', [true, true, true, false]],
  ['i - 1', 'i // 7', [false, false, false, false]],
])('a lone piece builds the graph of %s and %s from Parquet as from text', async (source, target, taken) => {
  const select = `SELECT ${source} AS source, ${target} AS target FROM range(5000) t(i)`;
  const [parquet, text] = ['edges.parquet', 'edges.csv'].map((name) => path.join(folder, name));
  await askDuckDb(`COPY (${select}) TO '${parquet}' (FORMAT parquet, ROW_GROUP_SIZE 4096)`);
  await askDuckDb(`COPY (${select}) TO '${text}'`);
  const read = vi.spyOn(TeamPages.prototype, 'read');
  const coresOf = async (file: string) => (await runJob('kcore', fs.readFileSync(file))).tables.kcore;
  expect(await coresOf(parquet)).toEqual(await coresOf(text));
  expect(read.mock.results.map(({ value }) => value)).toEqual(taken);
  read.mockRestore();
});
