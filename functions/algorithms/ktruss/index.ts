/**
 * Truss numbers. An edge's is the largest k such that it lies in a subgraph whose every edge is in k - 2 of that
 * subgraph's triangles.
 *
 * One pass counts each edge's triangles, which bounds its truss number. Either method then lowers the bounds, and never
 * past the truth, so a run can stop at any round.
 */

import * as z from 'zod';
import type { Run } from '../../engine/contract.ts';
import { type Cuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import { type EdgeValues, edgeCutsOf, sliceEdgeValues } from '../../graph/edge-values.ts';
import type { Graph } from '../../graph/graph.ts';
import { countOf, formatCount } from '../../program/numbers.ts';
import { wholeNumber } from '../../program/options.ts';
import { type EdgeColumn, exportEdges } from '../../results/edge-table.ts';
import type { Analysis } from '../analysis.ts';
import { defineComponents } from '../components/connect.ts';
import { sampleInnermost } from '../innermost.ts';
import { ownedTriangles } from '../triangles/credits.ts';
import { cost } from './cost.ts';
import { type TrussFindings, view } from './findings.ts';
import { lowerLocally } from './local.ts';
import { savedSupport, savedTruss } from './neighbourhood.ts';
import { peelByThreshold } from './peel.ts';
import { surveyGraph } from './plan.ts';
import { Rounds } from './rounds.ts';

const options = z.object({
  k: wholeNumber('keep only the edges of the k-truss, and label its components', 2),
  estimate: wholeNumber('stop after N supersteps, and give upper bounds', 1),
});

export interface Trusses {
  readonly method: string;
  /** The shards, as ranges of the edges' lower ends. */
  readonly cuts: Cuts;
  readonly support: EdgeValues;
  readonly truss: EdgeValues;
  /** 0 for a graph with only self-loops. */
  readonly maxTruss: number;
  /** False when `--estimate` stopped the run early: the truss numbers are then upper bounds. */
  readonly exact: boolean;
}

const connectTruss = defineComponents<{ truss: EdgeValues; k: number }>({
  name: 'ktruss.connect',
  bytesPerEdge: 8,
  async edges({ task, graph, cuts, args: { truss, k } }) {
    const numbers = await sliceEdgeValues(task, truss, rangeOf(edgeCutsOf(graph, cuts), task.index));
    return (_u, _v, edge) => numbers[edge] >= k;
  },
});

/** Every edge's truss number, or upper bounds if they take more than `mostSupersteps`, the triangle pass being one. */
export async function findTrusses(
  run: Run,
  graph: Graph,
  chosen?: string,
  mostSupersteps = Infinity,
): Promise<Trusses> {
  const survey = await surveyGraph(run, graph);
  const { cuts, edgeCuts } = survey;
  const method = chosen ?? (shardCount(cuts) === 1 ? 'peel' : 'local');
  const rounds = new Rounds(run, survey);
  const mostRounds = mostSupersteps - 1;
  const exact = await (method === 'peel' ? peelByThreshold(run, rounds, mostRounds) : lowerLocally(rounds, mostRounds));
  const { last } = rounds;
  if (rounds.count > 0) {
    const perVertex = { cuts: survey.countCuts, saved: ownedTriangles.savedIn(last) };
    await run.shared('triangles', async () => ({ count: survey.triangles, perVertex }));
  }
  const [support, truss] = [savedSupport, savedTruss].map((state) => ({ edgeCuts, saved: state.savedIn(last) }));
  return { method, cuts, support, truss, maxTruss: rounds.maxEstimate, exact };
}

export const ktruss: Analysis<z.infer<typeof options>, TrussFindings> = {
  name: 'ktruss',
  description: 'the support and truss number of every edge',
  methods: ['local', 'peel'],
  options,
  gives: { of: 'listed edges', onlyWith: 'k' },
  view,
  cost,
  async run(run, graph, { k, estimate }, chosen): Promise<TrussFindings> {
    const { method, cuts, support, truss, maxTruss, exact } = await findTrusses(run, graph, chosen, estimate);
    const columns: EdgeColumn[] = [
      { name: 'support', type: 'integer', of: 'edge', values: support },
      { name: 'truss', type: 'integer', of: 'edge', values: truss },
    ];
    if (k !== undefined) {
      const values = await connectTruss(run, graph, { truss, k });
      columns.push({ name: 'component', type: 'text', of: 'source', values });
    }
    if (!exact) run.warn(`ktruss stopped at --estimate ${estimate}: its truss numbers are upper bounds.`);
    const keep = k === undefined ? undefined : { values: truss, atLeast: k };
    const { rows, histogram } = await exportEdges(run, graph, { name: 'ktruss', columns, keep, tally: truss });
    const kept = k === undefined ? {} : { k, edges: rows };
    const innermost = await sampleInnermost(run, {
      graph,
      trusses: truss,
      level: maxTruss,
      count: histogram[maxTruss],
    });
    return { method, shards: shardCount(cuts), maxTruss, exact, histogram, innermost, ...kept };
  },
  describe({ maxTruss, exact, histogram, k, edges = 0 }): string {
    const innermost = `largest truss ${exact ? '' : 'at most '}${maxTruss}, with ${countOf(histogram[maxTruss] ?? 0, 'edge')}`;
    return k === undefined ? innermost : `${innermost}; the ${k}-truss has ${formatCount(edges)}`;
  },
};
