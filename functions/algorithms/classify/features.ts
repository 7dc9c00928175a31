/** What the model sees of a vertex: its vector at length 1, its standardised features, and a constant 1 for the bias. */
import { type Saved, savedBy, type Task } from '../../engine/contract.ts';
import { rangeOf } from '../../graph/cuts.ts';
import { streamSaved } from '../../graph/gather.ts';
import { defineState } from '../../program/state.ts';
import { type Layout, piecesOf, type StoredVectors, streamVectors } from '../embed/pieces.ts';
import { strideOf } from '../embed/rows.ts';

export interface Features {
  readonly width: number;
  readonly values: Saved;
  readonly moments: Saved;
}

/** By column, over the cells that are filled. `squares` is the sum of their squared distances from the mean. */
interface Moments {
  readonly counts: Float64Array;
  readonly means: Float64Array;
  readonly squares: Float64Array;
}

/** A row for each owned vertex. NaN where nothing was given. */
export const savedFeatures = defineState<{ values: Float32Array }>('classify.features');
export const savedMoments = defineState<Moments>('classify.moments');

function noMoments(width: number): Moments {
  return { counts: new Float64Array(width), means: new Float64Array(width), squares: new Float64Array(width) };
}

/** Chan, Golub and LeVeque's update, which loses no digits to a large mean. */
function addGroup({ counts, means, squares }: Moments, at: number, count: number, mean: number, square: number): void {
  if (count === 0) return;
  const [gap, share] = [mean - means[at], count / (counts[at] + count)];
  squares[at] += square + gap * gap * counts[at] * share;
  means[at] += gap * share;
  counts[at] += count;
}

export function momentsOf(values: Float32Array, width: number): Moments {
  const moments = noMoments(width);
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) addGroup(moments, i % width, 1, values[i], 0);
  return moments;
}

export interface Inputs extends Layout {
  readonly stored: StoredVectors;
  readonly features?: Features;
}

export const inputStride = (dimensions: number, features = 0): number => strideOf(dimensions + features + 1);

type Fill = (row: Float32Array, vertex: number) => void;

/** Together the features are about as long as the vector, however many they are. A missing one is its column's mean. */
async function openFeatures(task: Task, { width, ...saved }: Features, start: number): Promise<Fill> {
  const all = noMoments(width);
  for await (const { counts, means, squares } of streamSaved<Moments>(task, saved.moments)) {
    for (let i = 0; i < width; i++) addGroup(all, i, counts[i], means[i], squares[i]);
  }
  const scales = all.squares.map((square, i) => (square > 0 ? Math.sqrt(all.counts[i] / square / width) : 0));
  const { values } = await task.read<{ values: Float32Array }>(savedBy(saved.values, task.index));
  return (row, vertex) => {
    for (let i = 0; i < width; i++) row[start + i] = (values[vertex * width + i] - all.means[i]) * scales[i] || 0;
  };
}

/** Runs of the owned vertices, counted from 0, from the one that holds `first`: where each ends, and how to fill in an input. */
export async function* streamInputs(task: Task, inputs: Inputs, first = 0): AsyncGenerator<[end: number, fill: Fill]> {
  const { cuts, dimensions, stored, features } = inputs;
  const base = rangeOf(cuts, task.index).from;
  const fillFeatures = features && (await openFeatures(task, features, dimensions + 1));
  const pieces = piecesOf(inputs).filter(({ shard, to }) => shard === task.index && to > base + first);
  for await (const [{ from, to }, values] of streamVectors(task, stored, pieces)) {
    const fill: Fill = (row, vertex) => {
      const at = (base + vertex - from) * strideOf(dimensions);
      let square = 0;
      for (let i = 0; i < dimensions; i++) square += values[at + i] ** 2;
      const scale = square > 0 ? 1 / Math.sqrt(square) : 0;
      for (let i = 0; i < dimensions; i++) row[i] = scale * values[at + i];
      row[dimensions] = 1;
      fillFeatures?.(row, vertex);
    };
    yield [to - base, fill];
  }
}
