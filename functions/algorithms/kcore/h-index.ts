import { greatestOf, IntList, offsetsOf } from '../../graph/arrays.ts';
import type { Shard } from '../../program/shard.ts';
import type { Fall } from './floor.ts';

/** Past this many visits to each arc, peeling afresh is the quicker way. */
const MOST_PASSES = 2;
const UNCOUNTED = -(2 ** 30);
const MOST_SLACK = 255;

interface Standings {
  readonly estimates: Int32Array;
  readonly support: Int32Array;
  readonly slack: Uint8Array;
}

export interface GhostFalls {
  readonly heard: Int32Array;
  /** The estimates that they fell from, by ghost. */
  readonly previous: Int32Array;
}

/**
 * Reaches the same estimates as `peelCores`, and sooner when few must fall. A vertex's *support* is its neighbours whose
 * estimate is at least its own. One with too few takes the h-index of its neighbours: the largest h such that h of
 * them have an estimate of at least h (Lü, Zhou, Zhang and Stanley, 2016).
 *
 * `slack` is how many supporters a vertex is known to have to spare, so that a few falls among the ghosts cost it no
 * count. It is kept up, unless this gives up.
 *
 * False if it gave up. The estimates are upper bounds either way.
 */
export function lowerByHIndex(
  shard: Shard,
  { estimates, support, slack }: Standings,
  fall: Fall,
  news: GhostFalls,
): boolean {
  const { floor } = fall;
  const { owned } = shard;
  const { offsets, neighbours } = shard.all;
  const counts = new Int32Array(greatestOf(estimates.subarray(0, owned)) + 1);
  const crossed = levelsCrossed(owned, estimates, news, counts.length);
  const queue = findUnsupported(shard, { estimates, support, slack }, floor, crossed);
  let budget = MOST_PASSES * neighbours.length;
  for (let next = 0; next < queue.length; next++) {
    const v = queue.values[next];
    const [start, end, before] = [offsets[v], offsets[v + 1], estimates[v]];
    budget -= 2 * (end - start);
    if (budget < 0) return false;
    tally(counts, before, estimates, neighbours, start, end);
    let h = before;
    let atLeast = counts[h];
    while (atLeast < h && h > floor) atLeast += counts[--h];
    estimates[v] = h;
    support[v] = atLeast;
    if (h === before) continue;
    fall.lowest = Math.min(fall.lowest, h);
    for (let arc = start; arc < end; arc++) {
      const u = neighbours[arc];
      if (u < owned && estimates[u] > h && estimates[u] <= before && losesSupport(shard, estimates, support, u))
        queue.push(u);
    }
  }
  noteSlack({ estimates, support, slack });
  return true;
}

function noteSlack({ estimates, support, slack }: Standings): void {
  for (let v = 0; v < slack.length; v++)
    if (support[v] !== UNCOUNTED) slack[v] = Math.max(0, Math.min(MOST_SLACK, support[v] - estimates[v]));
}

/** For each level, how many ghosts fell from it or above to below it. Only a vertex at such a level has lost support. */
function levelsCrossed(
  owned: number,
  estimates: Int32Array,
  { heard, previous }: GhostFalls,
  levels: number,
): Int32Array {
  const crossings = new Int32Array(levels + 1);
  for (let i = 0; i < heard.length; i++) {
    crossings[Math.min(levels, estimates[heard[i]] + 1)]++;
    crossings[Math.min(levels, previous[heard[i] - owned] + 1)]--;
  }
  return offsetsOf(crossings).subarray(1);
}

function findUnsupported(
  { owned, all: { offsets, neighbours } }: Shard,
  { estimates, support, slack }: Standings,
  floor: number,
  crossed: Int32Array,
): IntList {
  const queue = new IntList();
  support.fill(UNCOUNTED);
  for (let v = 0; v < owned; v++) {
    if (estimates[v] <= floor) continue;
    if (crossed[estimates[v]] <= slack[v]) {
      slack[v] -= crossed[estimates[v]];
      continue;
    }
    support[v] = countFrom(estimates[v], estimates, neighbours, offsets[v], offsets[v + 1]);
    if (support[v] < estimates[v]) queue.push(v);
  }
  return queue;
}

/** Takes one supporter, which has fallen already, from the vertex. True if that has just left it too few. */
function losesSupport(
  { all: { offsets, neighbours } }: Shard,
  estimates: Int32Array,
  support: Int32Array,
  v: number,
): boolean {
  if (support[v] !== UNCOUNTED) return support[v]-- === estimates[v];
  support[v] = countFrom(estimates[v], estimates, neighbours, offsets[v], offsets[v + 1]);
  return support[v] < estimates[v];
}

/**
 * The support, or an undercount that is still ample. A hub has many times the neighbours that it needs, and the likely
 * supporters come last in its list.
 */
function countFrom(least: number, estimates: Int32Array, neighbours: Int32Array, start: number, end: number): number {
  const ample = least + (least >> 3) + 2;
  let count = 0;
  // Adds 1 if the estimate is at least `least`, without a branch.
  for (let arc = end - 1; arc >= start && count < ample; arc--)
    count += (least - 1 - estimates[neighbours[arc]]) >>> 31;
  return count;
}

/** Counts the neighbours by estimate, with all those above `most` counted at it. */
function tally(
  counts: Int32Array,
  most: number,
  estimates: Int32Array,
  neighbours: Int32Array,
  start: number,
  end: number,
): void {
  counts.fill(0, 0, most + 1);
  for (let arc = start; arc < end; arc++) {
    const excess = estimates[neighbours[arc]] - most;
    counts[most + (excess & (excess >> 31))]++;
  }
}
