/** Shards as ranges of vertices. */

import type { Run } from '../engine/contract.ts';
import { largest, sum } from '../engine/fold.ts';
import { type Load, planShards } from '../engine/planner.ts';
import { keepInstance } from '../engine/shapes.ts';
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

/** `ownerOf` for many vertices in no order. */
export class Owners {
  readonly cuts: Int32Array;
  private readonly shift: number;
  /** The owner of every 2^shift-th vertex, from which a short walk finds any other's. */
  private readonly near: Int32Array;

  constructor(cuts: Cuts) {
    const vertices = cuts[cuts.length - 1];
    this.cuts = Int32Array.from(cuts);
    this.shift = Math.max(0, 16 - Math.clz32(vertices));
    this.near = new Int32Array(vertices > 0 ? ((vertices - 1) >> this.shift) + 1 : 0);
    for (let i = 0, owner = 0; i < this.near.length; this.near[i++] = owner) {
      while (this.cuts[owner + 1] <= i << this.shift) owner++;
    }
  }

  of(vertex: number): number {
    let owner = this.near[vertex >> this.shift];
    while (this.cuts[owner + 1] <= vertex) owner++;
    return owner;
  }
}

keepInstance(new Owners([0]));

export const blockArcs = (blocks: readonly Block[]): number => sum(blocks.map(({ lower, higher }) => lower + higher));

/** A vertex costs about as much as this many arcs. */
export const VERTEX_WORK = 4;

/** The work of visiting every vertex and arc of a block. */
export const linearWork = (block: Block): number => block.lower + block.higher + VERTEX_WORK * (block.to - block.from);

/** Cuts the graph, between blocks, into ranges of about equal work, or else into the shards that it was placed for. */
export function cutByWork(graph: Graph, shards: number, work: (block: Block) => number = linearWork): Cuts {
  const made = graph.placement?.cuts;
  if (made && shardCount(made) === shards && work === linearWork) return made.with(-1, graph.vertices);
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
  /** Beside that, where there are several shards. */
  readonly bytesPerSharedArc?: number;
  readonly bytesPerVertex: number;
  /** For each neighbour that another shard owns. */
  readonly bytesPerGhost: number;
  /** Rough seconds on one core, if the work divides well. */
  readonly seconds?: number;
  readonly work?: (block: Block) => number;
  /** What the work takes on shards of those sizes. */
  loads?(sizes: readonly ShardSize[]): readonly Load[];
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

export interface ShardSize {
  /** Lower and higher. */
  readonly arcs: number;
  readonly owned: number;
  readonly ghosts: number;
}

/** What a task holds for one of the shards. A `VertexSet` over all vertices comes with any. */
export function bytesOfShard(graph: Graph, cuts: Cuts, cost: ShardCost, { arcs, owned, ghosts }: ShardSize): number {
  const perArc = cost.bytesPerArc + (shardCount(cuts) > 1 ? (cost.bytesPerSharedArc ?? 0) : 0);
  return graph.vertices / 4 + arcs * perArc + owned * cost.bytesPerVertex + ghosts * cost.bytesPerGhost;
}

/** The size that each shard is likely to have. */
export function likelySizes(graph: Graph, cuts: Cuts): ShardSize[] {
  const arcCounts = measureShards(graph, cuts, (block) => block.lower + block.higher);
  const { placement } = graph;
  // Other cuts than those that it was placed for may pass through the middle of a region.
  const cutShare = placement ? 2 * placement.cutShare * Math.max(1, shardCount(cuts) / shardCount(placement.cuts)) : 1;
  const mostGhosts = likelyNeighbours(graph, Math.min(1, cutShare) * largest(arcCounts));
  return arcCounts.map((arcs, shard) => {
    const owned = cuts[shard + 1] - cuts[shard];
    return { arcs, owned, ghosts: Math.min(arcs, graph.vertices - owned, mostGhosts) };
  });
}

/** `--shards` ranges, or else as many as the planner chooses. */
export function planCuts(run: Pick<Run, 'settings' | 'spread'>, graph: Graph, cost: ShardCost): Cuts {
  const bytes = (shards: number): number => {
    const cuts = cutByWork(graph, shards, cost.work);
    return largest(likelySizes(graph, cuts).map((size) => bytesOfShard(graph, cuts, cost, size)));
  };
  const { seconds, loads: loadsOf } = cost;
  const loads = loadsOf && ((shards: number) => loadsOf(likelySizes(graph, cutByWork(graph, shards, cost.work))));
  return cutByWork(graph, planShards(run, { bytes, seconds, loads }), cost.work);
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
