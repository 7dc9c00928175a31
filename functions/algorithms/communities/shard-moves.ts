/** One shard's round of local moving, against the labels that it last heard for its ghosts. */
import { pick } from '../../graph/arrays.ts';
import type { Ranked } from './labels.ts';
import { beginMoving, countWaiting, Draws, type Moving, moveVertices, type Objective, orderOfRound } from './move.ts';
import type { WeightedShard } from './network.ts';

/** What decides a round's random choices. */
export interface Turn {
  readonly seed: number;
  readonly round: number;
  readonly shard: number;
  readonly shards: number;
}

/** All that a paused round needs to go on. */
export interface ShardMoving extends Moving {
  /** The label that each of `labels` stands for, and the owned vertices' `labels` when the round began. */
  readonly members: Int32Array;
  readonly began: Int32Array;
  draws: number;
}

export interface Moves {
  /** Of the owned vertices. */
  readonly labels: Int32Array;
  readonly moved: number;
  /** The vertices that wait to move, and those whose move other shards have yet to hear of. */
  readonly active: number;
}

const streamOf = ({ round, shards, shard }: Turn): number => round * shards + shard;

export function beginRound(
  shard: WeightedShard,
  turn: Turn,
  { members, ranks }: Ranked,
  volumes: Float64Array,
): ShardMoving {
  const draws = new Draws(turn.seed, streamOf(turn));
  const order = shard.size > shard.owned ? orderOfRound(members, turn.seed, turn.round) : undefined;
  const moving = beginMoving(shard, { labels: ranks, volumes, order }, draws);
  return { ...moving, members, began: ranks.slice(0, shard.owned), draws: draws.count };
}

/** Undefined if the round must pause: save `moving`, and call again with it. */
export function playRound(
  shard: WeightedShard,
  turn: Turn,
  moving: ShardMoving,
  objective: Objective,
  isDue: (work: number) => boolean,
): Moves | undefined {
  const draws = new Draws(turn.seed, streamOf(turn), moving.draws);
  const isDone = moveVertices(shard, moving, objective, draws, isDue);
  moving.draws = draws.count;
  if (!isDone) return undefined;
  const { members, began, labels } = moving;
  let moved = 0;
  for (let v = 0; v < began.length; v++) if (labels[v] !== began[v]) moved++;
  const active = countWaiting(moving) + (shard.size > shard.owned ? moved : 0);
  return { labels: pick(members, labels.subarray(0, shard.owned)), moved, active };
}
