/** Distances counted in a bounded number of bins, whose width is a power of two so that counts merge exactly. */
import { largest, sum } from '../../engine/fold.ts';

const MOST_BINS = 128;

/** Bin i counts the distances above `(i - 1) * width`, up to and including `i * width`. */
export interface Bins {
  readonly maxDistance: number;
  readonly counts: readonly number[];
}

/** So many vertices are within this distance. */
export type CumulativePoint = readonly [distance: number, vertices: number];

function widthFor(maxDistance: number): number {
  let width = 2 ** Math.max(-1074, Math.floor(Math.log2(maxDistance)) - 9);
  while (maxDistance / width > MOST_BINS) width *= 2;
  return width;
}

/** A quotient can underflow, and only a distance of 0 belongs in bin 0. */
const binOf = (distance: number, width: number): number => (distance > 0 ? Math.ceil(distance / width) || 1 : 0);

export function binDistances(distances: Float64Array): Bins {
  let maxDistance = 0;
  for (let i = 0; i < distances.length; i++) {
    if (distances[i] > maxDistance && distances[i] < Infinity) maxDistance = distances[i];
  }
  const width = widthFor(maxDistance);
  const counts = new Int32Array(MOST_BINS + 1);
  for (let i = 0; i < distances.length; i++) if (distances[i] < Infinity) counts[binOf(distances[i], width)]++;
  return { maxDistance, counts: [...counts] };
}

export function mergeBins(all: readonly Bins[]): Bins {
  const maxDistance = largest(all.map((bins) => bins.maxDistance));
  const width = widthFor(maxDistance);
  const counts = new Array<number>(MOST_BINS + 1).fill(0);
  for (const bins of all) {
    const ratio = width / widthFor(bins.maxDistance);
    for (const [bin, count] of bins.counts.entries()) counts[binOf(bin, ratio)] += count;
  }
  return { maxDistance, counts };
}

export const reachedIn = (bins: Bins): number => sum(bins.counts);

/** One exact point for each bin that is not empty. */
export function cumulative({ maxDistance, counts }: Bins): CumulativePoint[] {
  const width = widthFor(maxDistance);
  let within = 0;
  return counts.flatMap((count, bin) => {
    within += count;
    return count > 0 ? [[Math.min(bin * width, maxDistance), within] as const] : [];
  });
}
