import fc from 'fast-check';
import { expect, test } from 'vitest';
import { indexOfSource, sampleFor, sourceAt } from '../../functions/algorithms/sources/sample.ts';
import { arcsOf, checkProperty, type Edge, edgeLists, grid, shardings, toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

/** The distance to each vertex that is reached, and the number of shortest paths to it. */
function pathsFrom(arcs: Map<string, Set<string>>, source: string) {
  const found = new Map([[source, { hops: 0, paths: 1 }]]);
  for (const [v, { hops, paths }] of found) {
    for (const w of arcs.get(v)) {
      if (!found.has(w)) found.set(w, { hops: hops + 1, paths: 0 });
      if (found.get(w).hops === hops + 1) found.get(w).paths += paths;
    }
  }
  return found;
}

function byDefinition(edges: Edge[], directed: boolean) {
  const arcs = arcsOf(edges, directed);
  const from = new Map([...arcs.keys()].map((v) => [v, pathsFrom(arcs, v)]));
  return [...from].map(([v, onward]) => {
    let between = 0;
    for (const [s, reached] of from) {
      for (const [t, last] of s !== v && reached.has(v) ? onward : []) {
        const [first, whole] = [reached.get(v), reached.get(t)];
        if (t !== v && first.hops + last.hops === whole.hops) between += (first.paths * last.paths) / whole.paths;
      }
    }
    const hops = [...onward.values()].slice(1).map((each) => each.hops);
    const closeness = hops.length / hops.reduce((a, b) => a + b, 0) || 0;
    const harmonic = hops.reduce((a, b) => a + 1 / b, 0) / (arcs.size - 1) || 0;
    return [v, between / (directed ? 1 : 2), closeness, harmonic] as const;
  });
}

const both = (edges: Edge[], options, harness?) => runJob('betweenness,closeness', toText(edges), options, harness);

test('betweenness and closeness match their definitions, to the same bits on any shards', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(40, 70), shardings, fc.boolean(), async (edges, { shards, placement }, directed) => {
      const { summary, tables } = await both(edges, { directed, shards, placement });
      const near = (value: number) => expect.closeTo(value, 10);
      const rows = tables.betweenness.map(([v, between], i) => [
        v,
        +between,
        ...tables.closeness[i].slice(1).map(Number),
      ]);
      const expected = new Map(byDefinition(edges, directed).map(([v, ...values]) => [v, [v, ...values.map(near)]]));
      expect(rows).toEqual(rows.map(([v]) => expected.get(v)));
      expect(rows).toHaveLength(expected.size);
      expect(summary.analyses.betweenness).toMatchObject({ exact: true, shards });
      expect((await both(edges, { directed, shards: 1 })).tables).toEqual(tables);
    }),
    8,
  ));

test('a sample gives the same rows on any shards, though path counts pass 2^53', async () => {
  const [alone, sharded] = await Promise.all([1, 2].map((shards) => both(grid(34), { shards, samples: 40 })));
  expect(sharded.tables).toEqual(alone.tables);
  expect(alone.summary.analyses.closeness).toMatchObject({ exact: false, samples: 40 });
  // Each pair's shortest paths have one inner vertex fewer than hops, and the mean distance is 2/3 of the side.
  const total = alone.tables.betweenness.reduce((sum, [, value]) => sum + +value, 0);
  expect(total / (((34 ** 2 * (34 ** 2 - 1)) / 2) * ((2 * 34) / 3 - 1))).toBeCloseTo(1, 1);
});

test('path counts may pass the largest double', async () => {
  const squares = 1100;
  const edges = Array.from({ length: squares }, (_, i) =>
    ['a', 'b'].flatMap((side): Edge[] => [
      [`j${i}`, side + i],
      [side + i, `j${i + 1}`],
    ]),
  ).flat();
  const { tables } = await runJob('betweenness', toText(edges), { directed: true });
  const errors = tables.betweenness.map(([v, value]) => {
    const [before, after] = [3 * +v.slice(1), 3 * (squares - +v.slice(1))];
    return Math.abs(+value - (v[0] === 'j' ? before * after : ((before + 1) * (after - 2)) / 2)) / (1 + +value);
  });
  expect(Math.max(...errors)).toBeLessThan(1e-9);
});

test('sources are distinct, and each is found by its vertex', () => {
  for (let count = 1; count <= 60; count++) {
    const sample = { vertices: 60, count, seed: count };
    const indexes = Array.from({ length: 60 }, (_, v) => indexOfSource(sample, v)).filter((index) => index >= 0);
    expect(indexes).toEqual([...Array(count).keys()]);
    expect(sourceAt(sample, count - 1)).toBeLessThan(60);
  }
});

test('only long work is sampled by default', () => {
  expect(sampleFor({ vertices: 1e4 }, {}, 1e-3).count).toBe(1e4);
  expect(sampleFor({ vertices: 1e6 }, {}, 0.2).count).toBe(600);
  expect(sampleFor({ vertices: 1e6 }, { samples: 'all' }, 0.2).count).toBe(1e6);
});
