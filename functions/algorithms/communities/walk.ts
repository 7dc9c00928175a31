/**
 * Multiplies a block of vectors X by the random-walk matrix P, which gives each vertex the mean of its neighbours. Both
 * power iteration and the spectral method are polynomials in P. Across shards each product is a superstep, and reduce
 * sees only inner products of whole vectors. Those are matrices, and they decide the next width of X. `converge` has
 * neither, so this is a step of its own.
 */
import { defineStep, type Outcome, type Run } from '../../engine/contract.ts';
import { sequence } from '../../graph/arrays.ts';
import { shardCount } from '../../graph/cuts.ts';
import { mix } from '../../graph/random.ts';
import { defineAnnouncement } from '../../program/ghosts.ts';
import type { Letter } from '../../program/scatter.ts';
import { defineState } from '../../program/state.ts';
import { type BaseLevel, loadBase } from './level.ts';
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

/** A row for each of a shard's own vertices. */
export interface Vectors {
  readonly values: Float64Array;
  readonly width: number;
}

export const savedVectors = defineState<Vectors>('communities.vectors');
const savedBefore = defineState<Vectors>('communities.vectors-before');
const borderRows = defineAnnouncement<{ rows: Float64Array }>('communities.rows');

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
  /** Those that are left. A task applies the first; a lone shard goes on for as long as it has time. */
  readonly terms: readonly Term[];
}

interface Walked {
  readonly applied: number;
  /** Of the X that the last term was applied to. */
  readonly products?: Products;
}

/** A vertex without edges starts at the origin, since no step would even out its values. */
function startingValues({ vertices, owned, volumes }: WeightedShard, { width, seed }: Walk): Float64Array {
  const values = new Float64Array(vertices.length * width);
  for (let v = 0; v < vertices.length; v++) {
    if (v < owned && volumes[v] === 0) continue;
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
  async map(task, args: WalkArgs): Promise<Walked> {
    const { terms } = args;
    const shard = await loadBase(task, args.level, true);
    const { size, owned } = shard;
    const saved = await savedVectors.find(task);
    let width = saved?.width ?? args.width;
    task.reserve(shard.neighbours.byteLength + 16 * width * (size + 2 * owned));
    let values = saved ? new Float64Array(size * width) : startingValues(shard, args);
    if (saved) values.set(saved.values);
    for await (const letter of task.inbox<Letter>()) {
      // Every vertex is announced, so an owner's rows are those of all its ghosts here, in order.
      for (const { keys, rows } of borderRows.pick([letter], shard)) values.set(rows, keys[0] * width);
    }
    if (args.mixture) [values, width] = [mixColumns(values, width, args.mixture), args.mixture.length];

    const masses = massesOf(shard, args.padding);
    const own = values.subarray(0, owned * width);
    const before =
      terms[0].back === 0 ? new Float64Array(own.length) : (await savedBefore.restore(task)).values.slice();
    const isAlone = shardCount(args.level.cuts) === 1;
    let [applied, products] = [0, undefined as Products | undefined];
    do {
      const product = multiply(shard, masses, values, width);
      if (applied === terms.length - 1) {
        const inner = (a: Float64Array, b: Float64Array): Matrix => innerProducts(a, b, masses, width);
        products = { xx: inner(own, own), xp: inner(own, product), pp: inner(product, product) };
      }
      advance(terms[applied++], own, product, before);
    } while (isAlone && applied < terms.length && !task.shouldYield());
    borderRows.announce(task, shard, { keys: sequence(0, owned), rows: own });
    savedVectors.save(task, { values: own, width });
    if (terms[applied]?.back) savedBefore.save(task, { values: before, width });
    return { applied, products };
  },
  reduce(reports: Walked[]): Walked {
    const all = reports.flatMap(({ products }) => products ?? []);
    const add = (name: keyof Products): Matrix => addMatrices(all.map((products) => products[name]));
    return { applied: reports[0].applied, products: all[0] && { xx: add('xx'), xp: add('xp'), pp: add('pp') } };
  },
});

/** Applies the mixture, then the terms. The first may look back only if `outcome` left off just before it. */
export async function applyTerms(
  run: Run,
  walk: Walk,
  terms: readonly Term[],
  { mixture, outcome: after }: Partial<Embedding>,
): Promise<Products & { outcome: Outcome }> {
  const outcome = await run.superstep(walkVectors, shardCount(walk.level.cuts), { ...walk, terms, mixture }, after);
  const { applied, products } = outcome.result;
  return products ? { ...products, outcome } : applyTerms(run, walk, terms.slice(applied), { outcome });
}

/** Each vertex's point is its row of a superstep's `savedVectors`, under the mixture. */
export interface Embedding {
  readonly outcome: Outcome;
  readonly mixture: Matrix;
}
