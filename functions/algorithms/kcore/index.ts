/**
 * Core numbers. A vertex's is the largest k such that it lies in a subgraph of minimum degree k.
 *
 * Estimates start at or above the degree and only fall, so they are upper bounds at every superstep. Each shard lowers
 * its own as far as its neighbours' last known estimates allow; when no shard has anything to tell another, they are
 * exact (Montresor, De Pellegrini and Miorandi, "Distributed k-core decomposition", 2013).
 */

import * as z from 'zod';
import { defineStep, type Run } from '../../engine/contract.ts';
import { nothing } from '../../engine/fold.ts';
import { finishComponents, shareComponents } from '../../graph/components.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import { DisjointSets } from '../../graph/disjoint-sets.ts';
import { gatherValues, type VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { loadShard } from '../../graph/shard.ts';
import { converge } from '../../program/converge.ts';
import { countOfVertices, formatCount } from '../../program/numbers.ts';
import { wholeNumber } from '../../program/options.ts';
import type { Sharding } from '../../program/shard.ts';
import { exportVertices, type VertexColumn } from '../../results/vertex-table.ts';
import type { Analysis } from '../analysis.ts';
import { sampleInnermost } from '../innermost.ts';
import { lowerEstimates } from './estimate.ts';
import { type CoreFindings, view } from './findings.ts';

const options = z.object({
  k: wholeNumber('keep only the vertices of the k-core, and label its components', 0),
  estimate: wholeNumber('stop after N supersteps, and give upper bounds', 1),
});

const connectCore = defineStep({
  name: 'kcore.connect',
  async map(task, args: Sharding & { cores: VertexValues; k: number }): Promise<null> {
    const shard = await loadShard(task, args.graph, rangeOf(args.cuts, task.index), 'lower');
    const { offsets, neighbours, vertices, first } = shard;
    const cores = await gatherValues(task, args.cores, vertices);
    const sets = new DisjointSets(vertices.length);
    for (let v = first; v < shard.last; v++) {
      if (cores[v] < args.k) continue;
      for (let arc = offsets[v - first]; arc < offsets[v - first + 1]; arc++) {
        if (cores[neighbours[arc]] >= args.k) sets.unite(v, neighbours[arc]);
      }
    }
    shareComponents(task, args.cuts, shard, sets);
    return null;
  },
  reduce: nothing,
});

export interface Cores {
  readonly cores: VertexValues;
  readonly maxCore: number;
  readonly exact: boolean;
}

/** Every vertex's core number, or upper bounds if they take more than `mostSupersteps`. */
export async function findCores(run: Run, graph: Graph, mostSupersteps = Infinity): Promise<Cores> {
  const { values, latest, isComplete } = await converge(run, graph, lowerEstimates, null, {
    mostSupersteps,
    trace: ({ changed, latest }) => ({ changed, maxEstimate: Math.max(0, latest.highest) }),
  });
  return { cores: values('core'), maxCore: Math.max(0, latest.highest), exact: isComplete };
}

export const kcore: Analysis<z.infer<typeof options>, CoreFindings> = {
  name: 'kcore',
  description: 'the core number of every vertex',
  otherNames: ['coreness', 'core-number'],
  methods: ['local'],
  options,
  gives: { of: 'listed vertices', onlyWith: 'k' },
  view,
  async run(run, graph, { k, estimate }): Promise<CoreFindings> {
    const { cores, maxCore, exact } = await findCores(run, graph, estimate);
    const { cuts } = cores;
    const columns: VertexColumn[] = [{ name: 'core', type: 'integer', values: cores }];
    if (k !== undefined) {
      const start = await run.superstep(connectCore, shardCount(cuts), { graph, cuts, cores, k });
      columns.push({ name: 'component', type: 'text', values: await finishComponents(run, cuts, start) });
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
