/** A triangle is found by one task and counts for three vertices. Credits carry it to their owners. */
import { defineStep, type Outcome, type Run, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import type { Load } from '../../engine/planner.ts';
import { loadDegrees, totalDegrees } from '../../graph/adjacency.ts';
import { sequence } from '../../graph/arrays.ts';
import { type Cuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherValues, type VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { defineChannel, type Rows } from '../../program/scatter.ts';
import type { Sharding } from '../../program/shard.ts';
import { defineState } from '../../program/state.ts';

/** What `run.shared('triangles')` holds, whichever analysis found it. */
export interface TriangleCounts {
  readonly count: number;
  /** A Float64Array for each shard. */
  readonly perVertex: VertexValues;
}

export interface ClusteredCounts extends TriangleCounts {
  /** The tasks that counted. */
  readonly shards: number;
  readonly clustering: VertexValues;
  readonly transitivity: number;
}

interface Credits {
  readonly counts: Float64Array | Int32Array;
}

export const credits = defineChannel<Credits>('triangles.credits');
/** The triangles known so far of the vertices that a task owns. */
export const ownedTriangles = defineState<{ values: Float64Array }>('triangles');
const ownedClustering = defineState<{ values: Float64Array }>('clustering');

/** What an owner holds for each of its vertices: degrees, triangles and clustering, and their stored copies. */
export const OWNER_BYTES = 44;

/** Passes those counts of the sorted vertices that are not 0 to their owners. */
export function sendCredits(task: Task, cuts: Cuts, vertices: Int32Array, counts: Float64Array): void {
  let credited = 0;
  let fitsIntegers = true;
  for (let i = 0; i < counts.length; i++) {
    if (counts[i] > 0) credited++;
    if (counts[i] !== (counts[i] | 0)) fitsIntegers = false;
  }
  // Integers travel packed.
  const rows = { keys: new Int32Array(credited), counts: new (fitsIntegers ? Int32Array : Float64Array)(credited) };
  for (let i = 0, at = 0; at < credited; i++) {
    if (counts[i] === 0) continue;
    rows.keys[at] = vertices[i];
    rows.counts[at++] = counts[i];
  }
  credits.scatter(task, cuts, rows);
}

/** Adds credits, by default all in the inbox, to the task's `ownedTriangles`. Gives the sums, if there were any. */
export async function collectCredits(
  task: Task,
  cuts: Cuts,
  mail: AsyncIterable<Rows<Credits>> = credits.receive(task),
): Promise<Float64Array | undefined> {
  const { from, to } = rangeOf(cuts, task.index);
  let values: Float64Array | undefined;
  for await (const { keys, counts } of mail) {
    values ??= (await ownedTriangles.find(task))?.values ?? new Float64Array(to - from);
    for (let i = 0; i < keys.length; i++) values[keys[i] - from] += counts[i];
  }
  if (values) ownedTriangles.save(task, { values });
  return values;
}

/** The triangles of the task's vertices, in the superstep after the last that sends credits. */
export async function finalCredits(task: Task, cuts: Cuts): Promise<Float64Array> {
  const { from, to } = rangeOf(cuts, task.index);
  return (await collectCredits(task, cuts)) ?? (await ownedTriangles.find(task))?.values ?? new Float64Array(to - from);
}

export interface Transitivity {
  /** Three for each triangle. */
  readonly corners: number;
  /** Pairs of neighbours of one vertex. */
  readonly pairs: number;
}

/** Saves the final counts of the task's vertices, and their clustering coefficients (Watts and Strogatz, 1998). */
export async function saveClustering(
  task: Task,
  { graph, cuts }: Sharding,
  counts: Float64Array | Promise<Float64Array>,
): Promise<Transitivity> {
  const [sides, triangles] = await Promise.all([loadDegrees(task, graph, rangeOf(cuts, task.index)), counts]);
  const degrees = totalDegrees(sides);
  const clustering = new Float64Array(degrees.length);
  let [corners, pairs] = [0, 0];
  for (let i = 0; i < degrees.length; i++) {
    const possible = (degrees[i] * (degrees[i] - 1)) / 2;
    if (possible > 0) clustering[i] = triangles[i] / possible;
    corners += triangles[i];
    pairs += possible;
  }
  ownedTriangles.save(task, { values: triangles });
  ownedClustering.save(task, { values: clustering });
  return { corners, pairs };
}

/** `last` is the superstep in which every owner called `saveClustering`. */
export function clusteredCounts(cuts: Cuts, last: Outcome, { corners, pairs }: Transitivity): ClusteredCounts {
  return {
    count: corners / 3,
    shards: shardCount(cuts),
    perVertex: { cuts, saved: ownedTriangles.savedIn(last) },
    clustering: { cuts, saved: ownedClustering.savedIn(last) },
    transitivity: pairs === 0 ? 0 : corners / pairs,
  };
}

interface TotalArgs extends Sharding {
  /** Counts that another analysis has made. */
  readonly known?: VertexValues;
}

async function finalCounts(task: Task, { cuts, known }: TotalArgs): Promise<Float64Array> {
  if (!known) return finalCredits(task, cuts);
  const { from, to } = rangeOf(cuts, task.index);
  return new Float64Array(await gatherValues(task, known, sequence(from, to)));
}

const total = defineStep({
  name: 'triangles.total',
  map: (task, args: TotalArgs): Promise<Transitivity> => saveClustering(task, args, finalCounts(task, args)),
  reduce: (reports: Transitivity[]): Transitivity => ({
    corners: sum(reports.map((report) => report.corners)),
    pairs: sum(reports.map((report) => report.pairs)),
  }),
});

/** Of `totalTriangles`. A vertex is credited by about the square root of the tasks that count, at 2 bytes each. */
export function totalLoad({ vertices }: Graph, senders: number, owners = senders): Load {
  const mail = 2 * vertices * Math.sqrt(senders);
  return { seconds: (mail + 10 * vertices) / 5e8, moved: mail + 12 * vertices, gets: (senders + 2) * owners };
}

/** The last superstep of every method: takes in the credits that `after` sent, or counts already `known`. */
export async function totalTriangles(run: Run, args: TotalArgs, after?: Outcome): Promise<ClusteredCounts> {
  const totalled = await run.superstep(total, shardCount(args.cuts), args, after);
  return clusteredCounts(args.cuts, totalled, totalled.result);
}
