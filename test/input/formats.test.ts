import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { vertexCountWarning } from '../../functions/ingest/read/index.ts';
import { read, refusalOf } from './read.ts';

const numbers = (count: number) => Array.from({ length: count }, (_, i) => String(i + 1));
const symmetric = '%%MatrixMarket matrix coordinate real symmetric\n% c\n4 4 3\n2 1 0.5\n3 2 1e1\n3 3 1\n';
const mixedPajek = '% c\n*Network n\n*Vertices 5\n1 "a "b" 0.1\n2 "c"\n*Arcs\n1 2 3\n2 3\n*Edges :2 "r"\n3 4 2 c Red\n';

describe('knows by content', () => {
  test.each([
    ['matrix-market', symmetric, ['2>1=0.5', '3>2=10'], 4, false],
    ['matrix-market', '%MatrixMarket matrix coordinate pattern general \n3 3 1\n1 2\n', ['1>2'], 3, true],
    ['matrix-market', '% no banner\n4 4 2\n1 2\n2 3\n', ['1>2', '2>3'], 4, false],
    ['konect', '% asym posweighted\n% 2 4 4\n1 2  1.5 1289241911\n2 3  2 1289241912\n', ['1>2=1.5', '2>3=2'], 4, true],
    ['konect', '% sym unweighted\n1 2\n', ['1>2'], 2, false],
    ['dimacs', `${'c "x\n'.repeat(60)}p sp 4 2\nc y\na 1 2 7\na 2 3 0\n`, ['1>2=7', '2>3=0'], 4, true],
    ['dimacs', 'p edge 3 1\nn 1 5\ne 1 02\ns 5\n', ['1>2'], 3, false],
    ['dimacs', 'p tw 3 1\nc x\n1 2\n', ['1>2'], 3, false],
    ['metis', '% c\n4 2\n3\n\n% d\n1 4\n3\n\n', ['1>3', '3>1', '3>4', '4>3'], 4, false],
    ['metis', '3 1 011 2\n7 7 2 5\n7 7 1 5\n7 7\n', ['1>2=5', '2>1=5'], 3, false],
    ['pajek', mixedPajek, ['1>2=3', '2>3=1', '3>4=2', '4>3=2'], 5, true],
    [
      'pajek',
      '*Description a\nmore words\n*Vertices 3\n*Edges\n2: 1 2 5\n*Note x\n2 3\n',
      ['1>2=5', '2>3=1'],
      3,
      false,
    ],
    ['pajek', '*vertices 4\n*arcs\n*edgeslist\n1 2 3\n*Partition p\n*Vertices 4\n1\n', ['1>2=1', '1>3=1'], 4, false],
  ])('%s: %j', async (format, text, edges, vertices, directed) => {
    for (const shards of [1, 2, 9]) {
      const found = await read(text, { shards, name: 'misleading.csv' });
      expect(found).toMatchObject({ edges, vertices: numbers(vertices), summary: { format, directed }, warnings: [] });
    }
  });
});

test('a name does not make an edge list another format', async () => {
  for (const name of ['a.mtx', 'a.graph', 'a.gr', 'a.net', 'a.gz', 'a.parquet']) {
    expect(await read('3 1\n2 1\n3 2\n', { name })).toMatchObject({ edges: ['2>1', '3>1', '3>2'] });
  }
});

test('reads adjacency lists when told to', async () => {
  const found = await read('# c\na: b c\nb\tc\nd\n"e f" a\n', { format: 'adjacency', shards: 3 });
  expect(found).toMatchObject({ edges: ['a>b', 'a>c', 'b>c', 'e f>a'], vertices: ['a', 'b', 'c', 'd', 'e f'] });
});

describe('direction', () => {
  test('the flags override the file, but half of a symmetric matrix still stands for both', async () => {
    expect((await read(mixedPajek, { undirected: true })).edges).toEqual(['1>2=3', '2>3=1', '3>4=2']);
    expect(await read('1 2\n', { directed: true })).toMatchObject({ edges: ['1>2'], summary: { directed: true } });
    const { edges, warnings } = await read(symmetric, { directed: true, weight: 'none' });
    expect([edges, warnings]).toEqual([['1>2', '2>1', '2>3', '3>2'], []]);
  });

  test('is only reported when no analysis uses it', async () => {
    const { summary } = await read('p sp 2 1\na 1 2 3\n', { wants: { direction: false } });
    expect(summary).toMatchObject({ directed: false, declared: { direction: 'directed', vertices: 2, edges: 1 } });
  });

  test("follows Gephi's Type, even when the first arc comes late", async () => {
    const text = `Source,Target,Type\n${'a,b,Undirected\n'.repeat(600)}`;
    expect((await read(text)).summary.directed).toBe(false);
    const { edges, summary } = await read(`${text}b,c,Directed\n`, { shards: 3 });
    expect([[...new Set(edges)], edges.length, summary.directed]).toEqual([['a>b', 'b>a', 'b>c'], 1201, true]);
  });
});

test.each([
  ['% bip unweighted\n% 1 1 2\n1 1\n', ['left:1', 'right:1', 'right:2']],
  ['%%MatrixMarket matrix coordinate pattern general\n2 1 1\n1 1\n', ['column:1', 'row:1', 'row:2']],
  [':START_ID(Person),:END_ID(Post)\n1,1\n', ['Person:1', 'Post:1']],
])('keeps the sides of a bipartite graph apart: %j', async (text, vertices) => {
  expect(await read(text, { shards: 2 })).toMatchObject({ vertices, edges: { length: 1 } });
});

test.each([
  [
    '%%MatrixMarket matrix coordinate pattern general\n3 3 5\n1 2\n',
    /declares 5 edges, but has 1. It may be truncated/,
  ],
  ['p edge 2 1\ne 1 3\n', /declares vertices 1 to 2, but its edges name others/],
  ['# Nodes: 2 Edges: 7\n1 2\n', /declares 7 edges, but has 1/],
  ['3 5\n2\n1 3\n2\n', /declares 5 edges, but has 2/],
])('warns of a count that does not match: %j', async (text, warning) => {
  expect((await read(text, { name: 'a.graph' })).warnings).toEqual([expect.stringMatching(warning)]);
});

test("checks SNAP's count of vertices against the graph's", async () => {
  const { summary } = await read('# Nodes: 3 Edges: 1\n1 2\n');
  expect(vertexCountWarning(summary, 3)).toBeUndefined();
  expect(vertexCountWarning(summary, 2)).toMatch(/declares 3 vertices, but its edges name 2/);
});

test.each([
  ['%%MatrixMarket matrix array real general\n2 2\n1\n', /dense matrix.*mmwrite/],
  ['%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 3 4\n', /complex.*--weight none/],
  ['%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 x\n', /line 3: the target "x" is not a vertex number/],
  ['p edge 2 1\ne 1 2\nq 1 2\n', /line 3: the line starts with "q"/],
  ['*Vertices 2\n*Matrix\n0 1\n1 0\n', /line 2: a \*Matrix section is not read/],
  ['p edge 900000000 1\ne 1 2\n', /declares 900000000 vertices, and the limit/],
  ['digraph G {\n a -> b\n}', /is Graphviz DOT.*write_graphml/],
  ['(1, 2)\n(2, 3)\n', /Python tuples/],
  ['<!DOCTYPE html>\n<html>', /web page/],
  ['version https://git-lfs.github.com/spec/v1\n', /git lfs pull/],
  [`${'edges.txt'.padEnd(257, '\0')}ustar\0`, /tar archive.*tar -xf/],
  ['\x01\x02\x03\x04\x00\x00\x05\x06', /binary data/],
])('refuses %j', async (text, message) => {
  expect(await refusalOf(text, { shards: 2 })).toMatch(message);
});

describe('Parquet', () => {
  const parquet = (columns: Record<string, unknown[]>) => {
    const columnData = Object.entries(columns).map(([name, data]) => ({ name, data }));
    return new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 2 }));
  };
  const file = parquet({
    note: [...'vwxyz'],
    dst: [2n, 3n, 2n ** 60n, 5n, -6n],
    src: [...'1bcdé'],
    weight: [1, 2, 3, 4, 0.5],
  });

  test.each([1, 2, 7])('is split within and between row groups, in %i pieces', async (shards) => {
    expect(await read(file, { shards })).toMatchObject({
      edges: ['1>2=1', 'b>3=2', `c>${2n ** 60n}=3`, 'd>5=4', 'é>-6=0.5'],
      summary: { format: 'parquet', columns: { source: 'src', target: 'dst', weight: 'weight' } },
    });
  });

  test('comes in parts', async () => {
    const parts = { a: parquet({ from: [1], to: [2] }), b: parquet({ to: [4], from: [3] }), _SUCCESS: '' };
    expect((await read(parts, { shards: 2 })).edges).toEqual(['1>2', '3>4']);
    expect(await refusalOf({ ...parts, c: parquet({ id: [1], age: [2] }) })).toMatch(/in\/c .* not parts of one table/);
  });

  test('has columns in its partition folders', async () => {
    const parts = { 'src=a%20b/y=1/p': parquet({ dst: [1, 2] }), 'src=7/y=2/p': parquet({ dst: [3] }) };
    expect((await read(parts, { shards: 2 })).edges).toEqual(['7>3', 'a b>1', 'a b>2']);
    expect((await read(parts, { where: 'y > 1', bipartite: true })).edges).toEqual(['left:7>right:3']);
  });

  test('with any one byte damaged, gives a graph or an input error', async () => {
    const small = parquet({ from: [...'aba'], to: [1, 2, 3] });
    for (let at = 0; at < small.length; at += 2) {
      const outcome = await read(small.with(at, small[at] ^ (at * 37 + 1))).catch((error) => error);
      expect(outcome.edges ?? outcome.name).toSatisfy((found) => Array.isArray(found) || found === 'InputError');
    }
  });

  test('names the row of a null, and a truncated file', async () => {
    const withNull = parquet({ from: [...'abcde'], to: ['b', 'c', 'd', null, 'a'] });
    expect(await refusalOf(withNull, { shards: 2 })).toMatch(/row 4: the target is empty/);
    expect(await refusalOf(file.subarray(0, -9))).toMatch(/truncated/);
  });
});
