/**
 * Truss numbers as h-indexes (Sariyüce, Seshadhri and Pinar, "Local algorithms for hierarchical dense subgraph
 * discovery", 2018). A triangle's *value* to an edge is the smaller estimate of its other two. The edge's estimate falls
 * to the largest k such that k - 2 of its triangles have a value of at least k, again and again until none falls.
 */
import type { Pace } from '../../program/sweep.ts';
import { addressOf } from '../../wasm/arena.ts';
import { EdgeQueue } from './edge-queue.ts';
import type { Workspace } from './kernels.ts';
import { MOST_ESTIMATE, ownedEdges } from './neighbourhood.ts';
import { TriangleFinder } from './triangle-finder.ts';

export interface HIndexes {
  /** For every edge of the neighbourhood. */
  readonly estimates: Uint16Array;
  /** For each owned edge with estimate k: how many more than k - 2 of its triangles have a value of at least k. */
  readonly surplus: Int32Array;
}

/**
 * Lowers each ghost to its value in `targets`, and the owned edges as far as follows from that. Only an edge whose
 * surplus has run out is looked at, so the cost follows the changes. False if it had to stop.
 */
export function lowerToHIndexes(lists: Workspace, state: HIndexes, targets: Uint16Array, pace: Pace): boolean {
  const { arena } = lists;
  const { surplus } = state;
  const [from, to] = ownedEdges(lists);
  const vertices = lists.offsets.length - 1;
  const { countByValue, findLosers } = lists.kernels;
  const finder = new TriangleFinder(lists);
  const queue = new EdgeQueue(lists);
  const estimates = arena.copyOf(state.estimates);
  const byValue = arena.zeroed(Int32Array, Math.min(vertices, MOST_ESTIMATE) + 3);
  const losers = arena.blank(Int32Array, 2 * vertices);
  const atPairs = finder.pairs;
  const [atEstimates, atByValue, atLosers] = [estimates, byValue, losers].map(addressOf);

  const hIndexOf = (edge: number, triangles: number): number => {
    const most = Math.min(estimates[edge], triangles + 2);
    countByValue(atPairs, triangles, atEstimates, most, atByValue);
    let k = most;
    let enough = byValue[k];
    while (enough < k - 2) enough += byValue[--k];
    byValue.fill(0, 0, most + 1);
    surplus[edge - from] = enough - (k - 2);
    return k;
  };

  const lower = (edge: number): void => {
    const triangles = finder.find(edge);
    const after = edge >= from && edge < to ? hIndexOf(edge, triangles) : targets[edge];
    const lost = findLosers(atPairs, triangles, atEstimates, estimates[edge], after, atLosers);
    estimates[edge] = after;
    for (let i = 0; i < lost; i++) {
      const loser = losers[i];
      if (loser >= from && loser < to && --surplus[loser - from] === -1) queue.push(loser);
    }
  };

  for (let edge = 0; edge < estimates.length; edge++) {
    if (edge >= from && edge < to ? surplus[edge - from] < 0 : targets[edge] < estimates[edge]) queue.push(edge);
  }
  let edge = queue.pop();
  for (; edge >= 0; edge = queue.pop()) {
    lower(edge);
    if (pace.isDue(finder.work)) break;
  }
  state.estimates.set(estimates);
  return edge < 0;
}
