/**
 * Counts of shortest paths. They pass 2^53 on a grid of 30 by 30, and from there are added in list order, so that they
 * round alike on any shards. They pass the largest double on a chain of a thousand squares, so one of `HUGE` or more is
 * held as `HUGE` times its logarithm. Any sum with such a term is itself `HUGE` or more, which is the only test needed.
 *
 * A vertex's `share` is what it hands back for each path that reaches it: (1 + dependency) / paths. Where its count is
 * huge, the share is held as its inverse would be.
 */
import type { Lists } from '../../graph/adjacency.ts';

/** Below this, a count is the same whatever the order of its terms. */
export const EXACT_PATHS = 2 ** 53;
const HUGE_LOG = 900;
const HUGE = 2 ** HUGE_LOG;

const logOfPaths = (paths: number): number => (paths < HUGE ? Math.log2(paths) : paths / HUGE);
const logOfShare = (share: number): number => (share < HUGE ? Math.log2(share) : -share / HUGE);

/** The paths to v. Of its neighbours, only those one hop nearer the source may have a count. */
export function pathsTo(v: number, { offsets, neighbours }: Lists, nearer: Float64Array): number {
  const [start, end] = [offsets[v], offsets[v + 1]];
  let sum = 0;
  for (let arc = start; arc < end; arc++) sum += nearer[neighbours[arc]];
  if (sum < HUGE) return sum;
  let most = 0;
  for (let arc = start; arc < end; arc++) most = Math.max(most, logOfPaths(nearer[neighbours[arc]]));
  sum = 0;
  for (let arc = start; arc < end; arc++) sum += 2 ** (logOfPaths(nearer[neighbours[arc]]) - most);
  return HUGE * (most + Math.log2(sum));
}

/** How much the source depends on v. Of its neighbours, only those one hop further may have a share. */
export function dependencyOn(v: number, paths: number, { offsets, neighbours }: Lists, shares: Float64Array): number {
  const start = offsets[v];
  const end = offsets[v + 1];
  let sum = 0;
  for (let arc = start; arc < end; arc++) sum += shares[neighbours[arc]];
  if (sum < HUGE && paths < HUGE) return paths * sum;
  sum = 0;
  for (let arc = start; arc < end; arc++) sum += 2 ** (logOfPaths(paths) + logOfShare(shares[neighbours[arc]]));
  return sum;
}

export const shareOf = (paths: number, dependency: number): number =>
  paths < HUGE ? (1 + dependency) / paths : paths - HUGE * Math.log2(1 + dependency);
