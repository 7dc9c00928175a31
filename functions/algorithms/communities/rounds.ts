/**
 * Louvain's local moving across the shards of a level. In a round each shard converges against the others' last labels.
 *
 * These are not rounds of `converge`. A coarse level is no stored graph, and a move depends on the volume of each
 * community, to which shards add that are no neighbours. So every shard reads what every other saved of those volumes,
 * and reads their labels with them: a level has few rounds, and to send the changed labels would save no request.
 */
import type { Outcome, Run, Saved, Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import { lookUp } from '../../graph/gather.ts';
import { defineState } from '../../program/state.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import { type ByLabel, labelsIn, rankLabels, savedLabels, sumByRank, sumSaved } from './labels.ts';
import { type Level, loadLevel, vertexCount } from './level.ts';
import type { Objective } from './move.ts';
import { beginRound, type Moves, playRound, type ShardMoving } from './shard-moves.ts';

interface Rules extends Pick<Objective, 'penalty'> {
  readonly seed: number;
}

interface RoundArgs extends Rules {
  readonly level: Level;
  readonly round: number;
  readonly labels: VertexValues;
  readonly volumes: Saved;
}

const savedVolumes = defineState<ByLabel>('communities.volumes');

/** Saves the labels of a shard's own vertices, and its share of each label's volume. */
export function saveLabels(task: Task, labels: Int32Array, volumes: Float64Array, limit: number): void {
  const { members, ranks } = rankLabels(labels, limit);
  savedLabels.save(task, { values: labels });
  savedVolumes.save(task, { labels: members, values: sumByRank(ranks, volumes, members.length) });
}

const moveRound = defineSweep<RoundArgs, ShardMoving, Omit<Moves, 'labels'>>({
  name: 'communities.move',
  async work(task, args, paused) {
    const { level, seed, round, penalty } = args;
    const shard = await loadLevel(task, level);
    const turn = { seed, round, shard: task.index, shards: shardCount(level.cuts) };
    const begin = async (): Promise<ShardMoving> => {
      const ranked = rankLabels(await lookUp(task, args.labels, shard.vertices), vertexCount(level));
      return beginRound(shard, turn, ranked, await sumSaved(task, args.volumes, ranked));
    };
    // A paused round reads nothing of other shards, which may have replaced what they had saved.
    const moving = paused ?? (await begin());
    const pace = new Pace(task, shard.neighbours.length);
    const moves = playRound(shard, turn, moving, { penalty }, (work) => pace.isDue(work));
    if (!moves) return { next: moving };
    saveLabels(task, moves.labels, shard.volumes, vertexCount(level));
    return { report: { moved: moves.moved, active: moves.active } };
  },
});

export interface StoppingRule {
  readonly mostRounds: number;
  /** Stop when the active vertices are at most this share of the most that were in a round. */
  readonly tolerance: number;
}

/** Runs rounds from a superstep whose tasks called `saveLabels`. */
export async function moveInRounds(
  run: Run,
  level: Level,
  rules: Rules,
  { mostRounds, tolerance }: StoppingRule,
  start: Outcome,
): Promise<{ labels: VertexValues; hasMoved: boolean }> {
  const { cuts } = level;
  for (let round = 0, peak = 0, hasMoved = false, before = start; ; round++) {
    const args = { ...rules, level, round, labels: labelsIn(cuts, before), volumes: savedVolumes.savedIn(before) };
    const { reports, last } = await sweep(run, moveRound, shardCount(cuts), args, before);
    const moved = sum(reports.map((report) => report.moved));
    const active = sum(reports.map((report) => report.active));
    run.trace({ vertices: vertexCount(level), changed: moved });
    peak = Math.max(peak, active);
    hasMoved ||= moved + active > 0;
    if (active <= tolerance * peak || round + 1 >= mostRounds) return { labels: labelsIn(cuts, last), hasMoved };
    before = last;
  }
}
