/**
 * Hubs and authorities (Kleinberg, "Authoritative sources in a hyperlinked environment", 1999). A vertex's authority is
 * the sum of the hub scores that point to it, and its hub score the sum of the authorities that it points to.
 *
 *     graphstep run examples/hits.ts examples/page-links.txt --directed
 *
 * Rounds take turns: even ones find authorities and odd ones hubs. Scores are scaled to sum to 1 a round late, once
 * their total is known.
 */
import { defineAnalysis, defineRounds, field, option } from 'graphstep/program';

interface Stop {
  readonly iterations: number;
  readonly tolerance: number;
}

const reinforce = defineRounds({
  name: 'reinforce',
  arcs: ['in', 'out'],
  weights: 'total',
  fields: (_stop: Stop) => ({
    shared: { score: field(Float64Array, 1) },
    own: { hub: field(Float64Array), authority: field(Float64Array) },
    scratch: { next: field(Float64Array) },
  }),
  ghosts: 'all',
  totals: { score: 'sum', change: 'sum' },
  round({ number, graph, shard, values: { score, hub, authority, next }, totals, add }): void {
    const holdsHubs = number % 2 === 0;
    const { offsets, neighbours, weights } = holdsHubs ? shard.in : shard.out;
    const scaled = holdsHubs ? hub : authority;
    const total = number === 0 ? graph.vertices : totals.score || 1;
    for (let v = 0; v < shard.owned; v++) {
      add('change', Math.abs(score[v] / total - scaled[v]));
      scaled[v] = score[v] / total;
      for (let arc = offsets[v]; arc < offsets[v + 1]; arc++) next[v] += (weights?.[arc] ?? 1) * score[neighbours[arc]];
      next[v] /= total;
      add('score', next[v]);
    }
    score.set(next);
  },
  until: ({ change }, rounds, { iterations, tolerance }) =>
    rounds > 2 * iterations || (rounds > 2 && change < tolerance),
});

export default defineAnalysis({
  name: 'hits',
  description: 'the hub and authority scores of every vertex',
  options: {
    iterations: option.integer('stop after N iterations', { default: 200, min: 1, max: 4000 }),
    tolerance: option.number('stop once the scores move by less than this in all', { default: 1e-9, min: 0 }),
  },
  async run({ options, converge, writeTable, warn }) {
    const { rounds, totals, numbers } = await converge(reinforce, options);
    await writeTable({ authority: numbers('authority'), hub: numbers('hub') });
    const converged = totals.change < options.tolerance;
    if (!converged) warn(`the scores were still moving after ${options.iterations} iterations.`);
    return { iterations: Math.floor(rounds / 2), converged };
  },
});
