import type { Lists } from '../../graph/adjacency.ts';
import { greatestOf, orderByKey, sequence } from '../../graph/arrays.ts';
import type { TwoWayShard } from '../../graph/two-way-shard.ts';

/**
 * Lowers each owned vertex's estimate to its core number in this shard, with each ghost leaving at its estimate.
 * With no ghosts it is plain bucket peeling. O(arcs of the shard): a vertex is scanned once a level, and stays for no
 * more levels than it has neighbours.
 */
export function peelCores(shard: TwoWayShard, estimates: Int32Array): void {
  const { first, last, offsets } = shard;
  // Ghosts stay at 0, which no removal lowers.
  const degree = new Int32Array(estimates.length);
  for (let v = first; v < last; v++) degree[v] = offsets[v + 1] - offsets[v];
  const ghosts = ghostsByEstimate(shard, estimates);
  const remaining = sequence(first, last);
  const leaving = new Int32Array(estimates.length);
  for (let level = 0, left = remaining.length, nextGhost = 0; left > 0; level++) {
    left = keepFrom(remaining, left, degree, level);
    let count = findAt(remaining, left, degree, level, leaving);
    while (nextGhost < ghosts.length && estimates[ghosts[nextGhost]] <= level) leaving[count++] = ghosts[nextGhost++];
    removeAll(shard, degree, leaving, count, level, remaining[0]);
  }
  estimates.set(degree.subarray(first, last), first);
}

function keepFrom(vertices: Int32Array, count: number, degree: Int32Array, level: number): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    vertices[kept] = vertices[i];
    kept += (level - 1 - degree[vertices[i]]) >>> 31;
  }
  return kept;
}

function findAt(vertices: Int32Array, count: number, degree: Int32Array, level: number, found: Int32Array): number {
  let length = 0;
  for (let i = 0; i < count; i++) if (degree[vertices[i]] === level) found[length++] = vertices[i];
  return length;
}

/** Removes the queued vertices, and every vertex whose degree that brings down to the level. */
function removeAll(
  { offsets, neighbours }: Lists,
  degree: Int32Array,
  queue: Int32Array,
  queued: number,
  level: number,
  lowest: number,
): void {
  for (let next = 0, count = queued; next < count; next++) {
    for (let arc = offsets[queue[next] + 1] - 1, start = offsets[queue[next]]; arc >= start; arc--) {
      const neighbour = neighbours[arc];
      // Vertices leave roughly in the order of their numbers, so this skips about half of all arcs.
      if (neighbour < lowest) break;
      const before = degree[neighbour];
      // Subtracts 1 if the degree is above the level, without a branch that would be wrong half the time.
      degree[neighbour] = before + ((level - before) >> 31);
      if (before === level + 1) queue[count++] = neighbour;
    }
  }
}

/** The ghosts that leave while some owned vertex may remain, in that order. */
function ghostsByEstimate({ first, last }: TwoWayShard, estimates: Int32Array): Int32Array {
  if (last - first === estimates.length) return new Int32Array(0);
  const highest = greatestOf(estimates.subarray(first, last));
  const ghosts = new Int32Array(estimates.length);
  let count = 0;
  for (let v = 0; v < estimates.length; v++)
    if (estimates[v] <= highest && (v < first || v >= last)) ghosts[count++] = v;
  return orderByKey(estimates, highest + 1, ghosts.subarray(0, count));
}
