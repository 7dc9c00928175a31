/** Streams the graph's lists past a task, one block at a time. */
import type { Reader } from '../engine/contract.ts';
import { largest } from '../engine/fold.ts';
import type { Adjacency } from './adjacency.ts';
import { offsetsOf } from './arrays.ts';
import { type Block, blockRefs, type Degrees, type Graph, type Side, storedBytes } from './graph.ts';

/** To unpack the lists, and look each neighbour up in a `VertexSet`. */
export const STREAMED_ARCS_PER_SECOND = 2e8;

/** One side of each block's lists, in order. */
export async function* streamLists(
  reader: Reader,
  graph: Graph,
  blocks: readonly Block[],
  side: Side,
): AsyncGenerator<Adjacency> {
  const degrees = reader.stream<Degrees>(blockRefs(graph, blocks, 'degrees'))[Symbol.asyncIterator]();
  const refs = blockRefs(graph, blocks, `${side}.neighbours`);
  const neighbours = reader.stream<{ values: Int32Array }>(refs)[Symbol.asyncIterator]();
  try {
    for (const { from, to } of blocks) {
      // Together, so that the store is waited for once.
      const [sizes, lists] = await Promise.all([degrees.next(), neighbours.next()]);
      yield { from, to, offsets: offsetsOf(sizes.value[side]), neighbours: lists.value.values };
    }
  } finally {
    await Promise.all([degrees.return?.(), neighbours.return?.()]);
  }
}

/** What one pass over a side of the graph reads from the store. */
export function streamedBytes(graph: Graph, side: Side): number {
  return storedBytes(graph, 'degrees', 8 * graph.vertices) + storedBytes(graph, `${side}.neighbours`, 4 * graph.edges);
}

/** What a task that streams holds beside its shard's own arrays: the largest block, and a `VertexSet`. */
export function streamBytes(graph: Graph, side: Side): number {
  return graph.vertices / 4 + largest(graph.blocks.map((block) => 4 * block[side] + 12 * (block.to - block.from)));
}
