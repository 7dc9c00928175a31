/** Peeling by rising level (Batagelj and Zaversnik, 2003), with the scans of PKC (Kabir and Madduri, 2017). */
import type { Lists } from '../../graph/adjacency.ts';
import { greatestOf, sequence } from '../../graph/arrays.ts';
import type { Shard } from '../../program/shard.ts';
import type { Fall } from './floor.ts';

/**
 * Lowers each owned vertex's estimate to its core number in this shard, with each ghost leaving at its estimate.
 * O(arcs of the shard): a vertex is scanned once a level, and stays for no more levels than it has neighbours.
 *
 * If `isDue` stops it, it returns the level at which to go on, and `degree` holds its progress.
 */
export function peelCores(
  shard: Shard,
  estimates: Int32Array,
  degree: Int32Array,
  fall: Fall,
  firstLevel: number | undefined,
  isDue: (work: number) => boolean,
): number | undefined {
  const { owned, all } = shard;
  if (firstLevel === undefined) for (let v = 0; v < owned; v++) degree[v] = all.offsets[v + 1] - all.offsets[v];
  const losses = lossesByLevel(shard, estimates);
  const remaining = sequence(0, owned);
  const leaving = new Int32Array(owned);
  const scan: Scan = { left: owned, found: 0, least: 0 };
  for (let level = firstLevel ?? 0; ; level++) {
    // Nothing happens at a level that no vertex has come down to, and at which no ghost leaves.
    const losesGhosts = losses.offsets[level] < losses.offsets[level + 1];
    if (level < scan.least && !losesGhosts) continue;
    findAt(scan, remaining, degree, estimates, level, leaving);
    if (scan.left === 0) break;
    const count = losesGhosts ? loseGhosts(losses, level, degree, leaving, scan.found) : scan.found;
    if (count > 0 || losesGhosts) scan.least = 0;
    const work = removeAll(shard, degree, leaving, count, level, remaining[0]);
    if (isDue(scan.left + work)) return level + 1;
  }
  lowerTo(degree, estimates, fall);
  return undefined;
}

function lowerTo(levels: Int32Array, estimates: Int32Array, fall: Fall): void {
  let { floor, lowest } = fall;
  for (let v = 0; v < levels.length; v++) {
    const level = Math.max(levels[v], floor);
    if (level >= estimates[v]) continue;
    estimates[v] = level;
    if (level < lowest) lowest = level;
  }
  fall.lowest = lowest;
}

interface Scan {
  /** How many vertices remain, and how many of those leave at this level. */
  left: number;
  found: number;
  /** No vertex that remains would leave at a lower level. */
  least: number;
}

/**
 * Closes up the list to the vertices whose degree is at least the level, and finds those that leave at this level by
 * their degree, or because their estimate allows no more.
 */
function findAt(
  scan: Scan,
  vertices: Int32Array,
  degree: Int32Array,
  estimates: Int32Array,
  level: number,
  found: Int32Array,
): void {
  let [kept, length, least] = [0, 0, 2 ** 30];
  for (let i = 0, count = scan.left; i < count; i++) {
    const v = vertices[i];
    if (degree[v] < level) continue;
    vertices[kept++] = v;
    const leavesAt = Math.min(degree[v], estimates[v]);
    if (leavesAt < least) least = leavesAt;
    if (leavesAt > level) continue;
    degree[v] = level;
    found[length++] = v;
  }
  Object.assign(scan, { left: kept, found: length, least });
}

function loseGhosts(
  { offsets, neighbours }: Lists,
  level: number,
  degree: Int32Array,
  queue: Int32Array,
  queued: number,
): number {
  let count = queued;
  for (let at = offsets[level], end = offsets[level + 1]; at < end; at++) {
    const v = neighbours[at];
    if (degree[v] > level && --degree[v] === level) queue[count++] = v;
  }
  return count;
}

/** Removes the queued vertices, and every vertex whose degree that brings down to the level. Returns their arcs. */
function removeAll(
  shard: Shard,
  degree: Int32Array,
  queue: Int32Array,
  queued: number,
  level: number,
  lowest: number,
): number {
  const { owned } = shard;
  const { offsets, neighbours } = shard.all;
  let work = 0;
  for (let next = 0, count = queued; next < count; next++) {
    const start = offsets[queue[next]];
    let arc = offsets[queue[next] + 1] - 1;
    work += arc + 1 - start;
    for (; arc >= start; arc--) {
      const neighbour = neighbours[arc];
      if (neighbour >= owned) continue;
      // Lists rise, and vertices leave roughly in the order of their degrees, so this skips about half of all arcs.
      if (neighbour < lowest) break;
      const before = degree[neighbour];
      // Subtracts 1 if the degree is above the level, without a branch that would be wrong half the time.
      degree[neighbour] = before + ((level - before) >> 31);
      if (before === level + 1) queue[count++] = neighbour;
    }
  }
  return work;
}

/** List k holds an owned vertex once for each ghost of estimate k that it loses before its own estimate is reached. */
function lossesByLevel({ owned, size, all: { offsets, neighbours } }: Shard, estimates: Int32Array): Lists {
  if (size === owned) return { offsets: new Int32Array(1), neighbours: new Int32Array(0) };
  const levels = greatestOf(estimates.subarray(0, owned));
  const starts = new Int32Array(levels + 2);
  for (let v = 0; v < owned; v++) {
    for (let arc = offsets[v], end = offsets[v + 1], own = estimates[v]; arc < end; arc++) {
      const u = neighbours[arc];
      if (u >= owned && estimates[u] < own) starts[estimates[u] + 2]++;
    }
  }
  for (let level = 0; level < levels; level++) starts[level + 2] += starts[level + 1];
  const losers = new Int32Array(starts[levels + 1]);
  for (let v = 0; v < owned; v++) {
    for (let arc = offsets[v], end = offsets[v + 1], own = estimates[v]; arc < end; arc++) {
      const u = neighbours[arc];
      if (u >= owned && estimates[u] < own) losers[starts[estimates[u] + 1]++] = v;
    }
  }
  return { offsets: starts.subarray(0, levels + 1), neighbours: losers };
}
