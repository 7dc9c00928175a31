/**
 * Where vertices have many arcs of varied weights, the hubs all lie within a small distance of the source, and most arcs are
 * longer than that. So a lone shard first settles that ball by its short arcs alone. The vertices outside, which have few
 * arcs, then look for their own offers, as in the bottom-up step of Beamer, Asanović and Patterson (2012).
 */
import { mix } from '../../graph/random.ts';
import type { Arcs } from '../../program/lists.ts';

/** With fewer arcs a vertex, the ball stays small and the look is a pass for nothing. */
const LEAST_MEAN_DEGREE = 12;
/** A vertex of the mean degree has about this many arcs that are no longer than the radius. */
const SHORT_ARCS = 3;
const SAMPLES = 1024;

export class Ball {
  /** What `listArcs` found. */
  readonly arcs = new Int32Array(1 << 12);

  constructor(
    readonly radius: number,
    readonly weights: NonNullable<Arcs['weights']>,
  ) {}

  /** Lists the arcs that end within the ball, of a vertex at that distance, and says how many. */
  listArcs(distance: number, from: number, to: number): number {
    const { arcs, radius, weights } = this;
    let count = 0;
    // Without a branch, whose mistakes would keep the look-ups that follow from overlapping.
    for (let arc = from; arc < to; arc++) {
      arcs[count] = arc;
      count += +(distance + weights[arc] <= radius);
    }
    return count;
  }
}

/** Undefined where one would not pay. */
export function ballFor({ offsets, weights }: Arcs): Ball | undefined {
  const degree = (weights?.length ?? 0) / (offsets.length - 1);
  if (!weights || !(degree >= LEAST_MEAN_DEGREE)) return undefined;
  const sample = Float64Array.from({ length: SAMPLES }, (_, i) => weights[(mix(i) >>> 0) % weights.length]).sort();
  const radius = sample[Math.floor((SAMPLES * SHORT_ARCS) / degree)];
  return radius < sample[SAMPLES / 2] ? new Ball(radius, weights) : undefined;
}
