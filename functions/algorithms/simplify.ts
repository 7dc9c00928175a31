/** The graph with one edge a pair, or an ordered pair if it is directed. Weights are summed, or rows counted if there are none. */

import * as z from 'zod';
import { type Column, defineStep, type Run } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { loadDirections, loadWeights } from '../graph/adjacency.ts';
import { type Cuts, rangeOf, shardCount } from '../graph/cuts.ts';
import { gatherDegrees, gatherIds } from '../graph/gather.ts';
import { type Graph, IN, OUT } from '../graph/graph.ts';
import { compareIds } from '../graph/ids.ts';
import { type Cost, planShardWork, type ShardedWork } from '../program/cost.ts';
import { countOf } from '../program/numbers.ts';
import { openShard } from '../program/shard.ts';
import { edgeRowsLoad } from '../results/cost.ts';
import { TableWriter } from '../results/table-writer.ts';
import type { Analysis, Findings } from './analysis.ts';

export interface SimplifyFindings extends Findings {
  /** Rows of the table. */
  readonly edges: number;
  /** The same, only if the rows are arcs. */
  readonly arcs?: number;
}

const COLUMNS: readonly Column[] = [
  { name: 'source', type: 'text' },
  { name: 'target', type: 'text' },
  { name: 'weight', type: 'real' },
  { name: 'source_degree', type: 'integer' },
  { name: 'target_degree', type: 'integer' },
];

const writeSimple = defineStep({
  name: 'simplify.write',
  async map(task, { graph, cuts }: { graph: Graph; cuts: Cuts }): Promise<number> {
    const range = rangeOf(cuts, task.index);
    const { vertices, owned, higher } = await openShard(task, { graph, cuts }, { arcs: ['higher'] });
    const { offsets, neighbours } = higher;
    const ids = await gatherIds(task, graph, vertices);
    const degrees = await gatherDegrees(task, graph, vertices);
    // The layer would fold the two directions' weights into one, and each needs its own row.
    const outward = await loadWeights(task, graph, range, 'higher', 'total');
    const inward = graph.directed ? await loadWeights(task, graph, range, 'higher', 'totalIn') : outward;
    const directions = graph.directed ? await loadDirections(task, graph, range, 'higher') : undefined;

    const writer = new TableWriter(task, 'simplify', COLUMNS);
    let rows = 0;
    const write = (source: number, target: number, weight: number): void => {
      writer.id(ids, source);
      writer.id(ids, target);
      writer.number(weight);
      writer.number(degrees[source]);
      writer.number(degrees[target]);
      writer.endRow();
      rows++;
    };
    for (let u = 0; u < owned; u++) {
      for (let arc = offsets[u]; arc < offsets[u + 1]; arc++) {
        const v = neighbours[arc];
        const ways = directions?.[arc] ?? (compareIds(ids, u, ids, v) < 0 ? OUT : IN);
        if (ways & OUT) write(u, v, outward[arc]);
        if (ways & IN) write(v, u, inward[arc]);
      }
      if (writer.isFull) await writer.flush();
    }
    await writer.close();
    return rows;
  },
  reduce: (reports: number[]): number => sum(reports),
});

function planWriting(run: Run, graph: Graph): ShardedWork {
  const perVertex = 32 + (3 * sum(graph.blocks.map((block) => block.idBytes))) / Math.max(1, graph.vertices);
  return planShardWork(run, graph, {
    bytesPerArc: graph.directed ? 24 : 14,
    bytesPerVertex: perVertex,
    bytesPerGhost: perVertex,
    seconds: graph.edges / 5e6,
    work: ({ from, to, higher }) => higher + to - from,
    loads: ({ length: shards }) => [edgeRowsLoad(graph, shards, ['integer', 'integer', 'integer'])],
  });
}

export const simplify: Analysis<object, SimplifyFindings> = {
  name: 'simplify',
  description: 'the edge list without repeats or self-loops, with summed weights',
  methods: ['merge'],
  options: z.object({}),
  gives: { of: 'summed weights' },
  needs: () => ({ direction: true, weights: 'total', weightsByDefault: true }),
  cost(run, graph): Cost {
    const writing = planWriting(run, graph);
    return { shards: writing.tasks, work: [writing] };
  },
  async run(run, graph): Promise<SimplifyFindings> {
    const { cuts } = planWriting(run, graph);
    const { result } = await run.superstep(writeSimple, shardCount(cuts), { graph, cuts });
    return { shards: shardCount(cuts), edges: result, ...(graph.directed && { arcs: result }) };
  },
  describe: ({ edges, arcs }): string => countOf(edges, arcs === undefined ? 'edge' : 'arc'),
};
