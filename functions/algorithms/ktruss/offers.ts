import { EdgeQueue } from './edge-queue.ts';
import { MOST_ESTIMATE, type Neighbourhood, ownedEdges } from './neighbourhood.ts';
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
export function lowerByOffers(
  lists: Neighbourhood,
  { estimates, slack }: Offers,
  news: Uint16Array,
  isDue: Pace,
): boolean {
  const [from, to] = ownedEdges(lists);
  const finder = new TriangleFinder(lists);
  const { near, far } = finder;
  const queue = new EdgeQueue(lists.neighbours, lists.offsets.length - 1);
  const offers = new Int32Array(MOST_ESTIMATE + 1);

  const reckon = (edge: number, triangles: number): number => {
    let k = Math.min(estimates[edge], triangles + 2);
    for (let i = 0; i < triangles; i++) offers[Math.min(k, estimates[near[i]], estimates[far[i]])]++;
    const highest = k;
    let enough = offers[k];
    while (enough < k - 2) enough += offers[--k];
    offers.fill(0, 0, highest + 1);
    slack[edge - from] = enough - (k - 2);
    return k;
  };

  const lower = (edge: number): void => {
    const triangles = finder.find(edge);
    const before = estimates[edge];
    const after = edge >= from && edge < to ? reckon(edge, triangles) : news[edge];
    estimates[edge] = after;
    for (let i = 0; i < triangles; i++) {
      const a = near[i];
      const b = far[i];
      // Only the edge with the smaller estimate counted this triangle, and only if that lies within the fall.
      const least = Math.min(estimates[a], estimates[b]);
      if (((after - least) & ~(before - least)) >= 0) continue;
      if (estimates[a] === least && a >= from && a < to && --slack[a - from] === -1) queue.push(a);
      if (estimates[b] === least && b >= from && b < to && --slack[b - from] === -1) queue.push(b);
    }
  };

  const drain = (): boolean => {
    for (let edge = queue.pop(); edge >= 0; edge = queue.pop()) {
      lower(edge);
      if (isDue(finder.work)) return false;
    }
    return true;
  };

  for (let edge = 0; edge < estimates.length; edge++) {
    if (edge >= from && edge < to ? slack[edge - from] < 0 : news[edge] < estimates[edge]) queue.push(edge);
  }
  return drain();
}
