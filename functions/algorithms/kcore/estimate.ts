/** One superstep of k-core: take in the neighbours' new estimates, converge locally, and pass on what fell. */
import { defineStep, type Saved, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { collect } from '../../engine/read-ahead.ts';
import { greatestOf, IntList, leastOf } from '../../graph/arrays.ts';
import { type Cuts, rangeOf } from '../../graph/cuts.ts';
import { gatherDegrees, gatherValues, type VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { buildTwoWayShard, type TwoWayShard } from '../../graph/two-way-shard.ts';
import { guessFloor, narrow } from './narrow.ts';
import { type Fallen, joinNews, type News, newsFor } from './news.ts';
import { peelCores } from './peel.ts';
import { Repair } from './repair.ts';

export interface CoreArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
}

/** After the first superstep: where the shards' latest core numbers, and their prepared lists, are saved. */
interface StepArgs extends CoreArgs {
  readonly cores?: VertexValues;
  readonly shards?: Saved;
}

interface Report {
  readonly shard: number;
  readonly changed: number;
  readonly highest: number;
}

/** What a shard has heard and not yet acted on, since it cannot lower any estimate of its own. */
interface Deferred extends News {
  /** The least and greatest of the shard's own estimates. */
  readonly lowest: number;
  readonly highest: number;
  readonly floor: number;
}

interface Settled {
  readonly shard: TwoWayShard;
  readonly estimates: Int32Array;
  /** The owned vertices' estimates as the superstep began. */
  readonly before: Int32Array;
  /** The ghosts below this are gone. */
  readonly floor: number;
  /** The shard is not the saved one. */
  readonly isNew: boolean;
}

/** Builds the whole shard and peels it against the latest estimates, which at first are the degrees. */
async function settleAfresh(task: Task, { graph, cuts, cores }: StepArgs): Promise<Settled> {
  const shard = await buildTwoWayShard(task, graph, rangeOf(cuts, task.index));
  const estimates = await (cores
    ? gatherValues<Int32Array>(task, cores, shard.vertices)
    : gatherDegrees(task, graph, shard.vertices));
  const before = estimates.slice(shard.first, shard.last);
  peelCores(shard, estimates);
  return { shard, estimates, before, floor: 0, isNew: true };
}

/** Acts on the news in the saved shard. Undefined if an estimate fell below the floor, where dropped ghosts may count. */
async function settleSaved(
  task: Task,
  args: StepArgs,
  { floor }: Deferred,
  news: readonly News[],
): Promise<Settled | undefined> {
  const key = args.shards?.keys[task.index] as string;
  const shard = await task.cached(key, async () => (await task.restore('shard')) as TwoWayShard);
  const { values: estimates } = (await task.restore('estimates')) as { values: Int32Array };
  const before = estimates.slice(shard.first, shard.last);
  const repair = new Repair(shard, estimates);
  for (const fallen of news) repair.lowerAll(fallen.vertices, fallen.estimates);
  if (!repair.settle()) peelCores(shard, estimates);
  const holds = leastOf(estimates.subarray(shard.first, shard.last)) >= floor;
  return holds ? { shard, estimates, before, floor, isNew: false } : undefined;
}

function saveSettled(task: Task, { shard, estimates, before, floor, isNew }: Settled, highest: number): void {
  const lowest = leastOf(estimates.subarray(shard.first, shard.last));
  const guess = Math.max(floor, guessFloor(lowest, leastOf(before)));
  const narrowed = guess > 1 ? narrow(shard, estimates, guess) : undefined;
  if (narrowed || isNew) task.save('shard', narrowed?.[0] ?? shard);
  task.save('estimates', { values: narrowed?.[1] ?? estimates });
  task.save('deferred', { ...joinNews([]), lowest, highest, floor: narrowed ? guess : floor } satisfies Deferred);
}

export const lowerEstimates = defineStep({
  name: 'kcore.peel',
  async map(task, args: StepArgs): Promise<Report> {
    const deferred = await task.restore<Deferred>('deferred');
    const inbox = await collect(task.inbox<Fallen>());
    // A neighbour that was already below every estimate here supported none of them.
    if (deferred && inbox.every((fallen) => fallen.highestBefore < deferred.lowest)) {
      task.save('deferred', { ...deferred, ...joinNews([deferred, ...inbox]) });
      return { shard: task.index, changed: 0, highest: deferred.highest };
    }
    const settled =
      (deferred && (await settleSaved(task, args, deferred, [deferred, ...inbox]))) ?? (await settleAfresh(task, args));
    const { shard, estimates, before } = settled;
    const cores = estimates.subarray(shard.first, shard.last);
    const highest = greatestOf(cores);
    const fallen = fallenSince(before, cores, shard.first);
    if (deferred || estimates.length > cores.length) {
      for (const [owner, message] of newsFor(args.cuts, shard, estimates, before, fallen)) task.send(owner, message);
      saveSettled(task, settled, highest);
    }
    task.save('core', { values: cores });
    return { shard: task.index, changed: fallen.length, highest };
  },
  reduce: (reports: Report[]): { changed: number; highest: [shard: number, estimate: number][] } => ({
    changed: sum(reports.map((report) => report.changed)),
    highest: reports.map(({ shard, highest }) => [shard, highest]),
  }),
});

function fallenSince(before: Int32Array, after: Int32Array, first: number): Int32Array {
  const fallen = new IntList();
  for (let i = 0; i < after.length; i++) if (after[i] < before[i]) fallen.push(first + i);
  return fallen.view();
}
