/** One superstep of k-core: take in the neighbours' new estimates, converge locally, and pass on what fell. */
import { defineStep } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { collect } from '../../engine/read-ahead.ts';
import { greatestOf, IntList, leastOf } from '../../graph/arrays.ts';
import { type Cuts, rangeOf } from '../../graph/cuts.ts';
import { gatherDegrees } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { loadTwoWayShard } from '../../graph/two-way-shard.ts';
import { type Fallen, joinNews, newsFor } from './news.ts';
import { peelCores } from './peel.ts';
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

    const shard = await loadTwoWayShard(task, args.graph, rangeOf(args.cuts, task.index), !deferred);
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
