/** PageRank's rounds. Round 0 sets the first ranks, and each later one is a step of the power method. */

import { shardCount } from '../../graph/cuts.ts';
import type { Weights } from '../../graph/weights.ts';
import { defineRounds } from '../../program/converge.ts';
import { field } from '../../program/fields.ts';
import type { Arcs } from '../../program/lists.ts';
import type { GraphFacts } from '../../program/rounds.ts';
import type { LocalVertices } from '../../program/shard.ts';
import { BYTES_PER_VERTEX, PowerStep } from './power-step.ts';

export interface Schedule {
  readonly damping: number;
  readonly mostIterations: number;
  /** Stop once no rank would change by more than this share of itself. Below 0: never. */
  readonly tolerance: number;
  /** Use Chebyshev's recurrence, which needs real eigenvalues, so an undirected graph. */
  readonly accelerated: boolean;
  /** Shares are rounded to single precision, which halves the mail. The tolerance must be well above that rounding. */
  readonly isSingle: boolean;
  /** The vertices that jumps go to. Without, they go to all. */
  readonly homes?: readonly number[];
}

export const iterate = defineRounds({
  name: 'pagerank.iterate',
  arcs: ['out', 'in'],
  weights: 'total',
  fields: ({ isSingle, accelerated }: Schedule) => ({
    /** What a vertex gives along an arc of weight 1. */
    shared: { share: field<Weights>(isSingle ? Float32Array : Float64Array) },
    own: {
      rank: field(Float64Array),
      /** The rank before last. */
      older: field(Float64Array, 0, accelerated ? 1 : 0),
      /** The out-degree, or the weight of the arcs out. */
      outflow: field(Float64Array),
    },
  }),
  ghosts: 'all',
  /**
   * `sunk` is the rank of vertices with no way out, and what rounding kept from the shares: it jumps, so that ranks still
   * sum to 1. `change` is the greatest that was called for, relative to the rank.
   */
  totals: { sunk: 'sum', change: 'max' },
  cost(schedule) {
    const rounds = 1 + likelyIterations(schedule);
    return {
      bytesPerVertex: BYTES_PER_VERTEX,
      secondsPerArc: rounds * 2e-9,
      roundSecondsPerArc: 2e-9,
      rounds: () => rounds,
    };
  },
  inArena: ['in'],
  round(round): void {
    const { args, graph, shard, number, values } = round;
    const { rank, older, outflow } = values;
    const homes = args.homes && ownedAmong(shard, args.homes);
    if (number === 0) {
      measureOutflow(shard.out, outflow);
      if (args.homes) for (const v of homes ?? []) rank[v] = 1 / args.homes.length;
      else setFirstRanks(shard.in, graph, args, rank);
      if (args.accelerated) older.set(rank);
      if (graph.directed) round.narrow('out', new Uint8Array(shard.out.neighbours.length));
    }
    const iterations = shardCount(round.cuts) === 1 ? likelyIterations(args) : 1;
    const step = round.forTask(() => new PowerStep(round.task, round.arena, shard.in, values, homes, iterations));
    const jumps = 1 - args.damping + args.damping * round.totals.sunk;
    const { change, sunk } = step.take({
      damping: args.damping,
      base: jumps / (args.homes?.length ?? graph.vertices),
      least: jumps / graph.vertices,
      boost: number === 0 ? 0 : boostAt(number - 1, args),
    });
    if (number > 0) round.add('change', change);
    for (const term of sunk) round.add('sunk', term);
  },
  until: ({ change }, rounds, { mostIterations, tolerance }) =>
    rounds > mostIterations || (rounds > 1 && Math.max(0, change) <= tolerance),
});

function ownedAmong({ owned, vertices }: LocalVertices, wanted: readonly number[]): number[] {
  const set = new Set(wanted);
  const found: number[] = [];
  for (let v = 0; v < owned; v++) if (set.has(vertices[v])) found.push(v);
  return found;
}

function likelyIterations({ damping, mostIterations, tolerance, accelerated }: Schedule): number {
  const shrinking = accelerated ? damping / (1 + Math.sqrt(1 - damping * damping)) : damping;
  return tolerance < 0
    ? mostIterations
    : Math.min(mostIterations, Math.ceil(Math.log(tolerance) / Math.log(shrinking)));
}

function measureOutflow({ offsets, weights }: Arcs, outflow: Float64Array): void {
  for (let v = 0; v < outflow.length; v++) {
    if (weights) for (let arc = offsets[v]; arc < offsets[v + 1]; arc++) outflow[v] += weights[arc];
    else outflow[v] = offsets[v + 1] - offsets[v];
  }
}

/** Even, as the definition has it; or, to save iterations, near the degrees that an undirected graph's ranks follow. */
function setFirstRanks(
  { offsets }: Arcs,
  graph: GraphFacts,
  { accelerated, damping }: Schedule,
  ranks: Float64Array,
): void {
  const byDegree = accelerated && graph.edges > 0 ? damping : 0;
  const perArc = byDegree / Math.max(1, 2 * graph.edges);
  for (let v = 0; v < ranks.length; v++)
    ranks[v] = (1 - byDegree) / graph.vertices + perArc * (offsets[v + 1] - offsets[v]);
}

/** How far past a plain iteration to go, from the ranks before last. Errors then shrink by 0.56 an iteration, not 0.85. */
function boostAt(iteration: number, { accelerated, damping }: Schedule): number {
  let boost = 2;
  for (let i = 0; i < iteration; i++) boost = 1 / (1 - (damping * damping * boost) / 4);
  return accelerated && iteration > 0 ? boost : 1;
}
