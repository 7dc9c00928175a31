/**
 * `edge-local`: the *forward* algorithm (Schank and Wagner, "Finding, counting and listing all triangles in large graphs",
 * 2005). With N(v) for the higher neighbours of v:
 *
 *   for each middle v                         streamMiddles
 *     mark N(v)                               close, in wasm/assembly/wedges.ts
 *     for each centre u with v in N(u)        closeFans
 *       for each high w after v in N(u)       knock
 *         if w is marked, u v w is a triangle
 *
 * A task holds its centres' lists, and streams its middles' past them. No wedge leaves the task.
 */
import type { Run } from '../../engine/contract.ts';
import { largest } from '../../engine/fold.ts';
import { type Load, planTasks } from '../../engine/planner.ts';
import { type Cuts, cutByWork, measureShards, shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { NO_LISTING } from '../../graph/listing-cost.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import { Counter } from './counter.ts';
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
import { type Grid, taskCount } from './grid.ts';
import { closingSeconds, planGrid } from './grid-plan.ts';
import { streamMiddles } from './middles.ts';

/** Where a task goes on: in the batch that starts at a middle, at one of `Counter.count`'s passes. */
interface NextPass {
  readonly middle: number;
  readonly pass: number;
  /** The triangles so far at each local vertex. */
  readonly counts: Float64Array;
}

/** `cuts` say who owns the vertices' counts. A lone task totals them itself, and reports. */
const intersect = defineSweep<Grid & { cuts: Cuts }, NextPass, Transitivity>({
  name: 'triangles.intersect',
  async receive(task, { cuts }) {
    if (task.index < shardCount(cuts)) await collectCredits(task, cuts);
  },
  async work(task, args, place) {
    const counter = await Counter.load(task, args, closingSeconds(args.graph) / taskCount(args));
    const { wedges } = counter;
    const pace = new Pace(task);
    for await (const batch of streamMiddles(task, args.graph, wedges, place?.middle ?? 0, counter.windows)) {
      const middle = batch.middles[0];
      const pass = counter.count(batch, middle === place?.middle ? place.pass : 0, pace);
      if (pass !== undefined) return { next: { middle, pass, counts: counter.total(place?.counts) } };
    }
    const counts = counter.total(place?.counts);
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
