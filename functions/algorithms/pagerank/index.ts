/**
 * PageRank: the share of its time that a walk spends at each vertex, if it follows an arc with probability `damping`
 * and otherwise, or where there is none, jumps to any vertex. Every vertex adds up its arcs in one order, so the
 * ranks are the same to the last bit on any number of shards.
 */
import * as z from 'zod';
import { planCuts, shardCount } from '../../graph/cuts.ts';
import { vertexValues } from '../../graph/gather.ts';
import { exportVertices, type TopVertex } from '../../results/vertex-table.ts';
import { type Analysis, countOf, type Findings } from '../analysis.ts';
import { positiveNumber, wholeNumber } from '../options.ts';
import { isFinished, iterate, type Schedule } from './iterate.ts';

const DEFAULTS = { damping: 0.85, tolerance: 1e-6, mostIterations: 2000 } as const;

const options = z.object({
  iterations: wholeNumber('run exactly N plain iterations from even ranks (default: until converged)', 1),
  damping: positiveNumber(`the chance of following an arc (default: ${DEFAULTS.damping})`, 'P', 0.99),
  tolerance: positiveNumber(
    `converged: no rank changes by this share of itself (default: ${DEFAULTS.tolerance})`,
    'T',
    1,
  ),
});

export interface RankFindings extends Findings {
  readonly converged: boolean;
  readonly iterations: number;
  readonly top: readonly TopVertex[];
}

export const pagerank: Analysis<z.infer<typeof options>, RankFindings> = {
  name: 'pagerank',
  description: 'the PageRank of every vertex',
  methods: ['power'],
  options,
  needs: () => ({ direction: true, weights: 'total', nonNegativeWeights: true }),
  async run(
    run,
    graph,
    { iterations, damping = DEFAULTS.damping, tolerance = DEFAULTS.tolerance },
  ): Promise<RankFindings> {
    const schedule: Schedule = {
      damping,
      mostIterations: iterations ?? DEFAULTS.mostIterations,
      tolerance: iterations === undefined ? tolerance : -1,
      accelerated: iterations === undefined && !graph.directed,
    };
    const bytesPerArc = 5 + (graph.weighted ? (graph.directed ? 16 : 8) : 0);
    const cuts = planCuts(run, graph, { bytesPerArc, bytesPerVertex: 64, bytesPerGhost: 52 });
    const shards = shardCount(cuts);
    let round = await run.superstep(iterate, shards, { graph, cuts, schedule });
    while (!isFinished(round.result, schedule)) {
      round = await run.superstep(iterate, shards, { graph, cuts, schedule, progress: round.result }, round);
      run.trace({ change: round.result.change });
    }
    const converged = round.result.change <= tolerance;
    if (!converged && iterations === undefined)
      run.warn(`pagerank had not converged after ${round.result.iterations} iterations.`);
    const columns = [{ name: 'rank', type: 'real' as const, values: vertexValues(cuts, round, 'rank') }];
    const { top } = await exportVertices(run, graph, { name: 'pagerank', columns });
    return { shards, converged, iterations: round.result.iterations, top };
  },
  describe: ({ converged, iterations, top }): string =>
    `${converged ? 'converged' : 'stopped'} after ${countOf(iterations, 'iteration')}${top[0] ? `; highest is ${top[0].vertex}, at ${top[0].value.toPrecision(3)}` : ''}`,
};
