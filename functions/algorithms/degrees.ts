/**
 * Each vertex's number of distinct neighbours and, in a directed graph, of those that point to it and that it points to.
 * With weights, also their sum.
 */

import * as z from 'zod';
import { defineStep, type Run, type Task } from '../engine/contract.ts';
import { loadColumns, loadDegrees, loadDirections, totalDegrees } from '../graph/adjacency.ts';
import { type Cuts, rangeOf, shardCount } from '../graph/cuts.ts';
import { vertexValues } from '../graph/gather.ts';
import { type Graph, IN, OUT, type Range } from '../graph/graph.ts';
import { type Cost, planShardWork, type ShardedWork } from '../program/cost.ts';
import { formatCount } from '../program/numbers.ts';
import { planVertexTable } from '../results/cost.ts';
import { exportVertices } from '../results/vertex-table.ts';
import type { Analysis } from './analysis.ts';
import { type ArcTallies, type DegreeFindings, mergeArcTallies, tallyArcs, view } from './degree-findings.ts';

function countArcs(degrees: Int32Array, directions: Uint8Array, way: number): Int32Array {
  const counts = new Int32Array(degrees.length);
  for (let v = 0, arc = 0; v < degrees.length; v++) {
    for (const end = arc + degrees[v]; arc < end; arc++) counts[v] += directions[arc] & way ? 1 : 0;
  }
  return counts;
}

const hasWeights = (graph: Graph): boolean => graph.weighted && graph.columns.total !== undefined;

function columnsOf(graph: Graph): { name: string; type: 'integer' | 'real' }[] {
  const counts = graph.directed ? ['degree', 'in_degree', 'out_degree'] : ['degree'];
  const columns = counts.map((name) => ({ name, type: 'integer' as const }));
  return hasWeights(graph) ? [...columns, { name: 'weighted_degree', type: 'real' }] : columns;
}

/** Of the rows at either end. */
async function sumWeights(task: Task, graph: Graph, range: Range): Promise<Float64Array> {
  const names = graph.directed ? (['total', 'totalIn'] as const) : (['total'] as const);
  const { offsets, columns } = await loadColumns(task, graph, range, 'both', names);
  const sums = new Float64Array(range.to - range.from);
  for (const weights of Object.values(columns)) {
    for (let v = 0; v < sums.length; v++)
      for (let arc = offsets[v]; arc < offsets[v + 1]; arc++) sums[v] += weights[arc];
  }
  return sums;
}

const countDegrees = defineStep({
  name: 'degrees.count',
  async map(task, { graph, cuts }: { graph: Graph; cuts: Cuts }): Promise<ArcTallies> {
    const range = rangeOf(cuts, task.index);
    const degrees = totalDegrees(await loadDegrees(task, graph, range));
    task.save('degree', { values: degrees });
    if (hasWeights(graph)) task.save('weighted_degree', { values: await sumWeights(task, graph, range) });
    if (!graph.directed) return {};
    const directions = await loadDirections(task, graph, range, 'both');
    const ways = [IN, OUT].map((way) => countArcs(degrees, directions, way));
    task.save('in_degree', { values: ways[0] });
    task.save('out_degree', { values: ways[1] });
    return tallyArcs(task, graph, range.from, ways);
  },
  reduce: mergeArcTallies,
});

function planCounting(run: Run, graph: Graph): ShardedWork {
  const weightBytes = hasWeights(graph) ? (graph.columns.total ?? 0) + (graph.columns.totalIn ?? 0) : 0;
  const arcs = graph.directed || weightBytes > 0 ? 2 * graph.edges : 0;
  const load = { seconds: (graph.vertices + arcs) * 1e-8, moved: 2 * graph.vertices + arcs * (0.25 + weightBytes) };
  return planShardWork(run, graph, {
    bytesPerArc: weightBytes + (graph.directed ? 1 : 0),
    bytesPerVertex: 36 + 4 * weightBytes,
    bytesPerGhost: 0,
    loads: ({ length: shards }) => [{ ...load, gets: shards + graph.parts.length }],
  });
}

export const degrees: Analysis<object, DegreeFindings> = {
  name: 'degrees',
  description: 'the number of neighbours of every vertex',
  methods: ['count'],
  options: z.object({}),
  view,
  needs: () => ({ direction: true, weights: 'total', extra: 'weights' }),
  cost(run, graph): Cost {
    const counting = planCounting(run, graph);
    const table = planVertexTable(
      run,
      graph,
      columnsOf(graph).map(({ type }) => type),
      counting.cuts,
    );
    return { shards: counting.tasks, work: [counting, table] };
  },
  async run(run, graph): Promise<DegreeFindings> {
    const { cuts } = planCounting(run, graph);
    const counted = await run.superstep(countDegrees, shardCount(cuts), { graph, cuts });
    const columns = columnsOf(graph).map((column) => ({ ...column, values: vertexValues(cuts, counted, column.name) }));
    const { histogram, top } = await exportVertices(run, graph, { name: 'degrees', columns, tally: true });
    const meanDegree = (2 * graph.edges) / Math.max(1, graph.vertices);
    return { shards: shardCount(cuts), maxDegree: graph.maxDegree, meanDegree, histogram, top, ...counted.result };
  },
  describe: ({ maxDegree, meanDegree }): string =>
    `${meanDegree.toFixed(1)} on average, ${formatCount(maxDegree)} at most`,
};
