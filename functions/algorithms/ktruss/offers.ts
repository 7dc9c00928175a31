import { addressOf } from '../../wasm/arena.ts';
import { EdgeQueue } from './edge-queue.ts';
import type { Workspace } from './kernels.ts';
import { MOST_ESTIMATE, ownedEdges } from './neighbourhood.ts';
import type { Pace } from './pace.ts';
import { TriangleFinder } from './triangle-finder.ts';

export interface Offers {
  /** For every edge of the neighbourhood. */
  readonly estimates: Uint16Array;
  /** For each owned edge with estimate k: how many more than k - 2 of its triangles offer at least k. */
  readonly slack: Int32Array;
}

/**
 * Lowers each ghost to its value in `news`, and the owned edges as far as follows from that. A triangle offers an edge
 * the smaller estimate of its other two, and the edge's estimate is the largest k with k - 2 offers of at least k.
 * Only an edge whose slack has run out is looked at, so the cost follows the changes. False if it had to stop.
 */
export function lowerByOffers(lists: Workspace, state: Offers, news: Uint16Array, isDue: Pace): boolean {
  const { arena } = lists;
  const { slack } = state;
  const [from, to] = ownedEdges(lists);
  const vertices = lists.offsets.length - 1;
  const { tally, withdraw } = lists.kernels;
  const finder = new TriangleFinder(lists);
  const queue = new EdgeQueue(lists);
  const estimates = arena.copyOf(state.estimates);
  const offers = arena.zeroed(Int32Array, Math.min(vertices, MOST_ESTIMATE) + 3);
  const losers = arena.blank(Int32Array, 2 * vertices);
  const [atPairs, atEstimates, atOffers, atLosers] = [finder.pairs, estimates, offers, losers].map(addressOf);

  const reckon = (edge: number, triangles: number): number => {
    const most = Math.min(estimates[edge], triangles + 2);
    tally(atPairs, triangles, atEstimates, most, atOffers);
    let k = most;
    let enough = offers[k];
    while (enough < k - 2) enough += offers[--k];
    offers.fill(0, 0, most + 1);
    slack[edge - from] = enough - (k - 2);
    return k;
  };

  const lower = (edge: number): void => {
    const triangles = finder.find(edge);
    const after = edge >= from && edge < to ? reckon(edge, triangles) : news[edge];
    const lost = withdraw(atPairs, triangles, atEstimates, estimates[edge], after, atLosers);
    estimates[edge] = after;
    for (let i = 0; i < lost; i++) {
      const loser = losers[i];
      if (loser >= from && loser < to && --slack[loser - from] === -1) queue.push(loser);
    }
  };

  for (let edge = 0; edge < estimates.length; edge++) {
    if (edge >= from && edge < to ? slack[edge - from] < 0 : news[edge] < estimates[edge]) queue.push(edge);
  }
  let edge = queue.pop();
  for (; edge >= 0; edge = queue.pop()) {
    lower(edge);
    if (isDue(finder.work)) break;
  }
  state.estimates.set(estimates);
  return edge < 0;
}
