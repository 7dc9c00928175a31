/**
 * A ghost whose estimate is below every owned vertex's supports none of them, and never will unless they fall as far.
 * So a shard drops the ghosts below a *floor*, a guess at how far its own estimates may yet fall. For the dense shards,
 * which are the slow ones to settle, that is most arcs and nearly all ghosts.
 */
import { pick } from '../../graph/arrays.ts';
import type { TwoWayShard } from '../../graph/two-way-shard.ts';

/** Dropping less than this share of the arcs does not pay for the copy. */
const LEAST_GAIN = 0.2;

/** Further below the lowest estimate while that is still falling fast. */
export function guessFloor(lowest: number, lowestBefore: number): number {
  return Math.floor(0.7 * lowest * Math.max(0.5, lowest / Math.max(1, lowestBefore)));
}

/** The shard and its estimates without the ghosts below the floor, or undefined if that gains little. */
export function narrow(
  shard: TwoWayShard,
  estimates: Int32Array,
  floor: number,
): [TwoWayShard, Int32Array] | undefined {
  const { kept, renumbered, dropped } = choose(shard, estimates, floor);
  if (dropped === 0 || dropped < LEAST_GAIN * shard.neighbours.length) return undefined;
  const offsets = new Int32Array(kept.length + 1);
  // One spare place, which the last dropped arc may be written to.
  const neighbours = new Int32Array(shard.neighbours.length - dropped + 1);
  for (let i = 0; i < kept.length; i++) {
    offsets[i + 1] = copyKept(
      shard.neighbours,
      shard.offsets[kept[i]],
      shard.offsets[kept[i] + 1],
      renumbered,
      neighbours,
      offsets[i],
    );
  }
  const first = renumbered[shard.first];
  const vertices = pick(shard.vertices, kept);
  const narrowed = {
    vertices,
    first,
    last: first + shard.last - shard.first,
    offsets,
    neighbours: neighbours.subarray(0, -1),
  };
  return [narrowed, pick(estimates, kept)];
}

function choose(
  { offsets }: TwoWayShard,
  estimates: Int32Array,
  floor: number,
): { kept: Int32Array; renumbered: Int32Array; dropped: number } {
  const kept = new Int32Array(estimates.length);
  const renumbered = new Int32Array(estimates.length);
  let count = 0;
  let dropped = 0;
  for (let v = 0; v < estimates.length; v++) {
    renumbered[v] = estimates[v] >= floor ? count : -1;
    if (estimates[v] >= floor) kept[count++] = v;
    else dropped += 2 * (offsets[v + 1] - offsets[v]);
  }
  return { kept: kept.subarray(0, count), renumbered, dropped };
}

function copyKept(
  source: Int32Array,
  start: number,
  end: number,
  renumbered: Int32Array,
  target: Int32Array,
  from: number,
): number {
  let at = from;
  for (let arc = start; arc < end; arc++) {
    const neighbour = renumbered[source[arc]];
    target[at] = neighbour;
    at += ~neighbour >>> 31;
  }
  return at;
}
