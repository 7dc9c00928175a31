/**
 * Vectors from the graph's leading eigenvectors, in three parts. Each stage but the last is one sparse product.
 *
 * 1. Subspace iteration on the adjacency matrix, scaled on both sides by 1 / √(degree + a share of the mean degree).
 *    Without that share, every small component and dangling tree would claim an eigenvector (Qin and Rohe, 2013).
 * 2. Smoothing: each round averages the neighbours' vectors, centres them and scales them to length 1. The rounds are
 *    summed, so a vector describes its surroundings at every distance (as in Chen et al.'s FastRP, 2019).
 * 3. Smoothing leaves a few directions far stronger than the rest. A partial whitening evens them out.
 */
import type { Range } from '../../graph/graph.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import { defineState } from '../../program/state.ts';
import { addressOf } from '../../wasm/arena.ts';
import type { Consensus, Measures, Method, Network, Recipe, Trainer, Workspace } from './method.ts';
import type { Piece } from './pieces.ts';
import { Rows, strideOf } from './rows.ts';
import { Whitening, whitenerOf } from './whiten.ts';

/** The sum of the rounds of smoothing so far. */
const savedTotal = defineState<Pick<Rows, 'values'>>('embed.total');

export const PRODUCTS = 16;
const SMOOTHING_ROUNDS = 10;
const MEAN_DEGREE_SHARE = 0.3;
/** Added to every eigenvalue, so that the negative ones lose. */
const SHIFT = 0.3;
/** In this many products the columns do not draw so close that 32 bits cannot part them. */
const PRODUCTS_PER_WHITENING = 4;
const RIDGE = { iteration: 1e-3, last: 1 } as const;

const productsOf = ({ iterations = PRODUCTS }: Recipe): number => iterations;

export const spectral: Method = {
  stages: (recipe) => productsOf(recipe) + SMOOTHING_ROUNDS + 1,
  bytes({ dimensions, graph }, vertices, arcs): number {
    const stride = strideOf(dimensions);
    return 8 * stride * (vertices + 1) + (graph.weighted ? 8 : 4) * arcs + Whitening.bytes(stride);
  },
  start: (workspace) => new SpectralTrainer(workspace),
  agree(stage, measures, training): Consensus {
    const grams = measures.flatMap(({ gram }) => gram ?? []);
    const ridge = stage < productsOf(training) ? RIDGE.iteration : RIDGE.last;
    if (grams.length > 0) return { whitener: whitenerOf(grams, training.dimensions, ridge) };
    return { sum: measures[0].sum?.map((_, i) => measures.reduce((total, { sum = [] }) => total + sum[i], 0)) };
  },
};

function degreesOf({ offsets, weights }: Network): Float64Array {
  const degrees = new Float64Array(offsets.length - 1);
  for (let v = 0; v < degrees.length; v++) {
    if (weights.length === 0) degrees[v] = offsets[v + 1] - offsets[v];
    else for (let arc = offsets[v]; arc < offsets[v + 1]; arc++) degrees[v] += weights[arc];
  }
  return degrees;
}

class SpectralTrainer implements Trainer {
  private readonly own: Rows;
  private readonly sums: Rows;
  private readonly mean: Rows;
  /** The sum of the rounds of smoothing. */
  private readonly total: Rows;
  private hasTotal = false;
  private readonly whitening: Whitening;
  private readonly degrees: Float64Array;
  private readonly neighbours: Int32Array;
  private readonly weights: Float32Array;
  private readonly touched: readonly Piece[];

  constructor(private readonly workspace: Workspace) {
    const { arena, network, vectors, training } = workspace;
    const { count, stride } = vectors.own;
    this.own = vectors.own;
    this.sums = new Rows(arena, count, stride);
    this.total = new Rows(arena, count, stride);
    this.mean = new Rows(arena, 1, stride);
    this.whitening = new Whitening(arena, stride, training.dimensions);
    this.degrees = degreesOf(network);
    this.neighbours = arena.copyOf(network.neighbours);
    this.weights = arena.copyOf(network.weights);
    const set = new VertexSet(training.graph.vertices + 1).addAll(network.neighbours);
    set.seal();
    this.touched = vectors.pieces.filter(({ from, to }) => set.rank(to) > set.rank(from));
  }

  async advance(stage: number, { whitener, sum = [] }: Consensus): Promise<Measures> {
    const round = stage - productsOf(this.workspace.training);
    if (round > SMOOTHING_ROUNDS) {
      this.whitening.apply(this.own, whitener as string);
      this.normalize();
      return {};
    }
    await this.multiply();
    if (round <= 0) return this.iterate(-round, whitener);

    const { task } = this.workspace;
    if (round === 1) this.total.values.set(this.own.values);
    else if (!this.hasTotal) this.total.values.set((await savedTotal.restore(task)).values);
    this.hasTotal = true;
    this.smooth(sum);
    if (round < SMOOTHING_ROUNDS) {
      savedTotal.save(task, { values: this.total.values });
      return this.weighedSum();
    }
    this.own.values.set(this.total.values);
    this.normalize();
    return { gram: this.whitening.measure(this.own) };
  }

  /** Sums each vertex's neighbours' vectors, in the order of its list whatever the pieces are. */
  private async multiply(): Promise<void> {
    const { vectors, stored, network } = this.workspace;
    const cursors = network.offsets.slice(0, -1);
    this.sums.values.fill(0);
    for await (const [piece, origin] of vectors.visit(stored, this.touched)) this.addPiece(piece, origin, cursors);
  }

  private addPiece({ to }: Range, origin: number, cursors: Int32Array): void {
    const { sums, neighbours, weights } = this;
    const { offsets } = this.workspace.network;
    const [picks, factors] = [addressOf(neighbours), weights.length > 0 ? addressOf(weights) : 0];
    for (let v = 0; v < cursors.length; v++) {
      const start = cursors[v];
      let end = start;
      while (end < offsets[v + 1] && neighbours[end] < to) end++;
      if (end === start) continue;
      sums.kernels.addPicked(
        sums.at(v),
        origin,
        picks + 4 * start,
        factors && factors + 4 * start,
        end - start,
        sums.width,
      );
      cursors[v] = end;
    }
  }

  /** Between products a vector is kept times its vertex's scale, so that no shard needs another's degrees. */
  private iterate(productsLeft: number, whitener: string | undefined): Measures {
    const { own, sums, degrees } = this;
    const { arcs, training } = this.workspace;
    const added = (MEAN_DEGREE_SHARE * arcs) / training.graph.vertices;
    const scaleOf = (v: number): number => (degrees[v] > 0 ? 1 / Math.sqrt(degrees[v] + added) : 0);
    for (let v = 0; v < own.count; v++) own.blend(v, degrees[v] > 0 ? SHIFT / scaleOf(v) : 0, sums.at(v), scaleOf(v));
    // Whitening mixes columns and the product mixes rows, so the one can wait until after the other.
    if (whitener) this.whitening.apply(own, whitener);
    if (productsLeft === 0) {
      this.normalize();
      return this.weighedSum();
    }
    const gram = productsLeft % PRODUCTS_PER_WHITENING === 1 ? this.whitening.measure(own) : undefined;
    for (let v = 0; v < own.count; v++) own.scale(v, scaleOf(v));
    return { gram };
  }

  /** Averaging keeps the mean by degree, so the last round's mean centres this one. */
  private smooth(sum: readonly number[]): void {
    const { own, sums, total, mean, degrees } = this;
    mean.values.set(sum.map((value) => value / Math.max(1, this.workspace.arcs)));
    for (let v = 0; v < own.count; v++) {
      sums.blend(v, 1, mean.at(0), -degrees[v]);
      sums.normalize(v);
      total.blend(v, 1, sums.at(v), 1);
    }
    own.values.set(sums.values);
  }

  private weighedSum(): Measures {
    const { own, mean, degrees } = this;
    const sum = new Array<number>(own.stride).fill(0);
    // In runs, since 32 bits would lose a term that is added to millions.
    for (let first = 0; first < own.count; first += 1024) {
      mean.values.fill(0);
      for (let v = first; v < Math.min(own.count, first + 1024); v++) mean.blend(0, 1, own.at(v), degrees[v]);
      for (let i = 0; i < sum.length; i++) sum[i] += mean.values[i];
    }
    return { sum };
  }

  private normalize(): void {
    for (let v = 0; v < this.own.count; v++) this.own.normalize(v);
  }
}
