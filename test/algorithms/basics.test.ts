import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  checkProperty,
  componentsOf,
  type Edge,
  edgeLists,
  neighboursOf,
  partitionOf,
  shardCounts,
  shardings,
  toText,
} from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

type Row = [string, string, number];

const weighted = (edges: Edge[]) => edges.map(([u, v], i): Row => [u, v, (i * 7) % 4]);

/** Summed weights from each vertex to each other. */
function arcsOf(rows: Row[], directed: boolean) {
  const arcs = new Map(rows.flatMap((row) => row.slice(0, 2)).map((vertex) => [vertex, new Map<string, number>()]));
  for (const [u, v, weight] of rows.filter((row) => row[0] !== row[1])) {
    for (const [from, to] of directed
      ? [[u, v]]
      : [
          [u, v],
          [v, u],
        ])
      arcs.get(from).set(to, (arcs.get(from).get(to) ?? 0) + weight);
  }
  return arcs;
}

function ranksOf(arcs: Map<string, Map<string, number>>, iterations: number, homes = [...arcs.keys()]) {
  const atHomes = (total: number) =>
    new Map([...arcs.keys()].map((v) => [v, homes.includes(v) ? total / homes.length : 0]));
  let ranks = atHomes(1);
  for (let i = 0; i < iterations; i++) {
    const next = atHomes(0.15);
    for (const [from, out] of arcs) {
      const total = [...out.values()].reduce((a, b) => a + b, 0);
      for (const to of total > 0 ? out.keys() : homes) {
        next.set(to, next.get(to) + 0.85 * ranks.get(from) * (total > 0 ? out.get(to) / total : 1 / homes.length));
      }
    }
    ranks = next;
  }
  return ranks;
}

test('degrees, simplify and components match their definitions', () =>
  checkProperty(
    fc.asyncProperty(
      edgeLists(50, 70),
      shardCounts,
      fc.boolean(),
      fc.boolean(),
      async (edges, shards, directed, counted) => {
        const options = { shards, directed, ...(counted ? { weight: 'none' } : {}) };
        const { summary, tables } = await runJob('degrees,simplify,components', toText(weighted(edges)), options);
        const neighbours = neighboursOf(edges);
        const arcs = arcsOf(counted ? edges.map(([u, v]) => [u, v, 1]) : weighted(edges), directed);
        const degreesOf = (v: string) => [
          neighbours.get(v).size,
          [...arcs.values()].filter((out) => out.has(v)).length,
          arcs.get(v).size,
        ];
        expect(tables.degrees).toEqual(
          [...arcs.keys()].map((v) => [v, ...degreesOf(v).slice(0, directed ? 3 : 1)].map(String)).sort(),
        );

        const simple = [...arcs].flatMap(([u, out]) =>
          [...out].map(([v, weight]) => [u, v, weight, degreesOf(u)[0], degreesOf(v)[0]].map(String)),
        );
        const reversed = directed ? [] : tables.simplify.map(([u, v, weight, du, dv]) => [v, u, weight, dv, du]);
        expect([...tables.simplify, ...reversed].sort()).toEqual(simple.sort());

        const parts = componentsOf(neighbours);
        expect(partitionOf(tables.components)).toEqual(parts);
        expect(summary.analyses.components).toMatchObject({
          count: parts.length,
          largest: Math.max(...parts.map((part) => part.length)),
        });
      },
    ),
    30,
  ));

test('weighted degree sums the rows at either end', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(12, 40), shardCounts, fc.boolean(), async (edges, shards, directed) => {
      const rows = edges.map(([u, v], i): Row => [u, v, (i % 5) / 2 - 0.5]);
      const { tables } = await runJob('degrees', toText(rows), { shards, directed, weight: 'weight' });
      const at = (vertex: string) => rows.filter(([u, v]) => (u === vertex) !== (v === vertex));
      for (const row of tables.degrees) expect(+row.at(-1)).toBe(at(row[0]).reduce((sum, each) => sum + each[2], 0));
      expect(tables.degrees[0]).toHaveLength(directed ? 5 : 3);
    }),
    8,
  ));

test('PageRank matches plain iteration, and is the same to the bit on any shards and placement', () =>
  checkProperty(
    fc.asyncProperty(
      edgeLists(20, 40),
      shardings.map((sharding) => ({ ...sharding, shards: 2 + (sharding.shards % 3) })),
      fc.boolean(),
      fc.boolean(),
      fc.constantFrom(undefined, 3),
      async (edges, sharding, directed, weigh, iterations) => {
        const options = { directed, iterations, ...(weigh ? { weight: 'weight' } : {}) };
        const { summary, tables } = await runJob('pagerank', toText(weighted(edges)), { ...options, ...sharding });
        const arcs = arcsOf(weighted(edges), directed);
        if (!weigh) for (const out of arcs.values()) for (const to of out.keys()) out.set(to, 1);
        const expected = ranksOf(arcs, iterations ?? 200);
        expect(tables.pagerank).toHaveLength(expected.size);
        for (const [vertex, rank] of tables.pagerank)
          expect(Math.abs(+rank / expected.get(vertex) - 1)).toBeLessThan(iterations ? 1e-12 : 1e-5);
        expect(tables.pagerank.reduce((total, [, rank]) => total + +rank, 0)).toBeCloseTo(1, 12);
        if (!iterations) expect(summary.analyses.pagerank.converged).toBe(true);
        const platform = { workerSeconds: iterations ? 0 : 900 };
        expect(
          (await runJob('pagerank', toText(weighted(edges)), { ...options, shards: 1 }, { platform })).tables,
        ).toEqual(tables);
      },
    ),
    20,
  ));

test('personalized PageRank jumps only to the named vertices', () =>
  checkProperty(
    fc.asyncProperty(
      edgeLists(20, 30),
      fc.integer({ min: 2, max: 3 }),
      fc.boolean(),
      async (edges, shards, directed) => {
        const personalize = [...new Set([edges[0][0], edges.at(-1)[1]])];
        const options = { directed, personalize, weight: 'weight' };
        const { tables } = await runJob('pagerank', toText(weighted(edges)), { ...options, shards });
        const expected = ranksOf(arcsOf(weighted(edges), directed), 200, personalize);
        expect(tables.pagerank).toHaveLength(expected.size);
        for (const [vertex, rank] of tables.pagerank) {
          expect(+rank).toBeCloseTo(expected.get(vertex), 5);
          expect(+rank > 0).toBe(expected.get(vertex) > 0);
        }
        expect((await runJob('pagerank', toText(weighted(edges)), { ...options, shards: 1 })).tables).toEqual(tables);
      },
    ),
    6,
  ));

test('an unknown vertex cannot be personalized for', () =>
  expect(runJob('pagerank', 'a b\nb c\n', { personalize: 'd' })).rejects.toThrow('"d" is not a vertex'));
