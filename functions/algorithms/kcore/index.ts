/**
 * Core numbers. A vertex's is the largest k such that it lies in a subgraph of minimum degree k.
 *
 * Estimates start at or above the degree and only fall, so they are upper bounds at every superstep. Each shard lowers
 * its own as far as its neighbours' last known estimates allow; when no shard has anything to tell another, they are
 * exact (Montresor, De Pellegrini and Miorandi, "Distributed k-core decomposition", 2013).
 */

import * as z from 'zod';
import type { Run } from '../../engine/contract.ts';
import { shardCount } from '../../graph/cuts.ts';
import { gatherValues, type VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { converge } from '../../program/converge.ts';
import { countOfVertices, formatCount } from '../../program/numbers.ts';
import { wholeNumber } from '../../program/options.ts';
import { exportVertices, type VertexColumn } from '../../results/vertex-table.ts';
import type { Analysis } from '../analysis.ts';
import { defineComponents } from '../components/connect.ts';
import { sampleInnermost } from '../innermost.ts';
import { cost } from './cost.ts';
import { lowerEstimates } from './estimate.ts';
import { type CoreFindings, view } from './findings.ts';
import { finishRemainder, likelyShare, mostArcs, remainderOf } from './remainder.ts';

const options = z.object({
  k: wholeNumber('keep only the vertices of the k-core, and label its components', 0),
  estimate: wholeNumber('stop after N supersteps, and give upper bounds', 1),
});

const connectCore = defineComponents<{ cores: VertexValues; k: number }>({
  name: 'kcore.connect',
  async edges({ task, shard, args: { cores, k } }) {
    const core = await gatherValues(task, cores, shard.vertices);
    return (u, v) => core[u] >= k && core[v] >= k;
  },
});

export interface Cores {
  readonly cores: VertexValues;
  readonly maxCore: number;
  readonly exact: boolean;
}

/** Every vertex's core number, or upper bounds if they take more than `mostSupersteps`. */
export async function findCores(run: Run, graph: Graph, mostSupersteps = Infinity): Promise<Cores> {
  const args = { lastShare: likelyShare(run, graph) };
  const { values, latest, totals, byShard, isComplete } = await converge(run, graph, lowerEstimates, args, {
    mostSupersteps,
    results: ['core'],
    trace: ({ changed, latest }) => ({ changed, maxEstimate: Math.max(0, latest.highest) }),
    stops({ graph: { placement }, cuts, totals, byShard }): boolean {
      // Placed shards settle in few rounds.
      if (placement || mostSupersteps < Infinity) return false;
      const { firstShard, arcs } = remainderOf(totals.floor, byShard);
      return firstShard < 0 || arcs <= mostArcs(run, graph, cuts[firstShard]);
    },
  });
  const estimates = values('core');
  const remainder = remainderOf(totals.floor, byShard);
  const exact = isComplete || remainder.firstShard < 0;
  if (exact || mostSupersteps < Infinity) return { cores: estimates, maxCore: Math.max(0, latest.highest), exact };
  const { cores, highest } = await finishRemainder(run, { graph, estimates, ...remainder });
  return { cores, maxCore: highest, exact: true };
}

export const kcore: Analysis<z.infer<typeof options>, CoreFindings> = {
  name: 'kcore',
  description: 'the core number of every vertex',
  otherNames: ['coreness', 'core-number'],
  methods: ['local'],
  options,
  gives: { of: 'listed vertices', onlyWith: 'k' },
  view,
  cost,
  async run(run, graph, { k, estimate }): Promise<CoreFindings> {
    const { cores, maxCore, exact } = await findCores(run, graph, estimate);
    const { cuts } = cores;
    const columns: VertexColumn[] = [{ name: 'core', type: 'integer', values: cores }];
    if (k !== undefined) {
      columns.push({ name: 'component', type: 'text', values: await connectCore(run, graph, { cores, k }) });
    }
    if (!exact) run.warn(`kcore stopped at --estimate ${estimate}: its core numbers are upper bounds.`);
    const { rows, top, histogram } = await exportVertices(run, graph, {
      name: 'kcore',
      columns,
      atLeast: k,
      tally: true,
    });
    return {
      shards: shardCount(cuts),
      maxCore,
      exact,
      histogram,
      top,
      innermost: await sampleInnermost(run, { graph, cores, level: maxCore, count: histogram[maxCore] }),
      ...(k === undefined ? {} : { k, vertices: rows }),
    };
  },
  describe({ maxCore, exact, histogram, k, vertices = 0 }): string {
    const innermost = `${exact ? 'largest core' : 'largest core at most'} ${maxCore}, with ${countOfVertices(histogram[maxCore])}`;
    return k === undefined ? innermost : `${innermost}; the ${k}-core has ${formatCount(vertices)}`;
  },
};
