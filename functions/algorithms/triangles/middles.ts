/** Streams the lists that can close a shard's wedges: the higher neighbours of its middle vertices. */
import type { Task } from '../../engine/contract.ts';
import type { Adjacency, Lists } from '../../graph/adjacency.ts';
import { IntList, lowerBound } from '../../graph/arrays.ts';
import { type Cuts, ownerOf } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { streamLists } from '../../graph/stream.ts';
import type { Wedges } from './wedges.ts';

/** A batch ends once it holds this many numbers. */
export const BATCH_SIZE = 1 << 19;

/** With room for its arrays to grow, and a copy for the kernel. */
export const batchBytes = (graph: Graph): number => 12 * Math.min(BATCH_SIZE, 3 * graph.edges);

/** List i holds those higher neighbours of `middles[i]` that the shard knows, and is not empty. In local numbers. */
export interface Batch extends Lists {
  readonly middles: Int32Array;
}

export type Middles = Pick<Wedges, 'vertices' | 'set' | 'fanOffsets'>;

class BatchBuilder {
  private readonly middles = new IntList();
  private readonly offsets = new IntList();
  private readonly closers = new IntList();

  constructor(private readonly wedges: Middles) {}

  get size(): number {
    return 2 * this.middles.length + this.closers.length;
  }

  /** Adds the block's middles from `from` up to `to`, or until the batch is full. Returns the first one left out. */
  add({ from: firstVertex, offsets, neighbours }: Adjacency, from: number, to: number): number {
    const { vertices, set, fanOffsets } = this.wedges;
    const { closers } = this;
    let middle = from;
    for (; middle < to && this.size < BATCH_SIZE; middle++) {
      if (fanOffsets[middle] === fanOffsets[middle + 1]) continue;
      const list = vertices[middle] - firstVertex;
      const start = closers.length;
      for (let arc = offsets[list], end = offsets[list + 1]; arc < end; arc++) {
        const neighbour = neighbours[arc];
        if (set.has(neighbour)) closers.push(set.rank(neighbour));
      }
      if (closers.length === start) continue;
      this.middles.push(middle);
      this.offsets.push(start);
    }
    return middle;
  }

  take(): Batch {
    const { middles, offsets, closers } = this;
    offsets.push(closers.length);
    const batch = { middles: middles.view(), offsets: offsets.view(), neighbours: closers.view() };
    for (const list of [middles, offsets, closers]) list.length = 0;
    return batch;
  }
}

/**
 * The middles from local vertex `next` on. A batch is valid until the next is asked for. A stream that starts at a
 * batch's first middle begins with that same batch. No batch crosses one of the `windows`, each of which ends with a
 * middle that has fans, unless it is the last.
 */
export async function* streamMiddles(
  task: Task,
  graph: Graph,
  wedges: Middles,
  next: number,
  windows: Cuts = [0, wedges.vertices.length],
): AsyncGenerator<Batch> {
  const { vertices, fanOffsets } = wedges;
  const localFrom = (vertex: number): number => Math.max(next, lowerBound(vertices, vertex));
  const blocks = graph.blocks.filter(({ from, to }) => fanOffsets[localFrom(from)] < fanOffsets[localFrom(to)]);
  const builder = new BatchBuilder(wedges);
  for await (const block of streamLists(task, graph, blocks, 'higher')) {
    for (let middle = localFrom(block.from), end = localFrom(block.to); middle < end; ) {
      const cut = windows[ownerOf(windows, middle) + 1] ?? end;
      middle = builder.add(block, middle, Math.min(end, cut));
      if (builder.size >= (middle === cut ? 1 : BATCH_SIZE)) yield builder.take();
    }
  }
  if (builder.size > 0) yield builder.take();
}
