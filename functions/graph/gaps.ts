/** How far apart the two ends of an edge lie in some order of the vertices, from a sample. It says what a cut would cost. */
import { sum } from '../engine/fold.ts';
import { mix } from './random.ts';

/** Entry b is the share, or the count, of edges whose ends are from 2^b up to 2^(b + 1) positions apart. */
export type Gaps = readonly number[];

export const GAP_BINS = 31;

/** For two different positions. */
export const binOfGap = (one: number, other: number): number => 31 - Math.clz32(Math.abs(one - other));

const SAMPLED_ROWS = 4096;

/** Counts, for rows whose two ends lie side by side. */
export function sampleGaps(ends: Int32Array, positionOf: (end: number) => number): Gaps {
  const rows = ends.length / 2;
  const samples = Math.min(rows, SAMPLED_ROWS);
  const counts = new Array<number>(GAP_BINS).fill(0);
  for (let i = 0; i < samples; i++) {
    // A fixed stride could fall in step with the file, as with a grid's two edges for each vertex.
    const row = samples < rows ? (mix(i) >>> 0) % rows : i;
    if (ends[2 * row] === ends[2 * row + 1]) continue;
    counts[binOfGap(positionOf(ends[2 * row]), positionOf(ends[2 * row + 1]))] += Math.round(rows / samples);
  }
  return counts;
}

export function mergeGaps(counts: readonly Gaps[]): Gaps {
  const total = sum(counts.map(sum));
  return Array.from({ length: GAP_BINS }, (_, bin) =>
    Number((sum(counts.map((each) => each[bin])) / (total || 1)).toFixed(5)),
  );
}

/** The share of edges that would cross, if the order were cut into that many even ranges. */
export function likelyCutShare(shares: Gaps, vertices: number, shards: number): number {
  const meanGap = (bin: number): number => (3 * 2 ** bin - 1) / 2;
  return sum(shares.map((share, bin) => share * Math.min(1, (meanGap(bin) * (shards - 1)) / vertices)));
}
