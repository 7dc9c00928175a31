/**
 * `edge-local`: brings both ends' lists to each edge, and intersects them. A shard holds the higher neighbours of its
 * own vertices, and streams past them those of the vertices that they name. No wedge leaves the shard.
 */
import { defineStep, type Run, type Task } from '../../engine/contract.ts';
import { largest, sum } from '../../engine/fold.ts';
import { planShards } from '../../engine/planner.ts';
import { pick, sequence } from '../../graph/arrays.ts';
import { type Cuts, cutByWork, measureShards, rangeOf } from '../../graph/cuts.ts';
import type { Block, Graph } from '../../graph/graph.ts';
import { type ListingCost, NO_LISTING } from '../../graph/listing-cost.ts';
import { loadShard } from '../../graph/shard.ts';
import { mergeProgress, Pace, type Progress, progressOf, sweep, sweepBytes } from '../../graph/sweep.ts';
import { closeFans, mark, unmark } from './close.ts';
import { type Batch, batchBytes, streamMiddles } from './middles.ts';
import { type ClusteredCounts, type Credits, Tally, type TriangleArgs, totalTriangles } from './tally.ts';
import { ARC_BYTES, indexWedges, VERTEX_BYTES, type Wedges, wedgeBytes } from './wedges.ts';

/** Indexing an arc and fetching its fan miss the cache, and cost about as much as this many wedges. */
const ARC_WORK = 150;
const WEDGES_PER_SECOND = 1e9;

const workOf = (block: Block): number => block.wedges + ARC_WORK * (block.higher + block.to - block.from);

/** Shards of equal work. A listing adds time, and memory for ids and rows. */
export function planEdgeLocal(run: Run, graph: Graph, extra: ListingCost = NO_LISTING): Cuts {
  const bytes = (shards: number): number => {
    const cuts = cutByWork(graph, shards, workOf);
    const shardBytes = (arcs: number, shard: number): number => {
      const local = cuts[shard + 1] - cuts[shard] + Math.min(arcs, graph.vertices - cuts[shard + 1]);
      return ARC_BYTES * arcs + (VERTEX_BYTES + extra.vertexBytes) * local;
    };
    const fullest = largest(measureShards(graph, cuts, (block) => block.higher).map(shardBytes));
    return fullest + sweepBytes(graph, 'higher') + batchBytes(graph) + extra.bytes;
  };
  const seconds = sum(graph.blocks.map(workOf)) / WEDGES_PER_SECOND + extra.seconds;
  return cutByWork(graph, planShards(run, { bytes, seconds }), workOf);
}

export async function loadWedges(task: Task, { graph, cuts }: TriangleArgs): Promise<Wedges> {
  const shard = await loadShard(task, graph, rangeOf(cuts, task.index), 'higher');
  task.reserve(wedgeBytes(shard));
  return indexWedges(shard);
}

/** Where a sweep goes on: the batch that starts at a middle, after so many visits to its middles. */
interface Place {
  readonly middle: number;
  readonly visits: number;
}

/** Lists of this many arcs stay in the processor's cache while a batch is closed against them. */
const TILE_ARCS = 1 << 19;
/** With fewer fans than this, marking a middle again would cost more than the cache saves. */
const LEAST_FANS = 24;

/** One task's counting: by local number for middles and highs, and straight into the tally for centres. */
class Counter {
  readonly counts: Float64Array;
  private readonly cells: Int32Array;

  constructor(
    private readonly wedges: Wedges,
    private readonly centreCounts: Float64Array,
    private readonly pace: Pace,
  ) {
    this.counts = new Float64Array(wedges.vertices.length);
    this.cells = new Int32Array(wedges.vertices.length);
  }

  /**
   * Closes the batch's wedges, a tile of centres at a time, leaving out the first `done` visits. Returns the visits
   * made if time ran out.
   */
  count(batch: Batch, done: number): number | undefined {
    const { fans, fanOffsets } = this.wedges;
    const nextFan = pick(fanOffsets, batch.middles);
    const waiting = sequence(0, nextFan.length);
    for (let tileEnd = TILE_ARCS, left = waiting.length, visits = 0; left > 0; tileEnd += TILE_ARCS) {
      let kept = 0;
      for (let at = 0; at < left; at++) {
        const i = waiting[at];
        const from = nextFan[i];
        const last = fanOffsets[batch.middles[i] + 1];
        if (fans[2 * from + 1] < tileEnd) {
          let to = Math.min(from + LEAST_FANS, last);
          while (to < last && fans[2 * to + 1] < tileEnd) to++;
          nextFan[i] = to;
          if (++visits > done && this.pace.shouldYieldAfter(this.visit(batch, i, from, to))) return visits;
        }
        if (nextFan[i] < last) waiting[kept++] = i;
      }
      left = kept;
    }
    return undefined;
  }

  /** Closes some fans of the batch's middle i, and returns a measure of the work. */
  private visit(batch: Batch, i: number, from: number, to: number): number {
    const { cells, counts } = this;
    const { offsets, neighbours, fans } = this.wedges;
    mark(cells, batch.neighbours, batch.offsets[i], batch.offsets[i + 1]);
    counts[batch.middles[i]] += closeFans(cells, offsets, neighbours, fans, from, to, this.centreCounts);
    unmark(cells, batch.neighbours, batch.offsets[i], batch.offsets[i + 1], counts);
    return to - from + batch.offsets[i + 1] - batch.offsets[i];
  }
}

/** Returns where to go on, or null at the end. */
async function countFrom(task: Task, args: TriangleArgs, tally: Tally, place: Place): Promise<Place | null> {
  const wedges = await loadWedges(task, args);
  const counter = new Counter(wedges, tally.values, new Pace(task));
  let next: Place | null = null;
  for await (const batch of streamMiddles(task, args.graph, wedges, place.middle)) {
    const middle = batch.middles[0];
    const visits = counter.count(batch, middle === place.middle ? place.visits : 0);
    if (visits === undefined) continue;
    next = { middle, visits };
    break;
  }
  tally.distribute(wedges.vertices, counter.counts);
  return next;
}

const intersect = defineStep({
  name: 'triangles.intersect',
  async map(task, args: TriangleArgs): Promise<Progress> {
    const tally = await Tally.open(task, args.cuts);
    for await (const credits of task.inbox<Credits>()) tally.receive(credits);
    const { place } = (await task.restore<{ place: Place | null }>('place')) ?? { place: { middle: 0, visits: 0 } };
    const next = place && (await countFrom(task, args, tally, place));
    task.save('place', { place: next });
    return progressOf(task, !next);
  },
  reduce: mergeProgress,
});

/** The default pass. Other analyses reach it through `sharedTriangles`. */
export async function countTriangles(run: Run, graph: Graph): Promise<ClusteredCounts> {
  const args = { graph, cuts: planEdgeLocal(run, graph) };
  return totalTriangles(run, args, (await sweep(run, intersect, args)).at(-1));
}
