import { expect, test } from 'vitest';
import { Random } from '../../functions/graph/random.ts';
import { graphWhere } from '../support/cliques.ts';
import { toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

const random = new Random(3);
/** Vertex v is in block v mod 4. */
const blocks = graphWhere(160, (u, v) => random.fraction() < (u % 4 === v % 4 ? 0.45 : 0.01));

async function grow(edges, seeds: string, options = {}) {
  const files = { 'edges.txt': toText(edges), 'seeds.csv': seeds };
  const { tables, summary } = await runJob('communities', files, { seeds: 'seeds.csv', ...options });
  const labels = Object.fromEntries(tables.communities);
  const namesIn = (block: number) => [
    ...new Set(tables.communities.filter(([v]) => +v % 4 === block).map(([, name]) => name)),
  ];
  return { labels, names: [0, 1, 2, 3].map(namesIn), found: summary.analyses.communities, warnings: summary.warnings };
}

test.each([1, 4])("blocks take their seeds' labels, and an unseeded one stays apart, on %i shards", async (shards) => {
  const seeds = 'vertex,label\n0,"red, dark"\n1,007\n2,007\nnobody,green\n';
  const { names, found, warnings } = await grow(blocks, seeds, { shards });
  expect(names).toEqual([['red, dark'], ['007'], ['007'], [expect.stringMatching(/^~\d+$/)]]);
  expect(found).toMatchObject({ method: 'lpa', count: 3, largestSizes: [80, 40, 40] });
  expect(warnings).toEqual([expect.stringContaining('"nobody"')]);
});

test('seeds without labels give their own ids', async () => {
  const { names } = await grow(blocks, '4\n5\n6\n7\n', { shards: 2 });
  expect(names).toEqual([['4'], ['5'], ['6'], ['7']]);
});

test('a seeded label outweighs a greater number of others', async () => {
  const clique = (name: string) => graphWhere(9, () => true).map(([u, v]) => [name + u, name + v]);
  const ties = ['a0', 'a1', 'b0', 'b1', 'b2'].map((end) => ['between', end]);
  const { labels } = await grow([...clique('a'), ...clique('b'), ...ties], 'vertex,label\na8,seeded\n');
  expect(labels).toMatchObject({ between: 'seeded', b0: expect.stringMatching(/^~b/) });
});

test('seeds keep their labels, and no label is taken for an unseeded community', async () => {
  const edges = [
    ['a', 'b'],
    ['x', 'y'],
  ];
  const { labels, warnings } = await grow(edges, 'vertex,label\na,y\nb,~y\nx,\n', { shards: 3 });
  expect(labels).toEqual({ a: 'y', b: '~y', x: '~~y', y: '~~y' });
  expect(warnings).toEqual([expect.stringContaining('1 row with a repeated seed or no label')]);
});

test.each([
  ['vertex\nnobody\n', {}, /seeds no vertex of the graph/],
  ['vertex,label\na,red\na,blue\n', {}, /"a" two different values/],
  ['vertex\na\n', { method: 'louvain' }, /--seeds is an option of --method lpa/],
])('refuses %j with %o', async (seeds, options, message) => {
  await expect(grow([['a', 'b']], seeds, options)).rejects.toThrow(message);
});

test.each([1, 3])("a label's weight multiplies its votes, on %i shards", async (shards) => {
  const clique = (name: string) => graphWhere(12, () => true).map(([u, v]) => [name + u, name + v]);
  const ties = ['a0', 'a1', 'b0', 'b1', 'b2'].map((end) => ['between', end]);
  const winner = async (seeds: string) =>
    (await grow([...clique('a'), ...clique('b'), ...ties], seeds, { shards })).labels.between;
  const header = 'vertex,label,weight\n';
  expect(await winner(`${header}a8,few,1.4\nb8,many,1\n`)).toBe('many');
  expect(await winner(`${header}a7,few,1.6\na8,few,\nb8,many,\n`)).toBe('few');
  expect(await winner('a8,few,1\nb8,many,0.6\n')).toBe('few');
  expect(await winner(`${header}a8,few,1\n`)).toMatch(/^~b/);
  for (const [rows, flaw] of [
    ['a7,few,9\na8,few,8\nb8,many,1\n', /two weights, [89] and [89]/],
    ['a8,few,9\nb8,many,0\n', /the weight of "b8" is 0/],
  ] as const) {
    const { labels, warnings } = await grow([...clique('a'), ...clique('b'), ...ties], header + rows, { shards });
    expect(labels.between).toBe('many');
    expect(warnings.join()).toMatch(flaw);
  }
});
