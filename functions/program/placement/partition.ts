/** Lines up the vertices of a small graph, so that neighbours are near and even shares of the line are good shards. */
import { sum } from '../../engine/fold.ts';
import { IntList, pick, sequence } from '../../graph/arrays.ts';
import { Random } from '../../graph/random.ts';
import { bisect } from './bisect.ts';
import { breadthFirst, quotient, type WeightedGraph } from './weighted-graph.ts';

export interface Partition {
  /** A vertex takes `spans[v]` buckets from `firsts[v]`: more than one only if it is heavier than a bucket. */
  readonly firsts: Int32Array;
  readonly spans: Int32Array;
  /** The bucket at which each shard starts, and last how many there are. */
  readonly bucketCuts: number[];
  /** The weight of the edges between shards. */
  readonly crossing: number;
}

/** The vertices of each shard, by recursive bisection. Within one they are in breadth-first order from its rim. */
function split(graph: WeightedGraph, names: Int32Array, shards: number, random: Random): Int32Array[] {
  if (shards === 1)
    return [names.length > 0 ? pick(names, breadthFirst(graph, breadthFirst(graph, 0)[names.length - 1])) : names];
  const counts = [shards >> 1, shards - (shards >> 1)];
  const sides = bisect(graph, counts[0] / shards, random);
  return counts.flatMap((count, side) => {
    const members = new IntList();
    const numbers = new Int32Array(sides.length).fill(-1);
    for (let v = 0; v < sides.length; v++) {
      if (sides[v] !== side) continue;
      numbers[v] = members.length;
      members.push(names[v]);
    }
    return split(quotient(graph, numbers, members.length), members.view(), count, random);
  });
}

/** Cuts the graph into shards, and those into about so many buckets of even work. */
export function partition(graph: WeightedGraph, shards: number, buckets: number): Partition {
  const { offsets, neighbours, weights, work } = graph;
  const bucketWork = sum(work) / buckets;
  const [firsts, spans, owners] = Array.from({ length: 3 }, () => new Int32Array(work.length));
  const bucketCuts = [0];
  for (const [shard, members] of split(graph, sequence(0, work.length), shards, new Random(1)).entries()) {
    let passed = 0;
    for (const v of members) {
      owners[v] = shard;
      firsts[v] = bucketCuts[shard] + Math.floor(passed / bucketWork);
      spans[v] = Math.max(1, Math.floor(work[v] / bucketWork));
      passed += work[v];
    }
    bucketCuts.push(bucketCuts[shard] + 1 + (passed > 0 ? Math.floor(passed / bucketWork) : 0));
  }
  let crossing = 0;
  for (let v = 0; v < work.length; v++) {
    for (let arc = offsets[v]; arc < offsets[v + 1]; arc++)
      if (owners[neighbours[arc]] < owners[v]) crossing += weights[arc];
  }
  return { firsts, spans, bucketCuts, crossing };
}
