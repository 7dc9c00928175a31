/**
 * Multiplies a block of vectors X by the random-walk matrix P, which gives each vertex the mean of its neighbours. Both
 * power iteration and the spectral method are polynomials in P. Across shards each product is a superstep, and reduce
 * sees only inner products of whole vectors.
 */
import { defineStep, type Outcome, type Run } from '../../engine/contract.ts';
import { shardCount } from '../../graph/cuts.ts';
import { haloOf, receiveHalo, sendHalo } from '../../graph/halo.ts';
import { mix } from '../../graph/random.ts';
import { type BaseLevel, loadLevel } from './level.ts';
import { addMatrices, type Matrix, matrixOf, mixColumns } from './matrix.ts';
import type { WeightedShard } from './network.ts';

/** X becomes `walk × PX + stay × X + back × (the X before)`. */
export interface Term {
  readonly walk: number;
  readonly stay: number;
  readonly back: number;
}

/** Inner products of the columns of X and of PX, weighted by the vertices' masses, under which P is symmetric. */
export interface Products {
  readonly xx: Matrix;
  readonly xp: Matrix;
  readonly pp: Matrix;
}

/** Each shard saved its vertices' rows as `vectors`. */
export interface Vectors {
  readonly values: Float64Array;
  readonly width: number;
}

export interface Walk {
  readonly level: BaseLevel;
  /** X starts with this many columns: a constant, then random signs and sizes. */
  readonly width: number;
  readonly seed: number;
  /** P acts as if each vertex had this many more neighbours, all at 0. */
  readonly padding: number;
}

interface WalkArgs extends Walk {
  /** Applied to X first. */
  readonly mixture?: Matrix;
  readonly terms: readonly Term[];
  /** Report the products of the X that the last term is applied to. */
  readonly measures: boolean;
  readonly keepsBefore: boolean;
}

/** A vertex without edges starts at the origin, since no step would even out its values. */
function startingValues({ vertices, first, volumes }: WeightedShard, { width, seed }: Walk): Float64Array {
  const values = new Float64Array(vertices.length * width);
  for (let v = 0; v < vertices.length; v++) {
    if (v >= first && v < first + volumes.length && volumes[v - first] === 0) continue;
    const salt = mix(vertices[v] ^ mix(seed + 1));
    values[v * width] = 1;
    for (let j = 1; j < width; j++) values[v * width + j] = mix(salt + Math.imul(j, 0x9e3779b9)) / 2 ** 31;
  }
  return values;
}

/** A vertex's volume, with the padding at the mean weight of its own arcs. */
function massesOf({ offsets, volumes }: WeightedShard, padding: number): Float64Array {
  return volumes.map((volume, i) => volume && volume * (1 + padding / (offsets[i + 1] - offsets[i])));
}

/** The owned rows of PX. Arcs are taken four at a time, so that their rows are fetched from memory together. */
function multiply(shard: WeightedShard, masses: Float64Array, values: Float64Array, width: number): Float64Array {
  const { offsets, neighbours, weights } = shard;
  const product = new Float64Array(masses.length * width);
  const weightOf = (arc: number): number => (weights.length > 0 ? weights[arc] : 1);
  for (let i = 0, row = 0; i < masses.length; i++, row += width) {
    const end = offsets[i + 1];
    let arc = offsets[i];
    for (; arc + 4 <= end; arc += 4) {
      const a = neighbours[arc] * width;
      const b = neighbours[arc + 1] * width;
      const c = neighbours[arc + 2] * width;
      const d = neighbours[arc + 3] * width;
      const wa = weightOf(arc);
      const wb = weightOf(arc + 1);
      const wc = weightOf(arc + 2);
      const wd = weightOf(arc + 3);
      for (let j = 0; j < width; j++) {
        product[row + j] += wa * values[a + j] + wb * values[b + j] + (wc * values[c + j] + wd * values[d + j]);
      }
    }
    for (; arc < end; arc++) {
      const weight = weightOf(arc);
      for (let j = 0, from = neighbours[arc] * width; j < width; j++) product[row + j] += weight * values[from + j];
    }
    for (let j = 0; masses[i] > 0 && j < width; j++) product[row + j] /= masses[i];
  }
  return product;
}

/** Only half is computed: the sum over all shards is symmetric, though one shard's share need not be. */
function innerProducts(a: Float64Array, b: Float64Array, masses: Float64Array, width: number): Matrix {
  const half = new Float64Array(width * width);
  for (let v = 0, row = 0; v < masses.length; v++, row += width) {
    for (let i = 0; i < width; i++) {
      const weighted = masses[v] * a[row + i];
      for (let j = 0; j <= i; j++) half[i * width + j] += weighted * b[row + j];
    }
  }
  return matrixOf(width, width, (i, j) => half[Math.max(i, j) * width + Math.min(i, j)]);
}

function advance({ walk, stay, back }: Term, own: Float64Array, product: Float64Array, before: Float64Array): void {
  for (let at = 0; at < own.length; at++) {
    const next = walk * product[at] + stay * own[at] + back * before[at];
    before[at] = own[at];
    own[at] = next;
  }
}

const walkVectors = defineStep({
  name: 'communities.walk',
  async map(task, args: WalkArgs): Promise<Products | null> {
    const shard = await loadLevel(task, args.level);
    const { vertices, first, last } = shard;
    const halo = haloOf(shard, args.level.cuts);
    const saved = await task.restore<Vectors>('vectors');
    let width = saved?.width ?? args.width;
    task.reserve(shard.neighbours.byteLength + 16 * width * (vertices.length + 2 * (last - first)));
    let values = saved ? new Float64Array(vertices.length * width) : startingValues(shard, args);
    if (saved) values.set(saved.values, first * width);
    await receiveHalo(task, halo, values, width);
    if (args.mixture) [values, width] = [mixColumns(values, width, args.mixture), args.mixture.length];

    const masses = massesOf(shard, args.padding);
    const own = values.subarray(first * width, last * width);
    const restored = args.terms[0].back === 0 ? undefined : await task.restore<Vectors>('before');
    const before = restored?.values.slice() ?? new Float64Array(own.length);
    let products: Products | null = null;
    for (const [t, term] of args.terms.entries()) {
      const product = multiply(shard, masses, values, width);
      if (args.measures && t === args.terms.length - 1) {
        const inner = (a: Float64Array, b: Float64Array): Matrix => innerProducts(a, b, masses, width);
        products = { xx: inner(own, own), xp: inner(own, product), pp: inner(product, product) };
      }
      advance(term, own, product, before);
    }
    sendHalo(task, halo, values, width);
    task.save('vectors', { values: own, width } satisfies Vectors);
    if (args.keepsBefore) task.save('before', { values: before, width } satisfies Vectors);
    return products;
  },
  reduce(reports: (Products | null)[]): Products | null {
    const add = (name: keyof Products): Matrix => addMatrices(reports.map((report) => (report as Products)[name]));
    return reports[0] && { xx: add('xx'), xp: add('xp'), pp: add('pp') };
  },
});

/** Applies the mixture, then the terms, of which the first must not look back. A lone shard takes one superstep. */
export async function applyTerms(
  run: Run,
  walk: Walk,
  terms: readonly Term[],
  { mixture, outcome }: Partial<Embedding>,
): Promise<Outcome<Products>> {
  const shards = shardCount(walk.level.cuts);
  const batches = shards === 1 ? [terms] : terms.map((term) => [term]);
  let last = outcome;
  for (const [i, batch] of batches.entries()) {
    const next = batches[i + 1]?.[0];
    const args = { ...walk, terms: batch, measures: !next, keepsBefore: !!next?.back };
    last = await run.superstep(walkVectors, shards, i === 0 ? { ...args, mixture } : args, last);
  }
  return last as Outcome<Products>;
}

/** Each vertex's point is its row of the `vectors` that a superstep saved, under the mixture. */
export interface Embedding {
  readonly outcome: Outcome;
  readonly mixture: Matrix;
}
