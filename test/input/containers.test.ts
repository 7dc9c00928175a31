import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { openTable, sampleInput } from '../../functions/ingest/read/index.ts';
import { runJob } from '../support/run-job.ts';
import { everything, read, refusalOf, storeOf } from './read.ts';

const MB = 1 << 20;
const text = 'from,to\nZoë,東京\n東京,😀\n';
const edges = ['Zoë>東京', '東京>😀'];
const utf16 = (content: string) => Buffer.from(content, 'utf16le');
const zip = (files: Record<string, string>, level: 0 | 6 = 6) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)])), { level });
const flipped = (bytes: Uint8Array, at: number) => bytes.map((byte, i) => (i === at ? byte ^ 1 : byte));

/** The two lines of edges in `text` as two streams each, from `zstd` and from `bzip2`. */
const zstd = Buffer.concat(
  ['KLUv/QRYoQAAZnJvbSx0bwpab8OrLOadseS6rAqCbOqX', 'KLUv/QRYYQAA5p2x5LqsLPCfmIAKoVHf8g=='].map((part) =>
    Buffer.from(part, 'base64'),
  ),
);
const bzip2 = Buffer.concat(
  [
    'QlpoOTFBWSZTWb8opZwAAALTvQAQAAQAEAEClAAAAgAMIBAIAAUAIAAxTAATQoMh5TGo52WswHQFVSiufF3JFOFCQvyilnA=',
    'QlpoOTFBWSZTWVuOGaIAAAVQeYAQAARAAABCgAQgEAUAQAAgADEDQNAgAMj3NgjiQfF3JFOFCQW44Zog',
  ].map((part) => Buffer.from(part, 'base64')),
);

/** Over 2 MB, so that it is unpacked into blocks, with a line break inside every row. */
const longEdges = Array.from({ length: 2400 }, (_, i) => `${1000 + i}>${1001 + i}`);
const long = `from,to,note\n${longEdges.map((edge) => `${edge.replace('>', ',')},"${'é'.repeat(500)}\n1,2"\n`).join('')}`;

test.each([
  ['UTF-8 with a mark', `\ufeff${text}`],
  ['UTF-16', utf16(`\ufeff${text}`)],
  ['UTF-16 with no mark, big-endian', utf16(text).swap16()],
  ['UTF-32', new Uint8Array(Uint32Array.from(`\ufeff${text}`, (c) => c.codePointAt(0)).buffer)],
  ['gzip of several members', Buffer.concat([gzipSync(text.slice(0, 10)), gzipSync(''), gzipSync(text.slice(10))])],
  ['Zstandard of several frames', zstd],
  ['bzip2 of several streams', bzip2],
  ['gzip of UTF-16', gzipSync(utf16(`\ufeff${text}`))],
  ['zip', zip({ 'readme.html': '<html>', '__MACOSX/._a.csv': 'x', 'data/a.csv': text })],
  ['zip without compression', zip({ 'a.csv': text }, 0)],
])('reads %s', async (_, content) => {
  for (const shards of [1, 4]) expect(await read(content, { shards })).toMatchObject({ edges, warnings: [] });
});

test.each([
  ['gzip', gzipSync(long)],
  ['zip', zip({ 'a.csv': long })],
  ['UTF-16', utf16(long)],
])('unpacks a long %s file once, and splits it', async (_, content) => {
  expect(await read(content, { shards: 5, memory: 128 })).toMatchObject({ edges: longEdges, warnings: [] });
});

test('decodes what --encoding names', async () => {
  expect((await read(Buffer.from('938c8b9e2061', 'hex'), { encoding: 'shift_jis' })).edges).toEqual(['東京>a']);
  expect((await read(Buffer.from('c3a92080', 'hex'), { encoding: 'latin1' })).edges).toEqual(['Ã©>€']);
});

test('meets Windows-1252 long after the first rows, unless those were UTF-8', async () => {
  const late = Buffer.from(`${'# padding\n'.repeat(30_000)}b caf\xe9\n`, 'latin1');
  const found = await read(Buffer.concat([Buffer.from('a b\n'), late]), { shards: 2 });
  expect(found).toMatchObject({ edges: ['a>b', 'b>café'], summary: { encoding: 'windows-1252' } });
  expect(await refusalOf(Buffer.concat([Buffer.from('é b\n'), late]))).toMatch(/line 30002: .* not UTF-8/);
});

describe('a folder', () => {
  test('is one table, whatever each part is packed in, and with or without its header', async () => {
    const parts = {
      '.part-1.crc': '\0\0',
      _SUCCESS: '',
      '_temporary/x': 'x',
      'README.md': 'words',
      'part-0': gzipSync(''),
      'part-1': 'from,to,weight\n1,2,5',
      'part-2': gzipSync('weight,to,from\n6,3,2\n'),
      'part-3': 'from,to,weight\n',
      'year=2/part-4': utf16('\ufeff3,4,7\n'),
    };
    for (const shards of [1, 6]) {
      const expected = {
        edges: ['1>2=5', '2>3=6', '3>4=7'],
        summary: { files: 5 },
        warnings: [expect.stringMatching(/part-4 has no header/)],
      };
      expect(await read(parts, { shards })).toMatchObject(expected);
    }
  });

  test('may have many parts', async () => {
    const parts = Object.fromEntries(
      Array.from({ length: 600 }, (_, i) => [`p${1000 + i}`, `${1000 + i} ${1001 + i}\n`]),
    );
    expect(await read(parts)).toMatchObject({ edges: longEdges.slice(0, 600), supersteps: 2 });
  });

  test.each([
    [{ a: '1 2\n2 3\n', b: '# c\n3 4\n5\n' }, /^in\/b, line 3: /],
    [{ edges: 'from,to\n1,2\n', nodes: 'id,label\n1,x\n' }, /in\/nodes, line 1: its columns are "id", "label"/],
    [{ a: '1 2\n', b: 'p edge 2 1\ne 1 2\n' }, /not parts of one table/],
    [{ a: '1 2\n', b: gzipSync('2 3\n').subarray(0, -4) }, /in\/b is truncated/],
    [{ _SUCCESS: '' }, /holds no data files/],
  ])('is refused: %#', async (parts, message) => {
    expect(await refusalOf(parts, { shards: 3 })).toMatch(message);
  });
});

test.each([
  ['a truncated gzip', gzipSync(long).subarray(0, -20), /truncated/],
  ['a damaged gzip', flipped(gzipSync(text), gzipSync(text).length - 6), /damaged gzip/],
  ['a truncated zip', zip({ a: text }).subarray(0, -10), /truncated/],
  ['a damaged zip', flipped(zip({ a: text }, 0), 33), /fails its checksum/],
  ['a zip of two files', zip({ 'a.csv': text, 'b.csv': text }), /2 data files \(a.csv, b.csv\)/],
  ['an office document', zip({ '[Content_Types].xml': '', 'word/document.xml': '' }), /spreadsheet.*CSV/],
  ['a truncated Zstandard', zstd.subarray(0, -2), /truncated/],
  ['a damaged Zstandard', flipped(zstd, 12), /fails its checksum/],
  ['a huge Zstandard window', Buffer.from('28b52ffd00a0010000', 'hex'), /window of more than 128 MB/],
  ['a truncated bzip2', bzip2.subarray(0, -9), /truncated/],
  ['a damaged bzip2', flipped(bzip2, 11), /damaged bzip2/],
  ['nested archives', gzipSync(gzipSync(text)), /inside an archive/],
  ['half a character', utf16(`\ufeff${text}`).subarray(0, -1), /truncated/],
])('refuses %s', async (_, content, message) => {
  expect(await refusalOf(content)).toMatch(message);
});

describe('limits', () => {
  test('an id', async () => {
    expect((await read(`a ${'x'.repeat(16_384)}\n`)).edges).toHaveLength(1);
    expect(await refusalOf(`a b\nb ${'x'.repeat(16_385)}\n`)).toMatch(/line 2: the target is 16385 bytes long/);
  });

  test('a line', async () => {
    const line = 'x'.repeat(16 * MB + 1);
    expect(await refusalOf(`1 2\n2 3\n${line}\n3 4\n`, { shards: 2 })).toMatch(/line 3: the line is longer than 16 MB/);
    expect(await refusalOf(line)).toMatch(/no row within its first 16 MB/);
  });

  test("an archive's expansion", async () => {
    const member = gzipSync('1 2\n'.repeat(MB));
    expect(await refusalOf(Buffer.concat(Array(500).fill(member)))).toMatch(/more than 200 times its size/);
  });
});

test('a job gets the same graph from a packed folder on cold workers, and leaves no unpacked text', async () => {
  const files = { 'in/a.gz': gzipSync(long), 'in/b.csv': 'from,to,note\n3400,1000,x\n' };
  const { summary, store } = await runJob('kcore', files, { shards: 3 }, { key: 'in/', cold: true });
  expect(summary).toMatchObject({ graph: { vertices: 2401, edges: 2401 }, analyses: { kcore: { maxCore: 2 } } });
  expect([...store.objects.keys()].filter((key) => key.includes('text-'))).toEqual([]);
});

test('estimates an input from a sample', async () => {
  const rows = Array.from({ length: 200_000 }, (_, i) => `v${1e6 + ((i * 7919) % 1e6)} v${2e6 + i} 5\n`).join('');
  const store = await storeOf({ 'a.gz': gzipSync(rows, { level: 1 }) });
  const sample = await sampleInput({ openInput: () => store }, { bucket: '', key: 'a.gz' }, {}, everything);
  expect(sample).toMatchObject({ files: 1, idBytesPerRow: 16, weighted: true, supersteps: 2 });
  expect(sample.rows / 200_000).toBeCloseTo(1, 1);
  expect(sample.textBytes / rows.length).toBeCloseTo(1, 1);
});

test('streams a side table with its header and line numbers', async () => {
  const store = await storeOf({
    names: gzipSync(utf16('\ufeffid;name\r\n\r\n1;"Zoë\nA"\r\n# c\r\n2;Bo')),
    batch: '+ a b 2\n- a b\n',
  });
  const rowsOf = async (key, options) => {
    const table = await openTable({ openInput: () => store }, { bucket: '', key }, options);
    const rows = [];
    for await (const { line, cells } of table.rows()) rows.push([line, ...cells]);
    return [table.header, ...rows];
  };
  expect(await rowsOf('names', {})).toEqual([
    ['id', 'name'],
    [3, '1', 'Zoë\nA'],
    [6, '2', 'Bo'],
  ]);
  expect(await rowsOf('batch', { header: false })).toEqual([undefined, [1, '+', 'a', 'b', '2'], [2, '-', 'a', 'b']]);
});
