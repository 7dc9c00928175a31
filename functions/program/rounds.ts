/**
 * What an iterative analysis declares, and what it is given in each round.
 *
 * In a round, each shard that is awake works on its own vertices against what it last heard of its ghosts. A round is
 * one superstep, with two exceptions: a lone shard runs round after round in one, and a round that a shard pauses goes
 * on in the next. Neither changes what a round sees, so results depend on no clock.
 */
import type { Task } from '../engine/contract.ts';
import type { Cuts } from '../graph/cuts.ts';
import type { Graph, Range } from '../graph/graph.ts';
import type { Arena } from '../wasm/arena.ts';
import type { FieldGroups, Fields, GhostValues, Values } from './fields.ts';
import type { ArcRequest, Way } from './lists.ts';
import type { Letter, Sender } from './scatter.ts';
import type { Border, Shard } from './shard.ts';
import type { Folds, Totals } from './totals.ts';

export type GraphFacts = Pick<Graph, 'vertices' | 'edges' | 'directed' | 'weighted' | 'maxDegree'>;

/** The part of a round that users' own analyses see. */
export interface BasicRound<Args, W extends Way, F extends Fields, T extends Folds> {
  readonly args: Args;
  /** From 0. */
  readonly number: number;
  readonly graph: GraphFacts;
  readonly shard: Shard<W>;
  /** Each field's values, by local vertex. Change only the owned ones. */
  readonly values: Values<F>;
  /** The ghosts that there is news of, in order. Empty when ghosts' values are `all`. */
  readonly heard: Int32Array;
  /** What the shards added in the round before. */
  readonly totals: Totals<T>;
  add(total: keyof T & string, value: number): void;
  /** Takes the work done since the last call, in arcs or the like. True when it is time to `pause` and return. */
  isDue(work: number): boolean;
  /** The round is called again, with its fields as they are and this `place`. */
  pause(place: number): void;
  /** Undefined unless the round was paused. */
  readonly place: number | undefined;
}

export interface Round<Args, W extends Way, F extends Fields, T extends Folds>
  extends BasicRound<Args, W, F, T>,
    Sender {
  readonly task: Task;
  readonly graph: Graph;
  readonly cuts: Cuts;
  readonly border: Border;
  /** The ghosts' `latest` values before the news, from the first ghost on. Not in round 0, nor after a pause. */
  readonly previous: Partial<Values<F>>;
  /** What was sent with `send` in the round before, by sender. A receiver wakes. */
  readonly mail: readonly Letter[];
  /** Holds the lists and fields of a program that is `inArena`, and has room for the bytes that its `cost` declares. */
  readonly arena: Arena;
  /** Makes something once for all the rounds of this task. A program may keep one such thing. */
  forTask<Kept>(make: () => Kept): Kept;
  /** Runs this shard in the next round, news or not. */
  stayAwake(): void;
  /** Says that arcs whose mark is 0 will never matter again. They are dropped if enough are. */
  narrow(way: W, marks: Uint8Array): void;
}

/** What some rounds after the first are like. */
export interface Phase {
  readonly rounds: number;
  /** The share of all arcs that awake shards still hold, and of all ghosts that there is news of. */
  readonly awake?: number;
  readonly news?: number;
  /** The share of the shards that run. */
  readonly woken?: number;
  /** As `Traffic.slowest`. */
  readonly slowest?: number;
}

/** What a round holds and takes beside its lists and fields. */
export interface RoundCost extends Omit<Phase, 'rounds'> {
  readonly bytesPerArc?: number;
  /** Beside that, where there are several shards. */
  readonly bytesPerSharedArc?: number;
  readonly bytesPerVertex?: number;
  readonly bytesPerGhost?: number;
  /** On one core, for each arc: all the work of a lone shard, and the first round's of several. */
  readonly secondsPerArc?: number;
  /** The same for a later round, of a shard that is awake. */
  readonly roundSecondsPerArc?: number;
  /** How many rounds that many shards are likely to take, if there are several. */
  rounds?(shards: number): number;
  /** In place of `rounds` and the shares, where later rounds are much unlike early ones. */
  phases?(shards: number): readonly Phase[];
  /** For each ghost, the bytes that a round passes to `send`. */
  readonly letterBytes?: number;
}

export interface RoundsDefinition<
  Args,
  W extends Way,
  Shared extends Fields,
  Own extends Fields,
  Scratch extends Fields,
  T extends Folds,
> extends ArcRequest<W> {
  /** The step's name, as `analysis.verb`. */
  readonly name: string;
  fields(args: Args): FieldGroups<Shared, Own, Scratch>;
  /** @default 'latest' */
  readonly ghosts?: GhostValues;
  readonly totals?: T;
  /**
   * A round leaves nothing for its own shard to do, so only news or mail wakes it. Otherwise a shard also runs again
   * after a round that changed one of its shared values.
   */
  readonly settles?: boolean;
  /** For kernels and their threads: these lists, and all fields, lie in `round.arena`. Those lists cannot be narrowed. */
  readonly inArena?: readonly W[];
  /** After `narrow`, the shard forgets ghosts that no list holds. Only for a program that never reads `border`. */
  readonly shedsGhosts?: boolean;
  /** Only round 0 reads `shard.vertices`, which is empty afterwards. */
  readonly forgetsNumbers?: boolean;
  /** Rounds read `border` though they share no field. */
  readonly usesBorder?: boolean;
  /** False for a program that finds a vertex's owner from its number and `cuts`, so that shards must be ranges. */
  readonly placed?: boolean;
  cost?(args: Args, graph: Graph): RoundCost;

  /** Sets values before round 0, those of ghosts too. Every shard must give a vertex the same, so they are not sent. */
  start?(round: Round<Args, W, Shared & Own & Scratch, T>): void | Promise<void>;
  round(round: Round<Args, W, Shared & Own & Scratch, T>): void | Promise<void>;
  /** For one other shard, whose vertices are the ghosts in `theirs`: which changed vertices it needs to hear of. */
  matters?(values: Values<Shared>, theirs: Range): (vertex: number) => boolean;
  /** With this, every shard runs in every round until it holds. Without, rounds end when no shard is awake. */
  until?(totals: Totals<T>, rounds: number, args: Args): boolean;
  /** The arguments of the next round, for work that has phases. */
  steer?(args: Args, totals: Totals<T>): Args;
}

/** A definition whose own types no longer matter. */
export type AnyRounds = RoundsDefinition<unknown, Way, Fields, Fields, Fields, Folds>;
