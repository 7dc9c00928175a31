/** One superstep of k-core: take in the neighbours' new estimates, converge locally, and pass on what fell. */
import { defineStep, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { collect } from '../../engine/read-ahead.ts';
import { greatestOf, IntList, leastOf } from '../../graph/arrays.ts';
import { type Cuts, rangeOf } from '../../graph/cuts.ts';
import { gatherDegrees } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { loadShard, shardKey, withGhostLists } from '../../graph/shard.ts';
import { type Fallen, joinNews, newsFor } from './news.ts';
import { type CoreShard, peelCores } from './peel.ts';
import { Repair } from './repair.ts';

export interface CoreArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
}

interface Report {
  readonly shard: number;
  readonly changed: number;
  readonly highest: number;
}

/** What a shard has heard and not yet acted on, since it cannot lower any estimate of its own. */
interface Deferred extends Omit<Fallen, 'highestBefore'> {
  /** The least and greatest of the shard's own estimates. */
  readonly lowest: number;
  readonly highest: number;
}

/** The first superstep prepares the shard and saves it: to read that is several times quicker than to prepare it again. */
async function loadCoreShard(task: Task, { graph, cuts }: CoreArgs, isFirst: boolean): Promise<CoreShard> {
  const range = rangeOf(cuts, task.index);
  const shard = await task.cached(shardKey('kcore', graph, range), async (): Promise<CoreShard> => {
    if (!isFirst) return (await task.restore('shard')) as CoreShard;
    const { set: _, ...local } = await loadShard(task, graph, range);
    const hasGhosts = local.vertices.length > range.to - range.from;
    task.reserve(local.neighbours.byteLength * (hasGhosts ? 3 : 1) + 28 * local.vertices.length);
    return hasGhosts ? { ...local, ...withGhostLists(local) } : local;
  });
  if (isFirst && shard.vertices.length > range.to - range.from) task.save('shard', shard);
  return shard;
}

export const lowerEstimates = defineStep({
  name: 'kcore.peel',
  async map(task, args: CoreArgs): Promise<Report> {
    const deferred = await task.restore<Deferred>('deferred');
    const inbox = await collect(task.inbox<Fallen>());
    const news = deferred ? [deferred, ...inbox] : [];
    // A neighbour that was already below every estimate here supported none of them.
    if (deferred && inbox.every((fallen) => fallen.highestBefore < deferred.lowest)) {
      task.save('deferred', { ...deferred, ...joinNews(news) });
      return { shard: task.index, changed: 0, highest: deferred.highest };
    }

    const shard = await loadCoreShard(task, args, !deferred);
    const { first, last } = shard;
    const known = await task.restore<{ values: Int32Array }>('estimates');
    const estimates = known?.values ?? (await gatherDegrees(task, args.graph, shard.vertices));
    const before = estimates.slice(first, last);
    const repair = new Repair(shard, estimates);
    for (const fallen of news) repair.lowerAll(fallen.vertices, fallen.estimates);
    if (!known || !repair.settle()) peelCores(shard, estimates);

    const cores = estimates.subarray(first, last);
    const highest = greatestOf(cores);
    const fallen = fallenSince(before, cores, first);
    if (estimates.length > cores.length) {
      for (const [owner, message] of newsFor(args.cuts, shard, estimates, before, fallen)) task.send(owner, message);
      task.save('estimates', { values: estimates });
      task.save('deferred', { ...joinNews([]), lowest: leastOf(cores), highest } satisfies Deferred);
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
