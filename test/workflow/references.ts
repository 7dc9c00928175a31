/** Plain versions of the graph steps, and properties that compare the steps with them. */
import fc from 'fast-check';
import { expect } from 'vitest';
import { componentsOf, type Edge, edgeLists, neighboursOf, shardCounts, toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';
import { keptFiles, runWorkflow } from '../support/run-workflow.ts';

type Row = [source: string, target: string, weight: number];

const pairKey = (u: string, v: string, directed: boolean) => (directed ? [u, v] : [u, v].sort()).join(' ');

/** Each edge's summed weight. */
function summed(rows: readonly (readonly (string | number)[])[], directed: boolean) {
  const sums: Record<string, number> = {};
  for (const [u, v, weight = 1] of rows) {
    const key = pairKey(`${u}`, `${v}`, directed);
    if (u !== v) sums[key] = (sums[key] ?? 0) + Number(weight);
  }
  return sums;
}

function expectEdges(table: string[][], rows: Row[], directed: boolean) {
  expect(summed(table, directed)).toEqual(summed(rows, directed));
  expect(table).toHaveLength(Object.keys(summed(rows, directed)).length);
}

const cases = fc.record({ edges: edgeLists(24, 60), shards: shardCounts, directed: fc.boolean() }).map((given) => ({
  ...given,
  rows: given.edges.map(([u, v], i): Row => [u, v, 1 + (i % 7) / 4]),
  vertices: [...new Set(given.edges.flat())],
}));

const firstColumn = (table: string[][]) => table.map(([vertex]) => vertex).sort();
const listOf = (header: string, lines: readonly unknown[]) => `${[header, ...lines].join('\n')}\n`;

export const properties = {
  'subgraph keeps the listed vertices, or the others': fc.asyncProperty(cases, async (given) => {
    const { rows, vertices, shards, directed } = given;
    fc.pre(vertices.length > 1);
    const listed = vertices.filter((_, i) => i % 3 !== 1);
    const steps = [false, true].flatMap((complement) => [
      { type: 'subgraph', name: `g_${complement}`, vertices: 'some', complement, export: true },
      { type: 'degrees', name: `d_${complement}`, graph: `g_${complement}` },
    ]);
    const { tables } = await runWorkflow(
      steps,
      { edges: toText(rows), some: listOf('vertex', listed) },
      { shards, directed },
    );
    for (const complement of [false, true]) {
      const kept = vertices.filter((vertex) => listed.includes(vertex) !== complement);
      const among = rows.filter(([u, v]) => kept.includes(u) && kept.includes(v));
      expectEdges(tables[`g_${complement}`], among, directed);
      expect(firstColumn(tables[`d_${complement}`])).toEqual(kept.sort());
    }
  }),

  'subgraph keeps the listed edges, or the others': fc.asyncProperty(cases, async (given) => {
    const { rows, edges, vertices, shards, directed } = given;
    const listed = edges.filter((_, i) => i % 3 !== 1).map(([u, v], i): Edge => (i % 2 ? [v, u] : [u, v]));
    const keys = new Set(listed.map(([u, v]) => pairKey(u, v, directed)));
    const isListed = ([u, v]: Row) => u !== v && keys.has(pairKey(u, v, directed));
    fc.pre(rows.some(isListed));
    const steps = [
      { type: 'subgraph', name: 'inside', edges: 'some' },
      { type: 'subgraph', name: 'outside', edges: 'some', complement: true },
    ];
    const { tables, summary } = await runWorkflow(
      steps,
      { edges: toText(rows), some: toText(listed) },
      { shards, directed },
    );
    expectEdges(tables.inside, rows.filter(isListed), directed);
    expectEdges(
      tables.outside,
      rows.filter((row) => !isListed(row)),
      directed,
    );
    expect(summary.analyses.inside.outputs[0].vertices).toBe(
      new Set(rows.filter(isListed).flatMap((row) => row.slice(0, 2))).size,
    );
    expect(summary.analyses.outside.outputs[0].vertices).toBe(vertices.length);
  }),

  'largest-component keeps one, with the weights that each later step needs': fc.asyncProperty(cases, async (given) => {
    const { shards, directed } = given;
    const rows: Row[] = [...given.rows, ['x', 'y', 1]];
    const [largest, second] = componentsOf(neighboursOf(rows.map(([u, v]) => [u, v]))).sort(
      (a, b) => b.length - a.length,
    );
    fc.pre(largest.length > second.length);
    const steps = [
      { type: 'largest-component', name: 'main' },
      { type: 'sssp', graph: 'main', source: largest[0] },
      { type: 'simplify', graph: 'main' },
    ];
    const { tables } = await runWorkflow(steps, { edges: toText(rows) }, { shards, directed });
    const own = rows.filter(([u]) => largest.includes(u));
    const distances = Object.fromEntries(largest.map((vertex, i) => [vertex, i === 0 ? 0 : Infinity]));
    for (const _ of largest) {
      for (const [u, v, weight] of own) {
        distances[v] = Math.min(distances[v], distances[u] + weight);
        if (!directed) distances[u] = Math.min(distances[u], distances[v] + weight);
      }
    }
    expect(Object.fromEntries(tables.sssp.map(([vertex, distance]) => [vertex, Number(distance)]))).toEqual(distances);
    expectEdges(tables.simplify, own, directed);
  }),

  'coarsen sums weights and sizes by label, and evaluate scores the labels': fc.asyncProperty(
    cases,
    fc.boolean(),
    async (given, weighted) => {
      const { vertices, shards, directed } = given;
      const labels = new Map(vertices.map((vertex, i) => [vertex, ['red', '7', '07', 'a-b', 'red'][i % 5]]));
      const steps = [
        { type: 'coarsen', labels: 'teams', weighted },
        { type: 'evaluate', labels: 'teams', weighted },
      ];
      const files = { edges: toText(given.rows), teams: listOf('vertex,team', [...labels]) };
      const { tables, summary } = await runWorkflow(steps, files, { shards, directed });
      const between = (isDirected: boolean) =>
        Object.entries(summed(given.rows, isDirected)).map(
          ([key, weight]) => [...key.split(' ').map((vertex) => labels.get(vertex)), weighted ? weight : 1] as Row,
        );
      const weigh = (rows: Row[]) => rows.reduce((total, row) => total + row[2], 0);
      const inside = (rows: Row[], team: string) => weigh(rows.filter(([a, b]) => a === team && b === team));
      const teams = [...new Set(labels.values())];
      expectEdges(tables.coarsen, between(directed), directed);
      const sizes = teams.map((team) => [
        team,
        [...labels.values()].filter((t) => t === team).length,
        inside(between(directed), team),
      ]);
      expect(tables['coarsen-vertices']).toEqual(sizes.map((row) => row.map(String)).sort());

      const all = between(false);
      const volume = (team: string) =>
        weigh(all.filter(([a]) => a === team)) + weigh(all.filter(([, b]) => b === team));
      let [modularity, cut] = [0, 0];
      for (const team of teams.filter(volume)) {
        modularity += inside(all, team) / weigh(all) - (volume(team) / 2 / weigh(all)) ** 2;
        cut += 1 - (2 * inside(all, team)) / volume(team);
      }
      expect(summary.analyses.evaluate.modularity).toBeCloseTo(modularity, 9);
      expect(tables.evaluate[0].map(Number)).toEqual([
        teams.length,
        expect.closeTo(modularity, 9),
        expect.closeTo(cut, 9),
      ]);
    },
  ),

  'simplify gives a graph weighted by counts, also through a subgraph, and info measures it': fc.asyncProperty(
    cases,
    async (given) => {
      const { edges, vertices, shards, directed } = given;
      const steps = [
        { type: 'subgraph', name: 'all', vertices: 'everyone' },
        { type: 'simplify', graph: 'all' },
        { type: 'subgraph', name: 'counted', graph: 'simplify', vertices: 'everyone' },
        { type: 'info', graph: 'simplify' },
      ];
      const files = { edges: toText(edges), everyone: listOf('vertex', vertices) };
      const { tables } = await runWorkflow(steps, files, { shards, directed });
      expectEdges(
        tables.counted,
        edges.map(([u, v]) => [u, v, 1]),
        directed,
      );
      const degrees = [...neighboursOf(edges).values()].map((set) => set.size);
      const [n, m] = [degrees.length, degrees.reduce((a, b) => a + b) / 2];
      const density = expect.closeTo(n > 1 ? (2 * m) / n / (n - 1) : 0, 12);
      expect(tables.info[0].map(Number)).toEqual([
        n,
        m,
        degrees.filter((d) => d === 0).length,
        Math.max(...degrees),
        (2 * m) / n,
        density,
      ]);
    },
  ),

  'cdf counts the values of a column': fc.asyncProperty(
    fc.array(fc.oneof(fc.integer({ min: -5, max: 5 }), fc.double({ noNaN: true }), fc.constantFrom('', Infinity)), {
      size: 'medium',
    }),
    shardCounts,
    async (cells, shards) => {
      const files = {
        edges: 'a b\nb c\n',
        sizes: listOf(
          'vertex,x',
          cells.map((cell, i) => `${i},${cell}`),
        ),
      };
      const { tables, summary } = await runWorkflow([{ type: 'cdf', table: 'sizes', column: 'x' }], files, { shards });
      const values = cells.filter(Number.isFinite) as number[];
      const expected = [...new Set(values)].map((value) => {
        const upTo = values.filter((other) => other <= value).length;
        return [value, values.filter((other) => other === value).length, upTo, upTo / values.length].map(String);
      });
      expect(tables.cdf).toEqual(expected.sort());
      expect(summary.analyses.cdf.skipped).toBe(cells.length - values.length);
    },
  ),

  'a kept graph gives what its file gives': fc.asyncProperty(cases, fc.boolean(), async (given, ignoresWeights) => {
    const { rows, vertices, shards, directed } = given;
    const first = await runJob('kcore', toText(rows), { 'keep-graph': true, directed, shards });
    const options = { source: vertices[0], shards: 9 - shards, weight: ignoresWeights ? 'none' : undefined };
    const again = await runJob('kcore,sssp,simplify', keptFiles(first.store, 'input'), options, { key: 'kept/' });
    const fresh = await runJob('kcore,sssp,simplify', toText(rows), { ...options, directed, shards: 1 });
    // A kept graph has one edge a pair, so without its weights each counts 1.
    if (ignoresWeights) for (const row of fresh.tables.simplify) row[2] = '1';
    expect(again.tables).toEqual(fresh.tables);
    expect(again.summary.graph).toEqual(fresh.summary.graph);
  }),
};
