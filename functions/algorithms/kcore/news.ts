/** What shards tell each other of estimates that fell. */
import { concatenate, greatestOf, IntList, lowerBound, pick } from '../../graph/arrays.ts';
import type { Cuts } from '../../graph/cuts.ts';
import type { TwoWayShard } from '../../graph/two-way-shard.ts';

export interface Fallen {
  readonly vertices: Int32Array;
  readonly estimates: Int32Array;
  /** The greatest of the estimates that they fell from. */
  readonly highestBefore: number;
}

export type News = Pick<Fallen, 'vertices' | 'estimates'>;

export function joinNews(news: readonly News[]): News {
  const join = (parts: Int32Array[]): Int32Array => concatenate(parts, new Int32Array(0));
  return { vertices: join(news.map((part) => part.vertices)), estimates: join(news.map((part) => part.estimates)) };
}

/** Tells a shard of a fallen estimate once, and only if that is now below the estimate of a neighbour there. */
export function* newsFor(
  cuts: Cuts,
  shard: TwoWayShard,
  estimates: Int32Array,
  before: Int32Array,
  fallen: Int32Array,
): Generator<[owner: number, Fallen]> {
  if (fallen.length === 0) return;
  const localCuts = Int32Array.from(cuts, (cut) => lowerBound(shard.vertices, cut));
  for (const [owner, list] of listByOwner(shard, localCuts, estimates, fallen).entries()) {
    if (list.length === 0 || localCuts[owner] === shard.first) continue;
    const told = list.view();
    const highestBefore = greatestOf(
      pick(
        before,
        told.map((vertex) => vertex - shard.first),
      ),
    );
    yield [owner, { vertices: pick(shard.vertices, told), estimates: pick(estimates, told), highestBefore }];
  }
}

function listByOwner(
  { offsets, neighbours }: TwoWayShard,
  localCuts: Int32Array,
  estimates: Int32Array,
  fallen: Int32Array,
): IntList[] {
  const lists = Array.from(localCuts.subarray(1), () => new IntList());
  // The greatest estimate in each shard and all below it. Most of a hub's list is below its estimate, and is skipped.
  const ceilings = new Int32Array(lists.length);
  for (let owner = 0, most = 0; owner < lists.length; ceilings[owner++] = most) {
    most = Math.max(most, greatestOf(estimates.subarray(localCuts[owner], localCuts[owner + 1])));
  }
  for (let i = 0; i < fallen.length; i++) {
    const estimate = estimates[fallen[i]];
    const start = offsets[fallen[i]];
    let owner = lists.length - 1;
    for (let arc = offsets[fallen[i] + 1] - 1; arc >= start; arc--) {
      while (neighbours[arc] < localCuts[owner]) owner--;
      if (ceilings[owner] <= estimate) break;
      if (estimates[neighbours[arc]] <= estimate) continue;
      lists[owner].push(fallen[i]);
      for (const limit = localCuts[owner]; arc > start && neighbours[arc - 1] >= limit; ) arc--;
    }
  }
  return lists;
}
