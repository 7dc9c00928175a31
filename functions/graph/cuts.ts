/** Shards as ranges of vertices. */
import type { Run } from '../engine/contract.ts';
import { largest, sum } from '../engine/fold.ts';
import { planShards } from '../engine/planner.ts';
import { lowerBound } from './arrays.ts';
import type { Block, Graph, Range } from './graph.ts';

/** Shard s owns vertices `cuts[s]` up to `cuts[s + 1]`. A shard may be empty. */
export type Cuts = readonly number[];

export const shardCount = (cuts: Cuts): number => cuts.length - 1;
export const rangeOf = (cuts: Cuts, shard: number): Range => ({ from: cuts[shard], to: cuts[shard + 1] });

/** Searches for itself: `lowerBound` is quickest when V8 has only ever seen it given typed arrays. */
export function ownerOf(cuts: Cuts, vertex: number): number {
  let low = 0;
  for (let step = 1 << (31 - Math.clz32(cuts.length)); step > 0; step >>= 1) {
    if (low + step < cuts.length && cuts[low + step] <= vertex) low += step;
  }
  return low;
}

/** A vertex costs about as much as this many arcs. */
const VERTEX_WORK = 4;

/** The work of visiting every vertex and arc of a block. */
export const linearWork = (block: Block): number => block.lower + block.higher + VERTEX_WORK * (block.to - block.from);

/** Cuts the graph, between blocks, into ranges of about equal work. */
export function cutByWork(graph: Graph, shards: number, work: (block: Block) => number = linearWork): Cuts {
  const cuts = [0];
  let left = sum(graph.blocks.map(work));
  let share = left / shards;
  let taken = 0;
  for (const block of graph.blocks) {
    if (cuts.length < shards && taken > 0 && taken + work(block) / 2 > share) {
      cuts.push(block.from);
      share = left / (shards - cuts.length + 1);
      taken = 0;
    }
    taken += work(block);
    left -= work(block);
  }
  while (cuts.length <= shards) cuts.push(graph.vertices);
  return cuts;
}

/** The sum of a measure over the blocks of each shard. */
export function measureShards(graph: Graph, cuts: Cuts, measure: (block: Block) => number): number[] {
  const totals = new Array<number>(shardCount(cuts)).fill(0);
  for (const block of graph.blocks) totals[ownerOf(cuts, block.from)] += measure(block);
  return totals;
}

export interface ShardCost {
  readonly bytesPerArc: number;
  readonly bytesPerVertex: number;
  /** For each neighbour that another shard owns. */
  readonly bytesPerGhost: number;
  /** Rough seconds on one core, if the work divides well. */
  readonly seconds?: number;
  readonly work?: (block: Block) => number;
}

/** Hubs may link to small vertices more often than chance would have it. */
const NEIGHBOUR_MARGIN = 1.25;

/** How many distinct vertices that many arcs lead to, if each picks one in proportion to its degree. */
function likelyNeighbours({ blocks, edges }: Graph, arcs: number): number {
  const share = arcs / Math.max(1, 2 * edges);
  const reached = ({ from, to, lower, higher }: Block): number =>
    (to - from) * (1 - Math.exp((-share * (lower + higher)) / (to - from)));
  return NEIGHBOUR_MARGIN * sum(blocks.map(reached));
}

/** `--shards` ranges, or else the fewest that fit a worker and keep the workers busy. */
export function planCuts(run: Pick<Run, 'settings' | 'spread'>, graph: Graph, cost: ShardCost): Cuts {
  const bytes = (shards: number): number => {
    const cuts = cutByWork(graph, shards, cost.work);
    const arcCounts = measureShards(graph, cuts, (block) => block.lower + block.higher);
    const mostGhosts = likelyNeighbours(graph, largest(arcCounts));
    const shardBytes = (arcs: number, shard: number): number => {
      const owned = cuts[shard + 1] - cuts[shard];
      const ghosts = Math.min(arcs, graph.vertices - owned, mostGhosts);
      return arcs * cost.bytesPerArc + owned * cost.bytesPerVertex + ghosts * cost.bytesPerGhost;
    };
    // A `VertexSet` over all vertices comes with any shard.
    return graph.vertices / 4 + largest(arcCounts.map(shardBytes));
  };
  return cutByWork(graph, planShards(run, { bytes, seconds: cost.seconds }), cost.work);
}

/** For each shard that owns some of the sorted vertices, their positions `start` up to `end`. */
export function* byOwner(cuts: Cuts, sorted: Int32Array): Generator<[shard: number, start: number, end: number]> {
  for (let start = 0; start < sorted.length; ) {
    const shard = ownerOf(cuts, sorted[start]);
    const end = lowerBound(sorted, cuts[shard + 1], start);
    yield [shard, start, end];
    start = end;
  }
}
