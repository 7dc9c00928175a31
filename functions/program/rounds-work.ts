/** What `converge` would take, for `graphstep plan`. */
import type { Run } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { likelySizes } from '../graph/cuts.ts';
import type { Graph } from '../graph/graph.ts';
import { planShardWork, type ShardedWork, stoppedAfter } from './cost.ts';
import { roundLoads, shardCostOf } from './needs.ts';
import { choosePlacement, placingLoads, randomCutShare } from './placement/choice.ts';
import { placingPays } from './placement/worth.ts';
import type { AnyRounds } from './rounds.ts';

export interface RoundsPlanning {
  /** As `converge` takes it. */
  readonly mostSupersteps?: number;
  /** The results stay on a placed copy, as with `shardsFor`. */
  readonly staysPlaced?: boolean;
}

export function roundsWork(
  run: Run,
  graph: Graph,
  program: AnyRounds,
  args: unknown,
  { mostSupersteps, staysPlaced }: RoundsPlanning = {},
): ShardedWork {
  const work = planShardWork(run, graph, shardCostOf(program, graph, args));
  if (mostSupersteps !== undefined) return stoppedAfter(work, mostSupersteps);
  const { tasks, cuts } = work;
  const forced = run.settings.placement;
  const chosen = choosePlacement(graph, tasks);
  const choice = { ...chosen, by: forced ?? chosen.by };
  if (tasks === 1 || choice.by === 'degree' || program.placed === false || program.arcs.includes('higher')) return work;
  if (!forced && !placingPays(run.settings, program, { graph, cuts }, args, choice)) return work;

  const sizes = likelySizes(graph, cuts);
  const ghosts = sum(sizes.map((size) => size.ghosts));
  const left = Math.min(choice.cutShare / randomCutShare(tasks), (2 * graph.edges * choice.cutShare) / ghosts);
  const fewer = sizes.map((size) => ({ ...size, ghosts: left * size.ghosts }));
  const placing = placingLoads(graph, choice.by, tasks);
  return {
    ...work,
    loads: roundLoads(program, graph, args, fewer),
    placement: choice.by,
    around: [
      { tasks, loads: placing.slice(0, -3), sharedAs: 'clusters' },
      { tasks, loads: placing.slice(-3, -1), sharedAs: `copy ${staysPlaced} ${Object.keys(graph.columns)}` },
      { tasks, loads: staysPlaced ? [] : placing.slice(-1), isExport: true },
    ],
  };
}
