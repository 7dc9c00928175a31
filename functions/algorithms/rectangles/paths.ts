/**
 * A rectangle is found from its highest vertex, its *top*, as two paths top - side - opposite with the same ends.
 * A shard owns opposite vertices. It holds, for every side, the owned vertices next to it, and streams the lower
 * neighbours of each top past them. So all the paths between two vertices meet in one task, and none is sent.
 */

import type { Run, Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { taskMemory } from '../../engine/planner.ts';
import type { Lists } from '../../graph/adjacency.ts';
import { transpose } from '../../graph/adjacency.ts';
import { type Cuts, linearWork, rangeOf } from '../../graph/cuts.ts';
import type { Block, Graph } from '../../graph/graph.ts';
import { type ListingCost, NO_LISTING } from '../../graph/listing-cost.ts';
import { type LocalVertices, loadShard } from '../../graph/shard.ts';
import { STREAMED_ARCS_PER_SECOND, streamBytes, streamedBytes } from '../../graph/stream.ts';
import { planShardWork, type ShardedWork } from '../../program/cost.ts';

const ARC_BYTES = 8;
const VERTEX_BYTES = 16;
/** Loading an arc costs about as much as this many paths. */
const ARC_WORK = 10;
const PATHS_PER_SECOND = 8e8;

export interface RectangleArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
}

/** List v holds the owned neighbours of local vertex v, numbered from 0. */
export interface Sides extends LocalVertices, Lists {}

export function planSides(run: Run, graph: Graph, extra: ListingCost = NO_LISTING): ShardedWork {
  const wedges = sum(graph.blocks.map((block) => block.wedges));
  const paths = sum(graph.blocks.map((block) => block.paths));
  // Paths that climb from an opposite vertex go by its higher arcs; those that dip first, by its place as a middle.
  const work = (block: Block): number =>
    (block.higher * paths) / Math.max(graph.edges, 1) +
    (block.paths * wedges) / Math.max(paths, 1) +
    ARC_WORK * linearWork(block);
  const inflation = 1 / Math.max(0.25, 1 - (extra.bytes + streamBytes(graph, 'lower')) / taskMemory(run));
  const seconds = sum(graph.blocks.map(work)) / PATHS_PER_SECOND + extra.seconds;
  return planShardWork(run, graph, {
    // A listing also chains the paths from one top, of which there is at most one an arc.
    bytesPerArc: (extra === NO_LISTING ? 1 : 2) * ARC_BYTES * inflation,
    bytesPerVertex: (VERTEX_BYTES + extra.vertexBytes) * inflation,
    bytesPerGhost: (VERTEX_BYTES + extra.vertexBytes) * inflation,
    seconds,
    loads: ({ length: shards }) => [
      {
        seconds: seconds + (shards * graph.edges) / STREAMED_ARCS_PER_SECOND,
        moved: streamedBytes(graph, 'higher') + (1 + shards) * streamedBytes(graph, 'lower'),
        gets: 2 * shards * (graph.parts.length + 2),
        waits: 2,
      },
    ],
    work,
  });
}

/** Not `openShard`: a top's neighbours stream past in graph-wide numbers, and need the shard's `set` to be looked up. */
export async function loadSides(task: Task, { graph, cuts }: RectangleArgs): Promise<Sides> {
  const shard = await loadShard(task, graph, rangeOf(cuts, task.index));
  task.reserve(ARC_BYTES * shard.neighbours.length + VERTEX_BYTES * shard.vertices.length);
  // The whole graph is its own transpose.
  if (shard.last - shard.first === graph.vertices) return shard;
  return { ...shard, ...transpose(shard, shard.vertices.length) };
}

/** The blocks that hold the tops from `next` on. A shard with no arcs has none. */
export function blocksOfTops(graph: Graph, sides: Sides, next: number): Block[] {
  return sides.neighbours.length === 0 ? [] : graph.blocks.filter((block) => block.to > next && block.lower > 0);
}
