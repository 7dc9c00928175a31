import fc from 'fast-check';
import { expect, test } from 'vitest';
import { graphWhere, randomGraph } from '../support/cliques.ts';
import { checkProperty, type Edge, edgeLists, shardCounts, toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

const pair = (u: string, v: string) => `${[u, v].sort()}`;

/** Checks both samples against the tables: they hold every innermost edge among their vertices, and no other. */
async function checkSamples(edges: Edge[], shards: number, cold = false) {
  const { summary, tables } = await runJob('kcore,ktruss', toText(edges), { shards }, { cold });
  const { kcore, ktruss } = summary.analyses;
  const core = new Set(tables.kcore.filter((row) => +row[1] === kcore.maxCore).map(([vertex]) => vertex));
  const cases = [
    [kcore.innermost, tables.ktruss.filter(([u, v]) => core.has(u) && core.has(v))],
    [ktruss.innermost, tables.ktruss.filter((row) => +row[3] === ktruss.maxTruss)],
  ];
  for (const [sample, rows] of cases) {
    expect(sample === undefined).toBe(rows.length === 0);
    const { vertices = [], adjacency = [] } = sample ?? {};
    const drawn = vertices.flatMap((u, i) => vertices.filter((_, j) => adjacency[i][j] === '1').map((v) => pair(u, v)));
    const among = rows.filter(([u, v]) => vertices.includes(u) && vertices.includes(v)).map(([u, v]) => pair(u, v));
    expect(drawn.sort()).toEqual([...among, ...among].sort());
    expect(adjacency.every((row) => row.includes('1'))).toBe(true);
    const all = new Set(rows.flatMap((row) => row.slice(0, 2))).size;
    expect(all <= 32 ? [all] : [31, 32]).toContain(vertices.length);
  }
  return [kcore.innermost, ktruss.innermost];
}

test('a sample holds just the innermost edges among its vertices', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(50, 150), shardCounts, fc.boolean(), async (edges, shards, cold) => {
      await checkSamples(edges, Math.min(shards, 3), cold);
    }),
    6,
  ));

test.each([
  ['a dense graph', randomGraph(80, 0.9, 1)],
  ['a grid', graphWhere(1600, (u, v) => (v === u + 1 && v % 40 > 0) || v === u + 40)],
])('the samples of %s, which outgrows the pool, do not depend on the shards', async (_, edges) => {
  expect(await checkSamples(edges, 3)).toEqual(await checkSamples(edges, 1));
});

test('a graph of self-loops has no sample', async () => {
  expect(await checkSamples([['a', 'a']], 1)).toEqual([undefined, undefined]);
});
