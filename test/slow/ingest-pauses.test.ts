import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { read, refusalOf } from '../input/read.ts';

/** Over 2 MB, in rows that are long, so that there are few. Each has a quoted line break. */
const rows = Array.from(
  { length: 2200 },
  (_, i) => `v${i % 700},${(i * 7) % 901},${i / 4},"${`é😀${(i * i) % 97}`.repeat(130)}\n1,2"\n`,
);
const table = `from,to,weight,note\n${rows.join('')}`;
const packed = gzipSync(table, { level: 1 });
const numbers = Array.from({ length: 18_000 }, (_, i) => i);
const padding = ' '.repeat(2000);
const ring = numbers.slice(1, 1201);

test.each([
  ['plain text', table],
  ['gzip of several members, padded', Buffer.concat([packed, gzipSync(''), gzipSync('a,b,1,x\n'), Buffer.alloc(9)])],
  ['zip', zipSync({ 'a.csv': Buffer.from(table) }, { level: 1 })],
  ['zip without compression', zipSync({ 'a.csv': Buffer.from(table) }, { level: 0 })],
  ['gzip of UTF-16', gzipSync(Buffer.from(`\ufeff${table}`, 'utf16le').swap16(), { level: 1 })],
  ['many parts', Object.fromEntries(numbers.slice(0, 40).map((i) => [`p${i}`, `a${i} b${i % 7}\n`]))],
  ['Pajek', `*Vertices 1300\n*Arcs\n1 2\n*Edges\n${ring.map((v) => `${v} ${v + 1}${padding}\n`).join('')}`],
  ['METIS', `1200 600\n${ring.map((v) => `${v % 2 ? v + 1 : v - 1}${padding}\n`).join('')}`],
  [
    'Parquet',
    new Uint8Array(
      parquetWriteBuffer({
        rowGroupSize: 6000,
        columnData: [
          { name: 'src', data: numbers.map((i) => `v${i % 50}`) },
          { name: 'dst', data: numbers, type: 'INT32' },
        ],
      }),
    ),
  ],
])('%s gives the same rows when its readers have no time', async (name, content) => {
  // With little memory, unpacked text takes several objects, but Pajek's long lines take many pieces.
  const memory = name === 'Pajek' ? 1024 : 128;
  const { supersteps, ...unhurried } = await read(content, { memory });
  const paused = await read(content, { memory, seconds: 0 });
  expect(paused.supersteps).toBeGreaterThan(supersteps);
  expect({ ...paused, supersteps: undefined }).toEqual(unhurried);
});

test.each([
  ['a bad row', gzipSync(`${table}a\n`, { level: 1 }), /line 4402: the row "a" has 1 field/],
  ['a truncated gzip', packed.subarray(0, -3), /truncated/],
  ['a wrong checksum', packed.map((byte, i) => (i === packed.length - 6 ? byte ^ 1 : byte)), /damaged gzip/],
])('%s is found after a pause', async (_, content, message) => {
  expect(await refusalOf(content, { seconds: 0, shards: 2 })).toMatch(message);
});
