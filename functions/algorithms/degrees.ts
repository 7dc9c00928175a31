/** Each vertex's number of distinct neighbours and, in a directed graph, of those that point to it and that it points to. */

import * as z from 'zod';
import { defineStep, type Run } from '../engine/contract.ts';
import { loadDegrees, loadDirections, totalDegrees } from '../graph/adjacency.ts';
import { type Cuts, rangeOf, shardCount } from '../graph/cuts.ts';
import { vertexValues } from '../graph/gather.ts';
import { type Graph, IN, OUT } from '../graph/graph.ts';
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

const countDegrees = defineStep({
  name: 'degrees.count',
  async map(task, { graph, cuts }: { graph: Graph; cuts: Cuts }): Promise<ArcTallies> {
    const range = rangeOf(cuts, task.index);
    const degrees = totalDegrees(await loadDegrees(task, graph, range));
    task.save('degree', { values: degrees });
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
  const arcs = graph.directed ? 2 * graph.edges : 0;
  const load = { seconds: (graph.vertices + arcs) * 1e-8, moved: 2 * graph.vertices + arcs / 4 };
  return planShardWork(run, graph, {
    bytesPerArc: graph.directed ? 1 : 0,
    bytesPerVertex: 36,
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
  needs: () => ({ direction: true }),
  cost(run, graph): Cost {
    const counting = planCounting(run, graph);
    const table = planVertexTable(run, graph, new Array(graph.directed ? 3 : 1).fill('integer'), counting.cuts);
    return { shards: counting.tasks, work: [counting, table] };
  },
  async run(run, graph): Promise<DegreeFindings> {
    const { cuts } = planCounting(run, graph);
    const counted = await run.superstep(countDegrees, shardCount(cuts), { graph, cuts });
    const names = graph.directed ? ['degree', 'in_degree', 'out_degree'] : ['degree'];
    const columns = names.map((name) => ({
      name,
      type: 'integer' as const,
      values: vertexValues(cuts, counted, name),
    }));
    const { histogram, top } = await exportVertices(run, graph, { name: 'degrees', columns, tally: true });
    const meanDegree = (2 * graph.edges) / Math.max(1, graph.vertices);
    return { shards: shardCount(cuts), maxDegree: graph.maxDegree, meanDegree, histogram, top, ...counted.result };
  },
  describe: ({ maxDegree, meanDegree }): string =>
    `${meanDegree.toFixed(1)} on average, ${formatCount(maxDegree)} at most`,
};
