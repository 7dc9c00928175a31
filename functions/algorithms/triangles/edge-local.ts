/**
 * `edge-local`: the *forward* algorithm (Schank and Wagner, "Finding, counting and listing all triangles in large graphs",
 * 2005). With N(v) for the higher neighbours of v:
 *
 *   for each middle v                         streamMiddles
 *     mark N(v)                               Counter.visit
 *     for each centre u with v in N(u)        closeFans
 *       for each high w after v in N(u)       closeFan
 *         if w is marked, u v w is a triangle
 *
 * A task holds its centres' lists, and streams its middles' past them. No wedge leaves the task.
 */
import type { Run } from '../../engine/contract.ts';
import { largest } from '../../engine/fold.ts';
import { type Load, planTasks } from '../../engine/planner.ts';
import { pick, sequence } from '../../graph/arrays.ts';
import { type Cuts, cutByWork, measureShards, shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { NO_LISTING } from '../../graph/listing-cost.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import { closeFans, mark, unmark } from './close.ts';
import {
  type ClusteredCounts,
  clusteredCounts,
  collectCredits,
  OWNER_BYTES,
  saveClustering,
  sendCredits,
  type Transitivity,
  totalLoad,
  totalTriangles,
} from './credits.ts';
import { type Grid, loadWedges, taskCount } from './grid.ts';
import { planGrid } from './grid-plan.ts';
import { type Batch, streamMiddles } from './middles.ts';
import type { Wedges } from './wedges.ts';

/** Where a task goes on: in the batch that starts at a middle, after so many visits to its middles. */
interface NextVisit {
  readonly middle: number;
  readonly visits: number;
  /** `Counter.counts` so far. */
  readonly counts: Float64Array;
}

/** Lists of this many arcs stay in the processor's cache while a batch is closed against them. */
const TILE_ARCS = 1 << 19;
/** With fewer fans than this, marking a middle again would cost more than the cache saves. */
const LEAST_FANS = 24;

class Counter {
  private readonly cells: Int32Array;

  /** `counts` are the triangles at each local vertex. The centres come first, so a list's number is its centre's. */
  constructor(
    private readonly wedges: Wedges,
    private readonly counts: Float64Array,
    private readonly pace: Pace,
  ) {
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
          if (++visits > done && this.pace.isDue(this.visit(batch, i, from, to))) return visits;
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
    counts[batch.middles[i]] += closeFans(cells, offsets, neighbours, fans, from, to, counts);
    unmark(cells, batch.neighbours, batch.offsets[i], batch.offsets[i + 1], counts);
    return to - from + batch.offsets[i + 1] - batch.offsets[i];
  }
}

/** `cuts` say who owns the vertices' counts. A lone task totals them itself, and reports. */
const intersect = defineSweep<Grid & { cuts: Cuts }, NextVisit, Transitivity>({
  name: 'triangles.intersect',
  async receive(task, { cuts }) {
    if (task.index < shardCount(cuts)) await collectCredits(task, cuts);
  },
  async work(task, args, place) {
    const wedges = await loadWedges(task, args);
    const counts = place?.counts ?? new Float64Array(wedges.vertices.length);
    const counter = new Counter(wedges, counts, new Pace(task));
    for await (const batch of streamMiddles(task, args.graph, wedges, place?.middle ?? 0)) {
      const middle = batch.middles[0];
      const visits = counter.count(batch, middle === place?.middle ? place.visits : 0);
      if (visits !== undefined) return { next: { middle, visits, counts } };
    }
    if (taskCount(args) === 1) return { report: await saveClustering(task, args, counts) };
    sendCredits(task, args.cuts, wedges.vertices, counts);
    return {};
  },
});

/** Every task writes to nearly every owner, so owners are as few as keep their mail short beside a task's reading. */
const ownersFor = (tasks: number): number => Math.min(tasks, Math.ceil(4 * Math.sqrt(tasks)));

function planOwners(run: Run, graph: Graph, tasks: number): Cuts {
  const bytes = (owners: number): number =>
    OWNER_BYTES * largest(measureShards(graph, cutByWork(graph, owners), ({ from, to }) => to - from));
  return cutByWork(graph, Math.min(tasks, planTasks(run, { bytes }, ownersFor(tasks))));
}

/** The grid, and the `cuts` of the owners. */
export function planCount(run: Run, graph: Graph): Pick<Grid, 'rows' | 'tasks'> & { cuts: Cuts } {
  const totalling = (tasks: number): Load[] => (tasks > 1 ? [totalLoad(graph, tasks, ownersFor(tasks))] : []);
  const grid = planGrid(run, graph, NO_LISTING, totalling);
  return { rows: grid.rows, tasks: grid.tasks, cuts: planOwners(run, graph, taskCount(grid)) };
}

/** The default pass. Other analyses reach it through `sharedTriangles`. */
export async function countTriangles(run: Run, graph: Graph): Promise<ClusteredCounts> {
  // Journalled: for billions of edges a plan takes a second, which every later superstep's replay would pay again.
  const plan = await run.once('triangles.plan', async () => planCount(run, graph));
  const { cuts } = plan;
  const grid = { graph, ...plan };
  const shards = taskCount(grid);
  const { last, reports } = await sweep(run, intersect, shards, grid);
  if (shards === 1) return clusteredCounts(cuts, last, reports[0]);
  return { ...(await totalTriangles(run, { graph, cuts }, last)), shards };
}
