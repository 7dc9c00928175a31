import type { Lists } from '../../graph/adjacency.ts';
import { orderByKey, sequence } from '../../graph/arrays.ts';
import type { LocalVertices } from '../../graph/shard.ts';

/** A shard as peeling sees it: for every local vertex, ghosts too, the owned vertices that lose a neighbour with it. */
export interface CoreShard extends LocalVertices, Lists {
  /** Of the owned vertices. */
  readonly degrees: Int32Array;
}

/**
 * The core number of each owned vertex in this shard, with each ghost leaving at its estimate. Those are upper
 * bounds, and exact once the ghosts' estimates are. With no ghosts it is plain bucket peeling. O(arcs of the shard):
 * a vertex is scanned once a level, and stays for no more levels than it has neighbours.
 */
export function peelCores(shard: CoreShard, estimates: Int32Array): Int32Array {
  const { first, last } = shard;
  const degree = new Int32Array(estimates.length);
  degree.set(shard.degrees, first);
  const ghosts = ghostsByEstimate(shard, estimates);
  const remaining = sequence(first, last);
  const leaving = new Int32Array(estimates.length);
  for (let level = 0, left = remaining.length, nextGhost = 0; left > 0; level++) {
    let count = 0;
    let kept = 0;
    for (let i = 0; i < left; i++) {
      const vertex = remaining[i];
      if (degree[vertex] > level) remaining[kept++] = vertex;
      else if (degree[vertex] === level) leaving[count++] = vertex;
    }
    left = kept;
    while (nextGhost < ghosts.length && estimates[ghosts[nextGhost]] <= level) leaving[count++] = ghosts[nextGhost++];
    removeAll(shard, degree, leaving, count, level);
  }
  return degree.subarray(first, last);
}

/** Removes the queued vertices, and every vertex whose degree that brings down to the level. */
function removeAll(
  { offsets, neighbours }: Lists,
  degree: Int32Array,
  queue: Int32Array,
  queued: number,
  level: number,
): void {
  for (let next = 0, count = queued; next < count; next++) {
    for (let arc = offsets[queue[next]], end = offsets[queue[next] + 1]; arc < end; arc++) {
      const neighbour = neighbours[arc];
      const before = degree[neighbour];
      // Subtracts 1 if the degree is above the level, without a branch that would be wrong half the time.
      degree[neighbour] = before + ((level - before) >> 31);
      if (before === level + 1) queue[count++] = neighbour;
    }
  }
}

function ghostsByEstimate({ first, last }: CoreShard, estimates: Int32Array): Int32Array {
  const ghosts = new Int32Array(estimates.length - (last - first));
  let most = 0;
  for (let i = 0; i < ghosts.length; i++) {
    ghosts[i] = i < first ? i : i + last - first;
    most = Math.max(most, estimates[ghosts[i]]);
  }
  return orderByKey(estimates, most + 1, ghosts);
}
