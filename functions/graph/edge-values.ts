/** Edges are numbered by their lower end, then their higher: the order of the higher lists. */
import type { NumberArray } from '../engine/bundle.ts';
import { type Reader, type Saved, savedBy } from '../engine/contract.ts';
import { arrayLike } from './arrays.ts';
import { type Cuts, measureShards, ownerOf } from './cuts.ts';
import type { Graph, Range } from './graph.ts';

/** A value for every edge: shard s saved `{ values }` for edges `edgeCuts[s]` up to `edgeCuts[s + 1]`. */
export interface EdgeValues {
  readonly edgeCuts: Cuts;
  readonly saved: Saved;
}

/** Where each shard's edges start, for shards of whole blocks that own the edges to their higher neighbours. */
export function edgeCutsOf(graph: Graph, cuts: Cuts): Cuts {
  const edgeCuts = [0];
  for (const edges of measureShards(graph, cuts, (block) => block.higher)) {
    edgeCuts.push(edgeCuts[edgeCuts.length - 1] + edges);
  }
  return edgeCuts;
}

/** The values of a range of edges. */
export async function sliceEdgeValues<T extends NumberArray>(
  reader: Reader,
  { edgeCuts, saved }: EdgeValues,
  { from, to }: Range,
): Promise<T> {
  const shards: number[] = [];
  for (let edge = from; edge < to; edge = edgeCuts[shards[shards.length - 1] + 1]) shards.push(ownerOf(edgeCuts, edge));
  let slice: T | undefined;
  let next = 0;
  for await (const { values } of reader.stream<{ values: T }>(shards.map((shard) => savedBy(saved, shard)))) {
    const first = edgeCuts[shards[next++]];
    slice ??= arrayLike(values, to - from);
    slice.set(values.subarray(Math.max(0, from - first), to - first), Math.max(0, first - from));
  }
  return slice ?? (new Int32Array(0) as T);
}
