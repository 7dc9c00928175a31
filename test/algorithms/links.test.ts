import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { binOf } from '../../functions/algorithms/links/threshold.ts';
import { Random } from '../../functions/graph/random.ts';
import { resolveJob } from '../../functions/job/job.ts';
import { graphWhere, randomGraph } from '../support/cliques.ts';
import { checkProperty, edgeLists, neighboursOf, shardCounts, toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

const random = new Random(4);
const planted = graphWhere(90, (u, v) => random.fraction() < (u % 5 === v % 5 ? 0.6 : 0.01));
const keyOf = ([u, v]: string[]) => [u, v].sort().join(' ');

async function links(edges, options, { pairs, ...harness }: { pairs?: string[][]; platform?: object } = {}) {
  const files = { 'edges.txt': toText(edges), ...(pairs && { 'pairs.txt': toText(pairs) }) };
  const { tables, summary } = await runJob('links', files, { ...options, pairs: pairs && 'pairs.txt' }, harness);
  return { rows: tables.links, labelled: tables['links-holdout'], found: summary.analyses.links, summary };
}

function jaccard(neighbours, u, v) {
  const shared = [...neighbours.get(u)].filter((w) => neighbours.get(v).has(w)).length;
  return shared && shared / new Set([...neighbours.get(u), ...neighbours.get(v)]).size;
}

/** The Jaccard index of each pair with a common neighbour and no edge. */
function candidatesOf(edges) {
  const neighbours = neighboursOf(edges);
  const vertices = [...neighbours.keys()];
  const pairs = vertices.flatMap((u) => vertices.filter((v) => u < v && !neighbours.get(u)?.has(v)).map((v) => [u, v]));
  const scored = pairs.map((pair) => [keyOf(pair), jaccard(neighbours, pair[0], pair[1])] as const);
  return new Map(scored.filter(([, score]) => score > 0));
}

const scoresOf = (rows) => new Map<string, number>(rows.map((row) => [keyOf(row), Number(row[2])]));
const highest = (scores: Map<string, number>, count) => [...scores.values()].sort((a, b) => b - a).slice(0, count);

test('jaccard proposes the best pairs, the same on any shards and at any pace', () =>
  checkProperty(
    fc.asyncProperty(edgeLists(24, 70), shardCounts, fc.constantFrom(1, 7, 999), async (edges, shards, top) => {
      const options = { method: 'jaccard', top };
      const { rows } = await links(
        edges,
        { ...options, shards },
        { platform: { workerSeconds: shards % 2 ? 0 : 900 } },
      );
      const expected = candidatesOf(edges);
      for (const [pair, score] of scoresOf(rows)) expect(score).toBe(expected.get(pair));
      expect(highest(scoresOf(rows), Infinity)).toEqual(highest(expected, top));
      expect(rows).toEqual((await links(edges, options)).rows);
    }),
    8,
  ));

test('the embedding proposes the pairs whose vectors from embed have the greatest cosine', async () => {
  const { tables } = await runJob('embed', toText(planted), { dimensions: 8 });
  const vectors = new Map(tables.embed.map(([vertex, ...cells]) => [vertex, cells.map(Number)]));
  const cosines = new Map<string, number>();
  for (const pair of candidatesOf(planted).keys()) {
    const [a, b] = pair.split(' ').map((vertex) => vectors.get(vertex) as number[]);
    cosines.set(
      pair,
      a.reduce((total, value, i) => total + value * b[i], 0),
    );
  }
  const { rows } = await links(planted, { dimensions: 8, top: 20, shards: 2 });
  expect(rows).toHaveLength(20);
  for (const [pair, score] of scoresOf(rows)) expect(score).toBeCloseTo(cosines.get(pair) as number, 4);
  expect(highest(scoresOf(rows), 20)[19]).toBeCloseTo(highest(cosines, 20)[19], 4);
});

test('given pairs keep their order and repeats, and unknown ids are counted', async () => {
  const edges = ['a b', 'b c', 'a d', 'c e', 'f f'].map((row) => row.split(' '));
  const pairs = ['c a', 'a c', 'a c', 'a b', 'f f', 'a nobody'].map((row) => row.split(' '));
  const { rows, found, summary } = await links(edges, { method: 'jaccard', shards: 3 }, { pairs });
  expect(rows.map(String)).toEqual(['a,b,0', `a,c,${1 / 3}`, `a,c,${1 / 3}`, `c,a,${1 / 3}`, 'f,f,0']);
  expect(found).toMatchObject({ pairs: 5, unknown: 1 });
  expect(summary.warnings.join()).toContain('nobody');
});

describe('--holdout', async () => {
  const options = { dimensions: 8, seed: 7 };
  const { rows, labelled, found } = await links(planted, { ...options, holdout: 0.2, shards: 3 });
  const rowsOf = (split, edge) => labelled.filter((row) => row[2] === split && row[3] === edge);

  test('hidden edges never reach training: a graph that never had them gives the same scores', async () => {
    const hidden = new Set(labelled.filter((row) => row[3] === '1').map(keyOf));
    // A self-loop keeps a vertex that has lost all its edges.
    const without = planted.flatMap((edge) => (hidden.has(keyOf(edge)) ? edge.map((v) => [v, v]) : [edge]));
    const pairs = labelled.map((row) => row.slice(0, 2));
    const gapTo = async (edges) => {
      const scores = scoresOf((await links(edges, options, { pairs })).rows);
      return Math.max(...labelled.map((row) => Math.abs(Number(row[4]) - (scores.get(keyOf(row)) as number))));
    };
    expect(await gapTo(without)).toBeLessThan(1e-4);
    expect(await gapTo([...without, [...hidden][0].split(' ')])).toBeGreaterThan(1e-2);
    const neighbours = neighboursOf(without as [string, string][]);
    for (const row of labelled) expect(Number(row[5])).toBe(jaccard(neighbours, row[0], row[1]));
  });

  test('each split has as many non-edges as edges, and no pair comes twice', () => {
    const edges = new Set(planted.map(keyOf));
    for (const row of labelled) expect([edges.has(keyOf(row)), row[0] === row[1]]).toEqual([row[3] === '1', false]);
    expect(new Set(labelled.map(keyOf)).size).toBe(labelled.length);
    for (const split of ['test', 'validation']) {
      for (const edge of ['0', '1']) expect(rowsOf(split, edge)).toHaveLength(found.hidden[split]);
    }
    expect(found.hidden.test / planted.length).toBeCloseTo(0.2, 1);
    expect(rows).toEqual(labelled.filter((row) => row[2] === 'test').map(([u, v, , , score]) => [u, v, score]));
  });

  test.each([
    { column: 4, quality: found },
    { column: 5, quality: found.jaccard },
  ])('the threshold is the best in validation, and the figures are the test’s', ({ column, quality }) => {
    const measure = (split, isAbove) => {
      const [hits, mistakes] = ['1', '0'].map(
        (edge) => rowsOf(split, edge).filter((row) => isAbove(+row[column])).length,
      );
      const edges = found.hidden[split];
      return { precision: hits / (hits + mistakes), recall: hits / edges, f1: (2 * hits) / (hits + mistakes + edges) };
    };
    const isAbove = (score) => score > quality.threshold;
    expect(quality).toMatchObject(measure('test', isAbove));
    const rivals = labelled.map((row) => measure('validation', (score) => binOf(score) >= binOf(+row[column])).f1);
    expect(measure('validation', isAbove).f1).toBe(Math.max(...rivals));
    expect(quality.f1).toBeGreaterThan(0.85);
  });

  test('the pairs do not depend on shards or method, even where non-edges are scarce', async () => {
    const alone = await links(planted, { ...options, holdout: 0.2, method: 'jaccard' });
    expect(alone.labelled).toEqual(labelled.map((row) => row.with(4, row[5])));
    expect(alone.found).toMatchObject(found.jaccard);
    const dense = randomGraph(30, 0.65, 1);
    const some = await links(dense, { holdout: 0.2, method: 'jaccard', shards: 8 });
    const nonEdges = some.labelled.filter((row) => row[3] === '0').map(keyOf);
    expect(new Set([...dense.map(keyOf), ...nonEdges]).size).toBe(dense.length + some.labelled.length / 2);
  });
});

test.each([
  [[['a', 'b']], { holdout: 0.1 }, 'hides too few'],
  [graphWhere(12, () => true), { holdout: 0.3 }, 'pairs with no edge, and the graph has 0'],
  [planted, { holdout: 0.9 }, '--holdout must be'],
  [planted, { holdout: 0.1, top: 5 }, 'only one of'],
])('refuses what it cannot measure %#', (edges, options, message) =>
  expect(links(edges, options)).rejects.toThrow(message),
);

describe('--method vcne', () => {
  const options = { method: 'vcne', dimensions: 8 };

  test('the perceptron learns from pairs of its own, and a pause between epochs changes nothing', async () => {
    const { labelled, rows, found, summary } = await links(planted, { ...options, holdout: 0.2 });
    expect(found).toMatchObject({ beatsBaseline: true, pairs: rows.length });
    expect(found.f1).toBeGreaterThan(0.8);
    expect(summary.warnings).toEqual([]);
    expect(new Set(labelled.map(keyOf)).size).toBe(labelled.length);
    for (const split of ['test', 'validation', 'training']) {
      const rowsOf = (edge) => labelled.filter((row) => row[2] === split && row[3] === edge);
      expect([rowsOf('0').length, rowsOf('1').length]).toEqual([found.hidden[split], found.hidden[split]]);
    }
    const paused = await links(planted, { ...options, holdout: 0.2 }, { platform: { workerSeconds: 0 } });
    expect(paused.found.trace.filter(({ step }) => step === 'links.learn')).toHaveLength(found.perceptron.epochs);
    expect(paused.labelled).toEqual(labelled);
  });

  test('proposes new pairs within blocks, and scores them the same either way round on other shards', async () => {
    const { rows } = await links(planted, { ...options, top: 10 });
    const candidates = candidatesOf(planted);
    expect(rows.filter((row) => candidates.has(keyOf(row)) && +row[0] % 5 === +row[1] % 5)).toHaveLength(10);
    const turned = await links(planted, { ...options, shards: 2 }, { pairs: rows.map(([u, v]) => [v, u]) });
    expect(scoresOf(turned.rows)).toEqual(scoresOf(rows));
  });

  test('refuses a graph that is too small to learn from', () =>
    expect(links([['a', 'b']], options)).rejects.toThrow('Use another method'));
});

test('a score that is no better than calling every pair an edge is flagged', async () => {
  const path = Array.from({ length: 400 }, (_, v) => [v, v + 1]);
  const { found, summary } = await links(path, { method: 'jaccard', holdout: 0.2 });
  expect(found).toMatchObject({ f1: 2 / 3, baselineF1: 2 / 3, beatsBaseline: false });
  expect(summary.warnings).toEqual([expect.stringContaining('calling every pair an edge')]);
});

test('beside embed, links takes vcne only when it is given twice', () => {
  const methods = (method: string) =>
    resolveJob({ analyses: ['embed', 'links'], options: { method } }).chosen.map((each) => each.method);
  expect(methods('vcne')).toEqual(['vcne', undefined]);
  expect(methods('vcne,vcne')).toEqual(['vcne', 'vcne']);
});
