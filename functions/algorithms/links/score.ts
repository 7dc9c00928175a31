/** Scores pairs at the owner of their first vertex, while the lists or vectors of the second stream past. */
import { heldBytes } from '../../engine/bundle.ts';
import { type Saved, savedBy, type Task } from '../../engine/contract.ts';
import type { Adjacency } from '../../graph/adjacency.ts';
import { lowerBound, orderOf, pick } from '../../graph/arrays.ts';
import { rangeOf } from '../../graph/cuts.ts';
import type { Range } from '../../graph/graph.ts';
import type { Pairs } from '../../tables/join.ts';
import { Arena } from '../../wasm/arena.ts';
import { type Holdout, loadVisible } from '../embed/holdout.ts';
import { type Layout, piecesOf, ShardVectors, type StoredVectors } from '../embed/pieces.ts';
import { rounded } from '../embed/rows.ts';
import { combine, Perceptron, type Weights } from './perceptron.ts';

export interface Scoring extends Layout {
  /** Without vectors, the score is the Jaccard index. */
  readonly stored?: StoredVectors;
  /** Its `Weights`. Without one, vectors have length 1 or 0, and the score is their cosine. */
  readonly perceptron?: Saved;
  readonly holdout?: Holdout;
}

/** A pair, its place in two orders, its scores and its ids. */
const BYTES_PER_PAIR = 64;

export const jaccardOf = (shared: number, firstDegree: number, secondDegree: number): number =>
  shared === 0 ? 0 : shared / (firstDegree + secondDegree - shared);

type VectorScore = (vectors: ShardVectors, origin: number, owned: number, other: number) => number;

const cosineOf: VectorScore = ({ own, range }, origin, owned, other) =>
  rounded(own.dot(owned - range.from, origin + other * own.width));

export async function openVectorScore(task: Task, scoring: Scoring): Promise<VectorScore> {
  if (!scoring.perceptron) return cosineOf;
  const perceptron = new Perceptron(await task.read<Weights>(savedBy(scoring.perceptron, 0)));
  return (vectors, origin, owned, other) => {
    combine(perceptron.input, vectors.heap, ...vectors.positionsOf(owned, origin, other));
    return rounded(perceptron.predict());
  };
}

export const listOf = ({ from, offsets, neighbours }: Adjacency, vertex: number): Int32Array =>
  neighbours.subarray(offsets[vertex - from], offsets[vertex - from + 1]);

/** `otherBytes` is what the task holds beside them. */
export async function loadVectors(
  task: Task,
  layout: Layout,
  stored: StoredVectors,
  otherBytes: number,
): Promise<ShardVectors> {
  const bytes = ShardVectors.bytes(task, layout);
  task.reserve(bytes + otherBytes);
  const vectors = new ShardVectors(task, new Arena(bytes), layout);
  await vectors.load(stored);
  return vectors;
}

/** Gives the positions of the pairs whose second vertex is in a range. */
function bySecond({ seconds }: Pairs): (range: Range) => Int32Array {
  const order = orderOf(seconds);
  const sorted = pick(seconds, order);
  return ({ from, to }) => order.subarray(lowerBound(sorted, from), lowerBound(sorted, to));
}

/** Calls `visit` with each pair's position while both its vectors are at hand. The task also holds `otherBytes`. */
export async function visitVectors(
  task: Task,
  layout: Layout,
  stored: StoredVectors,
  pairs: Pairs,
  otherBytes: number,
  visit: (pair: number, vectors: ShardVectors, origin: number) => void,
): Promise<void> {
  const vectors = await loadVectors(task, layout, stored, otherBytes + BYTES_PER_PAIR * pairs.firsts.length);
  const within = bySecond(pairs);
  const needed = vectors.pieces.filter((piece) => within(piece).length > 0);
  for await (const [piece, origin] of vectors.visit(stored, needed)) {
    for (const i of within(piece)) visit(i, vectors, origin);
  }
}

/** Searches the longer list, so that a hub costs little. */
function countShared(a: Int32Array, b: Int32Array): number {
  if (a.length > b.length) return countShared(b, a);
  let shared = 0;
  for (let i = 0, at = 0; i < a.length && at < b.length; i++) {
    at = lowerBound(b, a[i], at);
    if (at < b.length && b[at] === a[i]) shared++;
  }
  return shared;
}

export async function jaccards(task: Task, scoring: Scoring, pairs: Pairs): Promise<Float64Array> {
  const { graph, cuts, holdout } = scoring;
  const { firsts, seconds } = pairs;
  const own = await loadVisible(task, graph, rangeOf(cuts, task.index), holdout);
  task.reserve(heldBytes(own) + BYTES_PER_PAIR * firsts.length);
  const within = bySecond(pairs);
  const scores = new Float64Array(firsts.length);
  for (const piece of piecesOf(scoring).filter((some) => within(some).length > 0)) {
    const lists = piece.shard === task.index ? own : await loadVisible(task, graph, piece, holdout);
    for (const i of within(piece)) {
      const [a, b] = [listOf(own, firsts[i]), listOf(lists, seconds[i])];
      scores[i] = jaccardOf(countShared(a, b), a.length, b.length);
    }
  }
  return scores;
}

export async function scorePairs(task: Task, scoring: Scoring, pairs: Pairs): Promise<Float64Array> {
  if (!scoring.stored) return jaccards(task, scoring, pairs);
  const scoreOf = await openVectorScore(task, scoring);
  const scores = new Float64Array(pairs.firsts.length);
  await visitVectors(task, scoring, scoring.stored, pairs, 0, (i, vectors, origin) => {
    scores[i] = scoreOf(vectors, origin, pairs.firsts[i], pairs.seconds[i]);
  });
  return scores;
}
