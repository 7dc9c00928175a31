import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { parsePlainNumber } from '../../functions/ingest/read/rows/numbers.ts';
import { checkProperty, edgeLists } from '../support/graphs.ts';
import { read, refusalOf } from './read.ts';

/** GRAPHSTEP_RUNS multiplies the number of cases, for a longer search. */
const runs = (count: number) => count * Number(process.env.GRAPHSTEP_RUNS ?? 1);
const oneOf = <T>(...values: T[]) => fc.noBias(fc.constantFrom(...values));
const shards = fc.noBias(fc.integer({ min: 1, max: 12 }));
const lineEnds = oneOf('\n', '\r\n', '\r');

const packings = {
  plain: (text: string) => Buffer.from(text),
  marked: (text: string) => Buffer.from(`\ufeff${text}`),
  utf16: (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  gzip: (text: string) => gzipSync(text),
  zip: (text: string) => zipSync({ 'a.txt': Buffer.from(text) }),
};

const dialects = fc.record({
  delimiter: oneOf(',', ';', '\t', '|', ' '),
  lineEnd: lineEnds,
  endsLastLine: fc.boolean(),
  quotesAll: fc.boolean(),
  decimalComma: fc.boolean(),
  /** Rows that get a blank line and a comment before them. */
  commented: fc.array(fc.nat(40), { maxLength: 3 }),
  packing: oneOf(...Object.keys(packings)),
});

function write(rows: string[][], dialect) {
  const { delimiter, lineEnd } = dialect;
  const field = (cell: string) =>
    dialect.quotesAll ||
    cell === '' ||
    cell.includes(delimiter) ||
    (delimiter === ' ' && cell.includes('\t')) ||
    /["\r\n]|^[\s#%/{]|\s$/.test(cell)
      ? `"${cell.replaceAll('"', '""')}"`
      : cell;
  const comment = `${lineEnd}# it's 5" long, or; more${lineEnd}`;
  const lines = rows.map((row, i) => (dialect.commented.includes(i) ? comment : '') + row.map(field).join(delimiter));
  return lines.join(lineEnd) + (dialect.endsLastLine ? lineEnd : '');
}

const weights = fc.oneof(
  fc.nat(5000),
  fc.nat(9999).map((n) => n / 100),
  fc.double({ min: 1e-9, max: 0.9, noNaN: true }),
);
const spelled = (weight: number, { decimalComma }) => String(weight).replace('.', decimalComma ? ',' : '.');
const awkward = fc.string({ unit: oneOf(...'ab1 0,;|\t"\n\r#é東'), minLength: 1, maxLength: 8 });
const headers = oneOf(['source', 'target'], ['FROM', 'To'], ['src', 'dst'], ['~from', '~to'], [':START_ID', ':END_ID']);
const rowsWithNotes = fc.array(fc.tuple(awkward, awkward, weights, awkward), { minLength: 1, maxLength: 25 });

test('a table with a header and any ids reads back in every dialect and column order, at any split points', async () => {
  const orders = fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 });
  const property = fc.asyncProperty(
    rowsWithNotes,
    headers,
    orders,
    dialects,
    shards,
    async (rows, header, order, dialect, shards) => {
      const cells = [
        [...header, 'Weight', 'note'],
        ...rows.map(([u, v, w, note]) => [u, v, spelled(w, dialect), note]),
      ];
      const text = write(
        cells.map((row) => order.map((column) => row[column])),
        dialect,
      );
      const { edges } = await read(packings[dialect.packing](text), { shards });
      expect(edges).toEqual(
        rows
          .filter(([u, v]) => u !== v)
          .map(([u, v, w]) => `${u}>${v}=${w}`)
          .sort(),
      );
    },
  );
  await checkProperty(property, runs(120));
});

test('a bare edge list reads back in every dialect, at any split points', async () => {
  const property = fc.asyncProperty(
    edgeLists(30, 40),
    fc.option(weights),
    dialects,
    shards,
    async (rows, weight, dialect, shards) => {
      const cells = rows.map((row) => (weight === null ? row : [...row, spelled(weight, dialect)]));
      const { edges, vertices } = await read(packings[dialect.packing](write(cells, dialect)), { shards });
      expect(edges).toEqual(
        rows
          .filter(([u, v]) => u !== v)
          .map(([u, v]) => `${u}>${v}${weight === null ? '' : `=${weight}`}`)
          .sort(),
      );
      expect(vertices).toEqual([...new Set(rows.flat())].sort());
    },
  );
  await checkProperty(property, runs(120));
});

test('a bad row is named by its true line, from whichever piece', async () => {
  const property = fc.asyncProperty(rowsWithNotes, fc.nat(), dialects, shards, async (rows, at, dialect, shards) => {
    const cells = [['from', 'to', 'note'], ...rows.map(([u, v, , note]) => [u, v, note])];
    const text = write(cells.toSpliced(1 + (at % cells.length), 0, ['BAD']), dialect);
    const line = text.slice(0, text.indexOf('BAD')).split(/\r\n|\r|\n/).length;
    expect(await refusalOf(text, { shards })).toContain(`, line ${line}: `);
  });
  await checkProperty(property, runs(60));
});

const writers = {
  'matrix-market': (n, edges) => [
    '%%MatrixMarket matrix coordinate integer symmetric',
    `${n} ${n} ${edges.length}`,
    ...edges,
  ],
  konect: (n, edges) => ['% sym posweighted', `% ${edges.length} ${n} ${n}`, ...edges],
  dimacs: (n, edges) => ['c x', `p edge ${n} ${edges.length}`, ...edges.map((edge) => `e ${edge}`)],
  pajek: (n, edges) => [`*Vertices ${n}`, '1 "one"', '2 "two"', '*Arcs', '*Edges', ...edges],
  metis: (n, edges) => {
    const lists = Array.from({ length: n }, () => []);
    for (const [u, v, w] of edges.map((edge) => edge.split(' '))) {
      lists[u - 1].push(v, w);
      lists[v - 1].push(u, w);
    }
    return [`${n} ${edges.length} 1`, ...lists.map((list) => list.join(' '))];
  },
};

test('every declared format gives the same graph, at any split points', async () => {
  const pair = fc
    .uniqueArray(fc.integer({ min: 1, max: 14 }), { minLength: 2, maxLength: 2 })
    .map((ends) => ends.sort());
  const graphs = fc.uniqueArray(pair, { minLength: 1, maxLength: 40, selector: String });
  const property = fc.asyncProperty(
    graphs,
    oneOf(...Object.keys(writers)),
    lineEnds,
    shards,
    async (pairs, format, lineEnd, shards) => {
      const rows = pairs.map(([u, v]) => `${u} ${v} ${u + v}`);
      const found = await read(writers[format](15, rows).join(lineEnd) + lineEnd, { shards });
      expect(found).toMatchObject({ summary: { format }, vertices: { length: 15 }, warnings: [] });
      const undirected = found.edges
        .map((edge) => edge.split(/[>=]/))
        .map(([u, v, w]) => `${[u, v].sort().join(' ')} ${w}`);
      expect(new Set(undirected)).toEqual(new Set(rows));
    },
  );
  await checkProperty(property, runs(75));
});

test('the quick reading of a number is exactly the slow one', async () => {
  const digits = fc.string({ unit: oneOf(...'0123456789'), minLength: 1, maxLength: 21, size: 'max' });
  const pointed = fc.tuple(digits, fc.nat(21)).map(([text, at]) => `${text.slice(0, at)}.${text.slice(at)}`);
  const printed = fc
    .noBias(fc.integer())
    .chain((n) => oneOf(String(n / 7e6), (n / 3e9).toExponential(18).replace(/(e.)(\d)$/, '$10$2')));
  const ties = oneOf('9007199254740993', '4503599627370497.5', '9007199254740993.001');
  const property = fc.asyncProperty(fc.oneof(pointed, printed, ties), async (text) => {
    const value = parsePlainNumber(Buffer.from(text), 0, text.length, 46);
    if (!Number.isNaN(value) || text.length < 16) expect(value).toBe(Number(text));
  });
  await checkProperty(property, runs(3000));
});

test('damaged input gives a graph or an input error, and the same one however it is split', async () => {
  const rows = ['1 2 3', '2 3 4', '1 3 5'];
  const texts = [
    'Title\n\nSource;Target;Type;Weight\n"a;\n""b";c;Directed;1,5\nc;é;Undirected;2\n',
    "# Nodes: 3 Edges: 2\n1\t2\t{'weight': 3}\n2\t3\t{}\n",
    '10,20,0.5\n20,30,1e3\n30,10,7\n',
    'ann bob\nbob cy\ncy ann\n',
    ...Object.values(writers).map((writer) => writer(4, rows).join('\n')),
  ];
  const seeds = [...texts.map(packings.plain), ...Object.values(packings).map((pack) => pack(texts[0]))];
  const tokens = oneOf(...'"\r\n\0 \t,;#%*-\\{9\xff', '\r\n', '99999999999', '\xef\xbb\xbf', '').map((text) =>
    Buffer.from(text, 'latin1'),
  );
  const edit = fc.tuple(
    fc.noBias(fc.nat(999)),
    oneOf(0, 0, 1, 3, 999),
    fc.oneof(tokens, tokens, fc.uint8Array({ maxLength: 4 })),
  );
  const options = oneOf(
    {},
    {},
    { 'skip-bad-rows': true },
    { format: 'adjacency' },
    { format: 'metis' },
    { columns: '2,1' },
  );
  const property = fc.asyncProperty(
    oneOf(...seeds),
    fc.array(edit, { minLength: 1, maxLength: 5 }),
    options,
    shards,
    async (seed, edits, given, shards) => {
      let bytes = Buffer.from(seed);
      for (const [place, removed, added] of edits) {
        const at = place % (bytes.length + 1);
        bytes = Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
      }
      const outcome = (pieces: number) =>
        read(bytes, { ...given, shards: pieces }).then(
          ({ supersteps: _, ...graph }) => graph,
          (error) => (error.name === 'InputError' ? error.message : Promise.reject(error)),
        );
      expect(await outcome(shards)).toEqual(await outcome(1));
    },
  );
  await checkProperty(property, runs(250));
});
