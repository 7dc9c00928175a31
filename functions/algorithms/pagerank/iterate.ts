/** PageRank's rounds. Round 0 sets the first ranks, and each later one is a step of the power method. */
import type { Weights } from '../../graph/weights.ts';
import { defineRounds } from '../../program/converge.ts';
import { field } from '../../program/fields.ts';
import type { Arcs } from '../../program/lists.ts';
import type { GraphFacts } from '../../program/rounds.ts';
import type { LocalVertices } from '../../program/shard.ts';
import { sumInflow } from './inflow.ts';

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
    scratch: { inflow: field(Float64Array) },
  }),
  ghosts: 'all',
  /** `sunk` is the rank of vertices with no way out, and `change` the greatest that was called for, relative to the rank. */
  totals: { sunk: 'sum', change: 'max' },
  cost(schedule) {
    const rounds = 1 + likelyIterations(schedule);
    return {
      bytesPerVertex: 8,
      bytesPerGhost: 8,
      secondsPerArc: rounds * 2e-9,
      roundSecondsPerArc: 2e-9,
      rounds: () => rounds,
    };
  },
  round(round): void {
    const { args, graph, shard, number } = round;
    const { share, rank, older, outflow, inflow } = round.values;
    const homes = args.homes ? ownedAmong(shard, args.homes) : [];
    if (number === 0) {
      measureOutflow(shard.out, outflow);
      if (args.homes) for (const v of homes) rank[v] = 1 / args.homes.length;
      else setFirstRanks(shard.in, graph, args, rank);
      if (args.accelerated) older.set(rank);
      if (graph.directed) round.narrow('out', new Uint8Array(shard.out.neighbours.length));
    } else {
      sumInflow(shard.in, share, inflow);
      const jumps = 1 - args.damping + args.damping * round.totals.sunk;
      const even = jumps / graph.vertices;
      for (const v of homes) inflow[v] += jumps / (args.homes?.length ?? 1) / args.damping;
      const step = {
        base: args.homes ? 0 : even,
        least: even,
        damping: args.damping,
        boost: boostAt(number - 1, args),
      };
      round.add('change', advance(inflow, rank, older, step));
    }
    for (let v = 0; v < rank.length; v++) if (outflow[v] === 0) round.add('sunk', rank[v]);
    round.add('sunk', divide(rank, outflow, share));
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

/** What rounding takes from all shares is below 2^-23, so in multiples of this it adds up exactly, in any order. */
const GRAIN = 2 ** -75;

/** Sets the shares, and returns the rank that rounding kept out of them. That jumps too, so ranks still sum to 1. */
function divide(ranks: Float64Array, outflow: Float64Array, shares: Weights): number {
  let grains = 0;
  for (let v = 0; v < ranks.length; v++) {
    if (outflow[v] === 0) continue;
    shares[v] = ranks[v] / outflow[v];
    grains += Math.trunc((ranks[v] - shares[v] * outflow[v]) / GRAIN);
  }
  return grains * GRAIN;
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

/** A boost may exceed the tolerance this many times. So may the error of plain iterations, at the usual damping. */
const BOOST_SLACK = 5;

/**
 * Moves the ranks on, and returns the greatest relative change that a plain iteration would make. Every vertex gets
 * `base`. A rank below `least`, which only a personal one can be, is held to the tolerance of that.
 */
function advance(
  inflow: Float64Array,
  ranks: Float64Array,
  older: Float64Array,
  { base, least, damping, boost }: Readonly<Record<'base' | 'least' | 'damping' | 'boost', number>>,
): number {
  let change = 0;
  for (let v = 0; v < ranks.length; v++) {
    let rank = base + damping * inflow[v];
    const relative = Math.abs(rank - ranks[v]) / Math.max(rank, least);
    if (relative > change) change = relative;
    if (older.length > 0) {
      // Ranks that are right by chance are still boosted, away from where they should be, so that counts too.
      change = Math.max(change, ((boost - 1) * Math.abs(rank - older[v])) / Math.max(rank, least) / BOOST_SLACK);
      // Far from where personal ranks start, the recurrence can swing below 0.
      rank = Math.max(0, boost * rank + (1 - boost) * older[v]);
      older[v] = ranks[v];
    }
    ranks[v] = rank;
  }
  return change;
}
