/** One superstep of k-core: take in the neighbours' new estimates, converge locally, and pass on what fell. */
import { defineStep, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { transpose } from '../../graph/adjacency.ts';
import { countsOf, IntList, pick } from '../../graph/arrays.ts';
import { byOwner, type Cuts, rangeOf } from '../../graph/cuts.ts';
import { gatherDegrees } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { loadShard, shardKey } from '../../graph/shard.ts';
import { type CoreShard, peelCores } from './peel.ts';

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
    const size = shard.vertices.length;
    const hasGhosts = size > range.to - range.from;
    task.reserve(shard.neighbours.byteLength * (hasGhosts ? 2 : 1) + 28 * size);
    // With no ghosts the lists are their own transpose.
    return { ...shard, ...(hasGhosts ? transpose(shard, size, shard.first) : {}), degrees: countsOf(shard.offsets) };
  });
}

export const lowerEstimates = defineStep({
  name: 'kcore.peel',
  async map(task, args: CoreArgs): Promise<Report> {
    const shard = await loadCoreShard(task, args);
    const { first, last } = shard;
    const known = await task.restore<{ values: Int32Array }>('estimates');
    const estimates = known?.values ?? (await gatherDegrees(task, args.graph, shard.vertices));
    for await (const { vertices, estimates: values } of task.inbox<Fallen>()) {
      for (let i = 0; i < vertices.length; i++) estimates[shard.set.rank(vertices[i])] = values[i];
    }
    const cores = peelCores(shard, estimates);
    const fell = new Uint8Array(estimates.length);
    let [changed, highest] = [0, 0];
    for (let v = first; v < last; v++) {
      fell[v] = cores[v - first] < estimates[v] ? 1 : 0;
      estimates[v] = cores[v - first];
      changed += fell[v];
      highest = Math.max(highest, estimates[v]);
    }
    if (changed > 0) sendFallen(task, args.cuts, shard, estimates, fell);
    if (estimates.length > cores.length) task.save('estimates', { values: estimates });
    task.save('core', { values: cores });
    return { shard: task.index, changed, highest };
  },
  reduce: (reports: Report[]): { changed: number; highest: [shard: number, estimate: number][] } => ({
    changed: sum(reports.map((report) => report.changed)),
    highest: reports.map(({ shard, highest }) => [shard, highest]),
  }),
});

/** Tells a shard of a fallen estimate once, and only if that is now below the estimate of a neighbour there. */
function sendFallen(task: Task, cuts: Cuts, shard: CoreShard, estimates: Int32Array, fell: Uint8Array): void {
  const { offsets, neighbours, vertices } = shard;
  // A vertex's estimate while it is yet to be sent, so that the scan needs one comparison an arc.
  const unsent = estimates.map((estimate, v) => (fell[v] ? estimate : 0x7fffffff));
  for (const [owner, start, end] of byOwner(cuts, vertices)) {
    if (owner === task.index) continue;
    const news = new IntList();
    for (let ghost = start; ghost < end; ghost++) {
      const theirs = estimates[ghost];
      for (let arc = offsets[ghost], stop = offsets[ghost + 1]; arc < stop; arc++) {
        if (unsent[neighbours[arc]] >= theirs) continue;
        unsent[neighbours[arc]] = 0x7fffffff;
        news.push(neighbours[arc]);
      }
    }
    if (news.length === 0) continue;
    for (const v of news.view()) unsent[v] = estimates[v];
    const fallen: Fallen = { vertices: pick(vertices, news.view()), estimates: pick(estimates, news.view()) };
    task.send(owner, fallen);
  }
}
