/** One superstep of k-core: take in the neighbours' new estimates, converge locally, and pass on what fell. */
import { defineStep, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { greatestOf, IntList, lowerBound, pick } from '../../graph/arrays.ts';
import { type Cuts, rangeOf } from '../../graph/cuts.ts';
import { gatherDegrees } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { loadShard, shardKey, withGhostLists } from '../../graph/shard.ts';
import { type CoreShard, peelCores } from './peel.ts';
import { Repair } from './repair.ts';

export interface CoreArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
}

interface Fallen {
  readonly vertices: Int32Array;
  readonly estimates: Int32Array;
}

interface Report {
  readonly shard: number;
  readonly changed: number;
  readonly highest: number;
}

export function loadCoreShard(task: Task, { graph, cuts }: CoreArgs): Promise<CoreShard> {
  const range = rangeOf(cuts, task.index);
  return task.cached(shardKey('kcore', graph, range), async () => {
    const shard = await loadShard(task, graph, range);
    const hasGhosts = shard.vertices.length > range.to - range.from;
    task.reserve(shard.neighbours.byteLength * (hasGhosts ? 3 : 1) + 28 * shard.vertices.length);
    return hasGhosts ? { ...shard, ...withGhostLists(shard) } : shard;
  });
}

export const lowerEstimates = defineStep({
  name: 'kcore.peel',
  async map(task, args: CoreArgs): Promise<Report> {
    const shard = await loadCoreShard(task, args);
    const { first, last } = shard;
    const known = await task.restore<{ values: Int32Array }>('estimates');
    const estimates = known?.values ?? (await gatherDegrees(task, args.graph, shard.vertices));
    const before = estimates.slice(first, last);
    const repair = new Repair(shard, estimates);
    for await (const news of task.inbox<Fallen>()) {
      shard.set.rankAll(news.vertices);
      repair.lowerAll(news.vertices, news.estimates);
    }
    if (!known || !repair.settle()) peelCores(shard, estimates);

    const cores = estimates.subarray(first, last);
    const fallen = fallenSince(before, cores, first);
    if (estimates.length > cores.length) {
      sendFallen(task, args.cuts, shard, estimates, fallen);
      task.save('estimates', { values: estimates });
    }
    task.save('core', { values: cores });
    return { shard: task.index, changed: fallen.length, highest: greatestOf(cores) };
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

/** Tells a shard of a fallen estimate once, and only if that is now below the estimate of a neighbour there. */
function sendFallen(task: Task, cuts: Cuts, shard: CoreShard, estimates: Int32Array, fallen: Int32Array): void {
  const { offsets, neighbours, vertices } = shard;
  const localCuts = Int32Array.from(cuts, (cut) => lowerBound(vertices, cut));
  const news = cuts.map(() => new IntList());
  for (let i = 0; i < fallen.length; i++) {
    const estimate = estimates[fallen[i]];
    for (let arc = offsets[fallen[i]], end = offsets[fallen[i] + 1], owner = 0; arc < end; arc++) {
      if (estimates[neighbours[arc]] <= estimate) continue;
      owner = lowerBound(localCuts, neighbours[arc] + 1, owner) - 1;
      if (owner !== task.index) news[owner].push(fallen[i]);
      arc = lowerBound(neighbours, localCuts[owner + 1], arc, end) - 1;
    }
  }
  for (const [owner, list] of news.entries()) {
    if (list.length === 0) continue;
    task.send(owner, {
      vertices: pick(vertices, list.view()),
      estimates: pick(estimates, list.view()),
    } satisfies Fallen);
  }
}
