/**
 * The *floor* is the lowest value that any estimate fell to in the round before. Only a fall makes another, and never to
 * below where the first ended. So estimates at or under the floor are final, and the others stay at or above it whatever
 * those neighbours are. All the work that is left lies among the *open* vertices, whose estimates are above the floor.
 * The floor rises, since low cores settle long before the innermost.
 */
import type { Shard } from '../../program/shard.ts';

export interface Fall {
  readonly floor: number;
  /** The lowest value that an estimate has fallen to in this round. */
  lowest: number;
}

export const NO_FALL = 2 ** 30 - 1;

/** Each one misses the processor's cache. */
const LEAST_SAMPLES = 1 << 13;

/** About how many of the shard's arcs join open vertices. */
export function countOpenArcs({ owned, all }: Shard, estimates: Int32Array, floor: number): number {
  const { offsets, neighbours } = all;
  // Odd, so that lists of one length are seldom all sampled at one place.
  const stride = Math.floor(neighbours.length / LEAST_SAMPLES) | 1;
  let count = 0;
  for (let arc = 0, v = 0; arc < offsets[owned]; arc += stride) {
    while (offsets[v + 1] <= arc) v++;
    if (estimates[v] > floor && estimates[neighbours[arc]] > floor) count += stride;
  }
  return count;
}

export function markOpenArcs({ owned, all }: Shard, estimates: Int32Array, floor: number): Uint8Array {
  const { offsets, neighbours } = all;
  const marks = new Uint8Array(neighbours.length);
  for (let v = 0; v < owned; v++) {
    if (estimates[v] <= floor) continue;
    for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++)
      marks[arc] = (floor - estimates[neighbours[arc]]) >>> 31;
  }
  return marks;
}
