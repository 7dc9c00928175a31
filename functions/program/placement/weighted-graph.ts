/** The small graph of clusters that one worker partitions. */
import type { Lists } from '../../graph/adjacency.ts';
import { IntList, orderByKey } from '../../graph/arrays.ts';

export interface WeightedGraph extends Lists {
  /** How many edges of the real graph each arc stands for. */
  readonly weights: Int32Array;
  /** Of the real vertices that each vertex stands for. */
  readonly work: Float64Array;
}

/** The graph of `count` groups. Vertices whose group is -1 are left out. */
export function quotient(
  { offsets, neighbours, weights, work }: WeightedGraph,
  groups: Int32Array,
  count: number,
): WeightedGraph {
  const present = new IntList();
  for (let v = 0; v < groups.length; v++) if (groups[v] >= 0) present.push(v);
  const members = orderByKey(groups, count, present.view());
  const [targets, sums] = [new IntList(), new IntList()];
  const [starts, totals] = [new Int32Array(count + 1), new Float64Array(count)];
  const listedAt = new Int32Array(count).fill(-1);
  for (let i = 0; i < members.length; i++) {
    const v = members[i];
    const group = groups[v];
    totals[group] += work[v];
    for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) {
      const other = groups[neighbours[arc]];
      if (other < 0 || other === group) continue;
      if (listedAt[other] < starts[group]) {
        listedAt[other] = targets.length;
        targets.push(other);
        sums.push(0);
      }
      sums.values[listedAt[other]] += weights[arc];
    }
    starts[group + 1] = targets.length;
  }
  return { offsets: starts, neighbours: targets.view(), weights: sums.view(), work: totals };
}

/** Every vertex in breadth-first order from one, and then from the first that is left, and so on. */
export function breadthFirst({ offsets, neighbours }: Lists, start: number): Int32Array {
  const size = offsets.length - 1;
  const order = new Int32Array(size);
  const isSeen = new Uint8Array(size);
  for (let next = 0, count = 0, root = start; next < size; next++) {
    if (next === count) {
      while (isSeen[root]) root = (root + 1) % size;
      isSeen[root] = 1;
      order[count++] = root;
    }
    for (let arc = offsets[order[next]], end = offsets[order[next] + 1]; arc < end; arc++) {
      if (isSeen[neighbours[arc]]) continue;
      isSeen[neighbours[arc]] = 1;
      order[count++] = neighbours[arc];
    }
  }
  return order;
}
