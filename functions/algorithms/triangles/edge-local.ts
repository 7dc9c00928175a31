/**
 * `edge-local`: brings both ends' lists to each edge, and intersects them. A shard holds the higher neighbours of its
 * own vertices, and streams past them those of the vertices that they name. No wedge leaves the shard.
 */
import { defineStep, type Run, type Task } from '../../engine/contract.ts';
import { largest, sum } from '../../engine/fold.ts';
import { planShards } from '../../engine/planner.ts';
import { lowerBound } from '../../graph/arrays.ts';
import { type Cuts, cutByWork, measureShards, rangeOf } from '../../graph/cuts.ts';
import type { Block, Graph } from '../../graph/graph.ts';
import { type ListingCost, NO_LISTING } from '../../graph/listing-cost.ts';
import { loadShard } from '../../graph/shard.ts';
import { mergeProgress, Pace, type Progress, progressOf, streamLists, sweep, sweepBytes } from '../../graph/sweep.ts';
import { closeFans, mark, unmark } from './close.ts';
import { type ClusteredCounts, type Credits, Tally, type TriangleArgs, totalTriangles } from './tally.ts';
import { ARC_BYTES, indexWedges, VERTEX_BYTES, type Wedges, wedgeBytes } from './wedges.ts';

/** Indexing an arc and starting on its fan cost about as much as this many wedges. */
const ARC_WORK = 30;
const WEDGES_PER_SECOND = 1e9;

const workOf = (block: Block): number => block.wedges + ARC_WORK * (block.higher + block.to - block.from);

/** Shards of equal wedges. A listing adds time, and memory for ids and rows. */
export function planEdgeLocal(run: Run, graph: Graph, extra: ListingCost = NO_LISTING): Cuts {
  const bytes = (shards: number): number => {
    const cuts = cutByWork(graph, shards, workOf);
    const shardBytes = (arcs: number, shard: number): number => {
      const local = cuts[shard + 1] - cuts[shard] + Math.min(arcs, graph.vertices - cuts[shard + 1]);
      return ARC_BYTES * arcs + (VERTEX_BYTES + extra.vertexBytes) * local;
    };
    const fullest = largest(measureShards(graph, cuts, (block) => block.higher).map(shardBytes));
    return fullest + sweepBytes(graph, 'higher') + extra.bytes;
  };
  const seconds = sum(graph.blocks.map(workOf)) / WEDGES_PER_SECOND + extra.seconds;
  return cutByWork(graph, planShards(run, { bytes, seconds }), workOf);
}

export async function loadWedges(task: Task, { graph, cuts }: TriangleArgs): Promise<Wedges> {
  const shard = await loadShard(task, graph, rangeOf(cuts, task.index), 'higher');
  task.reserve(wedgeBytes(shard));
  return indexWedges(shard);
}

/** Local vertices `from` up to `to`, which lie in one block. */
interface Middles {
  readonly from: number;
  readonly to: number;
  /** The higher neighbours of one of them that the shard knows, in local numbers. Valid until the next call. */
  closersOf(middle: number): Int32Array;
}

/** The middle vertices from `next` on, with the lists that can close their wedges. */
export async function* streamMiddles(task: Task, graph: Graph, wedges: Wedges, next: number): AsyncGenerator<Middles> {
  const { vertices, set, fanOffsets } = wedges;
  const localFrom = (vertex: number): number => Math.max(next, lowerBound(vertices, vertex));
  const blocks = graph.blocks.filter(({ from, to }) => fanOffsets[localFrom(from)] < fanOffsets[localFrom(to)]);
  const closers = new Int32Array(Math.min(graph.maxDegree, vertices.length));
  for await (const { from, to, offsets, neighbours } of streamLists(task, graph, blocks, 'higher')) {
    const closersOf = (middle: number): Int32Array => {
      const list = vertices[middle] - from;
      let size = 0;
      for (let arc = offsets[list], end = offsets[list + 1]; arc < end; arc++) {
        if (set.has(neighbours[arc])) closers[size++] = set.rank(neighbours[arc]);
      }
      return closers.subarray(0, size);
    };
    yield { from: localFrom(from), to: localFrom(to), closersOf };
  }
}

/** Where a sweep goes on: a middle vertex, or null when it has ended. */
export interface Place {
  readonly next: number | null;
}

async function countFrom(task: Task, args: TriangleArgs, tally: Tally, next: number): Promise<Place> {
  const wedges = await loadWedges(task, args);
  const { vertices, offsets, neighbours, fans, fanOffsets } = wedges;
  const cells = new Int32Array(vertices.length);
  const counts = new Float64Array(vertices.length);
  const pace = new Pace(task);
  const countBlock = ({ from, to, closersOf }: Middles): number | null => {
    for (let middle = from; middle < to; middle++) {
      const start = fanOffsets[middle];
      const end = fanOffsets[middle + 1];
      if (start === end) continue;
      const closers = closersOf(middle);
      if (closers.length === 0) continue;
      mark(cells, closers, 0, closers.length);
      counts[middle] += closeFans(cells, offsets, neighbours, fans, start, end, tally.values);
      unmark(cells, closers, 0, closers.length, counts);
      if (pace.shouldYieldAfter(end - start + closers.length)) return middle + 1;
    }
    return null;
  };
  let stopped: number | null = null;
  for await (const middles of streamMiddles(task, args.graph, wedges, next)) {
    stopped = countBlock(middles);
    if (stopped !== null) break;
  }
  tally.distribute(vertices, counts);
  return { next: stopped };
}

const intersect = defineStep({
  name: 'triangles.intersect',
  async map(task, args: TriangleArgs): Promise<Progress> {
    const tally = await Tally.open(task, args.cuts);
    for await (const credits of task.inbox<Credits>()) tally.receive(credits);
    let place = (await task.restore<Place>('place')) ?? { next: 0 };
    if (place.next !== null) place = await countFrom(task, args, tally, place.next);
    task.save('place', place);
    return progressOf(task, place.next === null);
  },
  reduce: mergeProgress,
});

/** The default pass. Call it as `run.shared('triangles', () => countTriangles(run, graph))`. */
export async function countTriangles(run: Run, graph: Graph): Promise<ClusteredCounts> {
  const args = { graph, cuts: planEdgeLocal(run, graph) };
  return totalTriangles(run, args, (await sweep(run, intersect, args)).at(-1));
}
