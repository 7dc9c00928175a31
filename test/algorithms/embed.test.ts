import { expect, test } from 'vitest';
import { piecesOf } from '../../functions/algorithms/embed/pieces.ts';
import { Rows } from '../../functions/algorithms/embed/rows.ts';
import { addGradients, signed } from '../../functions/algorithms/embed/vcne.ts';
import { Whitening, whitenerOf } from '../../functions/algorithms/embed/whiten.ts';
import type { Graph } from '../../functions/graph/graph.ts';
import { Random } from '../../functions/graph/random.ts';
import { Arena } from '../../functions/wasm/arena.ts';
import { graphWhere } from '../support/cliques.ts';
import { neighboursOf, toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

const random = new Random(3);
const groupOf = (vertex) => Number(vertex) % 4;
const planted = graphWhere(100, (u, v) => random.fraction() < (groupOf(u) === groupOf(v) ? 0.4 : 0.02));
const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
const cosine = (a, b) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));

async function embed(rows, options, harness = {}) {
  const { tables, summary } = await runJob('embed', toText(rows), options, harness);
  const vectors = new Map(tables.embed.map(([vertex, ...cells]) => [vertex, cells.map(Number)]));
  return { vectors, found: summary.analyses.embed, summary };
}

/** The share of vertices whose nearest other vertex is in their group. */
function nearestAgree(vectors: Map<string, number[]>, closeness = cosine) {
  const agreeing = [...vectors].filter(([vertex, vector]) => {
    const others = [...vectors].filter(([other]) => other !== vertex);
    const [nearest] = others.reduce((a, b) => (closeness(vector, b[1]) > closeness(vector, a[1]) ? b : a));
    return groupOf(nearest) === groupOf(vertex);
  });
  return agreeing.length / vectors.size;
}

function randomRows(arena, count, dimensions, stride) {
  const rows = new Rows(arena, count, stride);
  for (let i = 0; i < rows.values.length; i++) rows.values[i] = i % stride < dimensions ? random.normal() / 2 : 0;
  return rows;
}

test('the gradient of vcne matches finite differences of its objective', () => {
  const arena = new Arena(1 << 16);
  const [own, gradients] = [randomRows(arena, 4, 16, 16), new Rows(arena, 4, 16)];
  const kinds = [
    { sign: 1 as const, lists: [[1, 2, 3], [0], [0, 3], [0, 2]], weights: [1, 2, 0.5, 1, 2, 3, 0.5, 3] },
    { sign: -1 as const, lists: [[2], [2, 3], [], [1, 1]], weights: [] },
  ].map((kind) => ({ ...kind, offsets: [0, 1, 2, 3, 4].map((v) => kind.lists.slice(0, v).flat().length) }));
  for (const { sign, lists, weights, offsets } of kinds) {
    const network = { offsets: Int32Array.from(offsets), neighbours: Int32Array.from(lists.flat()) };
    const edges = signed({ ...network, weights: Float32Array.from(weights) }, sign);
    for (const pieceEnd of [2, 4]) addGradients(gradients, own, edges, pieceEnd, own.at(0));
  }
  const vectorOf = (v) => [...own.values.subarray(16 * v, 16 * v + 16)];
  const objective = (v, vector) =>
    kinds
      .flatMap(({ sign, lists, weights, offsets }) =>
        lists[v].map((u, i) => (weights[offsets[v] + i] ?? 1) / (1 + Math.exp(-sign * dot(vector, vectorOf(u))))),
      )
      .reduce((a, b) => a + b);
  for (let v = 0; v < 4; v++) {
    for (let i = 0; i < 16; i++) {
      const moved = (by) => objective(v, vectorOf(v).with(i, vectorOf(v)[i] + by));
      expect(gradients.values[16 * v + i]).toBeCloseTo((moved(1e-5) - moved(-1e-5)) / 2e-5, 5);
    }
  }
});

test('whitening makes columns orthonormal over all shards', () => {
  const arena = new Arena(1 << 20);
  const shards = [randomRows(arena, 3100, 20, 32), randomRows(arena, 7, 20, 32)];
  for (const { values } of shards) for (let at = 0; at < values.length; at += 32) values[at + 19] += 3 * values[at];
  const whitening = new Whitening(arena, 32, 20);
  const grams = shards.map((rows) => whitening.measure(rows));
  for (const rows of shards) whitening.apply(rows, whitenerOf(grams, 20, 1e-9));
  const columns = [0, 7, 16, 19].map((i) =>
    shards.flatMap(({ values }) => [...values.filter((_, at) => at % 32 === i)]),
  );
  for (const a of columns) for (const b of columns) expect(dot(a, b)).toBeCloseTo(a === b ? 1 : 0, 3);
});

test('pieces cover each shard, and are few', () => {
  const blocks = Array.from({ length: 200 }, (_, i) => ({
    from: 1e4 * i,
    to: 1e4 * (i + 1),
    lower: i * 999,
    higher: 5,
  }));
  const pieces = piecesOf({ graph: { blocks } as unknown as Graph, cuts: [0, 15e5, 15e5, 2e6] });
  expect([...pieces.map(({ from }) => from), 2e6]).toEqual([0, ...pieces.map(({ to }) => to)]);
  expect(pieces.every(({ shard, to, index }) => shard === (to <= 15e5 ? 0 : 2) && index < 16)).toBe(true);
  expect(pieces.length).toBeGreaterThan(20);
});

test.each([
  { method: 'spectral', supersteps: 28 },
  { method: 'vcne', supersteps: 51 },
])('$method finds planted groups, alike on any shards and at any pace', async ({ method, supersteps }) => {
  const options = { method, dimensions: 20 };
  const alone = await embed(planted, { ...options, shards: 1 });
  const sharded = await embed(planted, { ...options, shards: 3 });
  const hurried = await embed(planted, { ...options, shards: 1 }, { platform: { workerSeconds: 0 } });
  expect(nearestAgree(sharded.vectors)).toBeGreaterThan(0.95);
  expect([alone, sharded, hurried].map(({ found }) => found.supersteps)).toEqual([1, supersteps, supersteps - 1]);
  expect(hurried.vectors).toEqual(alone.vectors);
  for (const [vertex, vector] of alone.vectors) expect(cosine(vector, sharded.vectors.get(vertex))).toBeCloseTo(1, 4);
  const reseeded = await embed(planted, { ...options, seed: 2 });
  expect(reseeded.vectors.get('0')).not.toEqual(alone.vectors.get('0'));
});

test('the picture keeps groups together, and has at most 600 vertices', async () => {
  const { points } = (await embed(planted, {})).found.picture;
  const neighbours = neighboursOf(planted);
  for (const { vertex, degree } of points) expect(degree).toBe(neighbours.get(vertex)?.size);
  const places = new Map<string, number[]>(points.map(({ vertex, x, y }) => [vertex, [x, y]]));
  expect(nearestAgree(places, (a, b) => -Math.hypot(a[0] - b[0], a[1] - b[1]))).toBeGreaterThan(0.7);
  const path = Array.from({ length: 900 }, (_, v) => [v, v + 1]);
  const { picture } = (await embed(path, { dimensions: 2, iterations: 1 })).found;
  expect(new Set(picture.points.map(({ vertex }) => vertex)).size).toBe(600);
});

test('weights count when they are asked for, in any unit and either direction', async () => {
  const complete = (unit) =>
    graphWhere(24, () => true).map(([u, v]) => [u, v, unit * (groupOf(u) === groupOf(v) ? 50 : 1)]);
  const options = { dimensions: 8, weight: 'weight' };
  const { vectors } = await embed(complete(1), options);
  expect(nearestAgree(vectors)).toBe(1);
  expect(nearestAgree((await embed(complete(1), { dimensions: 8 })).vectors)).toBeLessThan(0.6);
  const scaled = await embed(complete(1e60), { ...options, directed: true, shards: 2 });
  for (const [vertex, vector] of vectors) expect(cosine(vector, scaled.vectors.get(vertex))).toBeCloseTo(1, 3);
});

test.each([
  { rows: ['a a'], lengths: [0] },
  { rows: ['a b', 'c c'], lengths: [1, 1, 0] },
  { rows: ['a b', 'a c', 'a d'], lengths: [1, 1, 1, 1] },
])('$rows has vectors of length 1, or 0 without an edge, on more shards than vertices', async ({ rows, lengths }) => {
  const edges = rows.map((row) => row.split(' '));
  const { vectors } = await embed(edges, { dimensions: 9, shards: 5, iterations: 4 });
  expect([...vectors.values()].map((vector) => +dot(vector, vector).toFixed(4))).toEqual(lengths);
  const climbed = await embed(edges, { dimensions: 9, method: 'vcne' });
  expect([...climbed.vectors.values()].flat().every(Number.isFinite)).toBe(true);
});
