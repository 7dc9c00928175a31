/** One superstep of PageRank: one iteration or, where one shard has the whole graph, as many as there is time for. */
import { defineStep } from '../../engine/contract.ts';
import { largest, sum } from '../../engine/fold.ts';
import { type Cuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { receiveHalo, sendHalo } from '../../graph/halo.ts';
import { shardKey } from '../../graph/shard.ts';
import { Arena } from '../../wasm/arena.ts';
import { Inflow } from './inflow.ts';
import { type Links, loadLinks } from './links.ts';

export interface Schedule {
  readonly damping: number;
  readonly mostIterations: number;
  /** Stop once no rank would change by more than this share of itself. Below 0: never. */
  readonly tolerance: number;
  /** Use Chebyshev's recurrence, which needs real eigenvalues, so an undirected graph. */
  readonly accelerated: boolean;
}

export interface Progress {
  readonly iterations: number;
  /** The rank of vertices with no way out. */
  readonly sunk: number;
  /** The greatest relative change that the last iteration called for. */
  readonly change: number;
}

export interface RankArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
  readonly schedule: Schedule;
  /** Absent in the first superstep. */
  readonly progress?: Progress;
}

/** Multiples of this add up exactly, so that their sum does not depend on the shards. */
const GRAIN = 2 ** -50;

export const isFinished = ({ iterations, change }: Progress, { mostIterations, tolerance }: Schedule): boolean =>
  iterations >= mostIterations || (iterations > 0 && change <= tolerance);

export const iterate = defineStep({
  name: 'pagerank.iterate',
  async map(task, { graph, cuts, schedule, progress: before }: RankArgs): Promise<Progress> {
    const isAlone = shardCount(cuts) === 1;
    const key = shardKey(`pagerank ${graph.weighted} ${cuts}`, graph, rangeOf(cuts, task.index));
    const links = await task.cached(
      key,
      async () => (await task.restore<Links>('links')) ?? loadLinks(task, graph, cuts),
    );
    if (!before && !isAlone) task.save('links', links);
    task.reserve(links.neighbours.byteLength + links.weights.byteLength + 12 * links.border.length + 40 * links.size);

    let ranks = (await task.restore<{ values: Float64Array }>('rank'))?.values ?? firstRanks(links, graph, schedule);
    let older = (await task.restore<{ values: Float64Array }>('older'))?.values ?? ranks.slice();
    const inflow = new Inflow(new Arena(Inflow.bytes(links)), links);
    const { shares } = inflow;
    let progress = { iterations: 0, change: 0, sunk: share(links, ranks, shares), ...before };
    await receiveHalo(task, links, shares);
    for (let goesOn = before !== undefined || isAlone; goesOn; ) {
      const base = (1 - schedule.damping + schedule.damping * progress.sunk) / graph.vertices;
      const change = advance(
        inflow.compute(),
        ranks,
        older,
        base,
        schedule.damping,
        boostAt(progress.iterations, schedule),
      );
      [ranks, older] = [older, ranks];
      progress = { iterations: progress.iterations + 1, change, sunk: share(links, ranks, shares) };
      goesOn = isAlone && !isFinished(progress, schedule) && !task.shouldYield();
    }
    sendHalo(task, links, shares);
    task.save('rank', { values: ranks });
    if (schedule.accelerated) task.save('older', { values: older });
    return progress;
  },
  reduce: (reports: Progress[]): Progress => ({
    iterations: reports[0].iterations,
    sunk: sum(reports.map((report) => report.sunk)),
    change: largest(reports.map((report) => report.change)),
  }),
});

/** Even, as the definition has it; or, to save iterations, near the degrees that an undirected graph's ranks follow. */
function firstRanks({ outflow, offsets }: Links, graph: Graph, { accelerated, damping }: Schedule): Float64Array {
  const byDegree = accelerated && graph.edges > 0 ? damping : 0;
  const perArc = byDegree / Math.max(1, 2 * graph.edges);
  return outflow.map((_, v) => (1 - byDegree) / graph.vertices + perArc * (offsets[v + 1] - offsets[v]));
}

/** How far past a plain iteration to go, from the ranks before last. Errors then shrink by 0.56 an iteration, not 0.85. */
function boostAt(iteration: number, { accelerated, damping }: Schedule): number {
  let boost = 2;
  for (let i = 0; i < iteration; i++) boost = 1 / (1 - (damping * damping * boost) / 4);
  return accelerated && iteration > 0 ? boost : 1;
}

/** Sets what each owned vertex gives along an arc of weight 1, and returns the rank of those that have no arcs. */
function share({ outflow, first }: Links, ranks: Float64Array, shares: Float64Array): number {
  let sunk = 0;
  for (let v = 0; v < ranks.length; v++) {
    if (outflow[v] > 0) shares[first + v] = ranks[v] / outflow[v];
    else sunk += Math.round(ranks[v] / GRAIN) * GRAIN;
  }
  return sunk;
}

/** Overwrites `older` with the next ranks. */
function advance(
  inflow: Float64Array,
  ranks: Float64Array,
  older: Float64Array,
  base: number,
  damping: number,
  boost: number,
): number {
  let change = 0;
  for (let v = 0; v < ranks.length; v++) {
    const rank = base + damping * inflow[v];
    const relative = Math.abs(rank - ranks[v]) / Math.max(rank, base);
    if (relative > change) change = relative;
    older[v] = boost * rank + (1 - boost) * older[v];
  }
  return change;
}
