/**
 * PageRank (Brin and Page, 1998): the share of its time that a walk spends at each vertex, if it follows an arc with probability `damping`
 * and otherwise, or where there is none, jumps to any vertex, or to one of some chosen ones (Haveliwala, 2002).
 * Every vertex adds up its arcs in one order, so the
 * ranks are the same to the last bit on any number of shards.
 */

import * as z from 'zod';
import { shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { converge } from '../../program/converge.ts';
import type { Cost } from '../../program/cost.ts';
import { locate, planLocating } from '../../program/locate.ts';
import { countOf, formatCount } from '../../program/numbers.ts';
import { option, positiveNumber, readIds, wholeNumber } from '../../program/options.ts';
import { roundsWork } from '../../program/rounds-work.ts';
import { planVertexTable } from '../../results/cost.ts';
import { exportVertices } from '../../results/vertex-table.ts';
import type { Analysis } from '../analysis.ts';
import { type RankFindings, view } from './findings.ts';
import { iterate, type Schedule } from './iterate.ts';

const DEFAULTS = { damping: 0.85, tolerance: 1e-6, mostIterations: 2000 } as const;

/** They travel with every task's arguments. */
const MOST_HOMES = 10_000;

const options = z.object({
  personalize: option(
    { description: 'jump only to this vertex; repeat the flag for several', value: 'ID', repeatable: true },
    `a vertex id, or a list of up to ${formatCount(MOST_HOMES)}`,
    (given) => ([given].flat().length <= MOST_HOMES ? readIds(given) : undefined),
  ),
  iterations: wholeNumber('run exactly N plain iterations from even ranks (default: until converged)', 1),
  damping: positiveNumber(`the chance of following an arc (default: ${DEFAULTS.damping})`, 'P', 0.99),
  tolerance: positiveNumber(
    `converged: no rank changes by this share of itself (default: ${DEFAULTS.tolerance})`,
    'T',
    1,
  ),
});

function scheduleOf(graph: Graph, given: z.infer<typeof options>): Schedule {
  const { iterations, damping = DEFAULTS.damping, tolerance = DEFAULTS.tolerance } = given;
  return {
    damping,
    mostIterations: iterations ?? DEFAULTS.mostIterations,
    tolerance: iterations === undefined ? tolerance : -1,
    accelerated: iterations === undefined && !graph.directed,
    isSingle: iterations === undefined && tolerance >= DEFAULTS.tolerance && !graph.weighted,
  };
}

export const pagerank: Analysis<z.infer<typeof options>, RankFindings> = {
  name: 'pagerank',
  description: 'the PageRank of every vertex',
  otherNames: ['pr', 'rank'],
  methods: ['power'],
  options,
  view,
  needs: () => ({ direction: true, weights: 'total', ignoresRepeats: true, nonNegativeWeights: true }),
  cost(run, graph, given): Cost {
    const locating = given.personalize ? [planLocating(run, graph)] : [];
    const iterating = roundsWork(run, graph, iterate.definition, scheduleOf(graph, given));
    const table = planVertexTable(run, graph, ['real'], iterating.cuts);
    return { shards: iterating.tasks, work: [...locating, iterating, table] };
  },
  async run(run, graph, given): Promise<RankFindings> {
    const { personalize, iterations, tolerance = DEFAULTS.tolerance } = given;
    const homes = personalize && (await locate(run, graph, personalize, 'id to personalize for'));
    const schedule: Schedule = { ...scheduleOf(graph, given), homes };
    const { cuts, rounds, totals, values } = await converge(run, graph, iterate, schedule, {
      results: ['rank'],
      trace: ({ totals: { change } }): Record<string, number> => (change >= 0 ? { change } : {}),
    });
    const converged = totals.change <= tolerance;
    if (!converged && iterations === undefined) run.warn(`pagerank had not converged after ${rounds - 1} iterations.`);
    const columns = [{ name: 'rank', type: 'real' as const, values: values('rank') }];
    const { top } = await exportVertices(run, graph, { name: 'pagerank', columns });
    return { shards: shardCount(cuts), converged, iterations: rounds - 1, top, ...(personalize && { personalize }) };
  },
  describe: ({ converged, iterations, top }): string =>
    `${converged ? 'converged' : 'stopped'} after ${countOf(iterations, 'iteration')}${top[0] ? `; highest is ${top[0].vertex}, at ${top[0].value.toPrecision(3)}` : ''}`,
};
