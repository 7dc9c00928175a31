/** Visits each edge of a stored graph once, or each arc of a directed one, and writes them as a table. */
import { heldBytes } from '../engine/bundle.ts';
import { type Column, defineStep, type Run, type Task } from '../engine/contract.ts';
import { nothing, sum } from '../engine/fold.ts';
import { loadDirections, loadWeights } from '../graph/adjacency.ts';
import { type Cuts, planCuts, rangeOf, shardCount } from '../graph/cuts.ts';
import { gatherIds } from '../graph/gather.ts';
import { type Block, type Graph, OUT } from '../graph/graph.ts';
import { compareIds } from '../graph/ids.ts';
import { loadShard, type Shard } from '../graph/shard.ts';
import type { Weights } from '../graph/weights.ts';
import { TableWriter } from '../results/table-writer.ts';

/** A shard whose lists hold the edges that it answers for: those to higher vertices or, if directed, those that leave. */
export interface OwnEdges extends Shard {
  /** One for each edge, if the graph has the column. */
  readonly total?: Weights;
  readonly least?: Weights;
}

export const ownEdgeWork =
  (graph: Graph): ((block: Block) => number) =>
  ({ from, to, lower, higher }) =>
    higher + (graph.directed ? lower : 0) + to - from;

export const idBytesPerVertex = (graph: Graph): number =>
  sum(graph.blocks.map((block) => block.idBytes)) / graph.vertices;

export async function loadOwnEdges(task: Task, graph: Graph, cuts: Cuts): Promise<OwnEdges> {
  const range = rangeOf(cuts, task.index);
  const side = graph.directed ? 'both' : 'higher';
  const shard = await loadShard(task, graph, range, side);
  const total = graph.columns.total && (await loadWeights(task, graph, range, side, 'total'));
  const least = graph.columns.least && (await loadWeights(task, graph, range, side, 'least'));
  task.reserve(heldBytes([shard, total, least]));
  if (!graph.directed) return { ...shard, total, least };

  const directions = await loadDirections(task, graph, range, side);
  const { offsets, neighbours } = shard;
  let kept = 0;
  for (let list = 1, arc = 0; list < offsets.length; list++) {
    for (const end = offsets[list]; arc < end; arc++) {
      if (!(directions[arc] & OUT)) continue;
      if (total) total[kept] = total[arc];
      if (least) least[kept] = least[arc];
      neighbours[kept++] = neighbours[arc];
    }
    offsets[list] = kept;
  }
  return { ...shard, neighbours: neighbours.subarray(0, kept), total, least };
}

const COLUMNS: readonly Column[] = [
  { name: 'source', type: 'text' },
  { name: 'target', type: 'text' },
  { name: 'weight', type: 'real' },
];

const writeEdgeList = defineStep({
  name: 'export.edge-list',
  isExport: true,
  async map(task, { graph, cuts, name }: { graph: Graph; cuts: Cuts; name: string }): Promise<null> {
    const { vertices, first, last, offsets, neighbours, total } = await loadOwnEdges(task, graph, cuts);
    const ids = await gatherIds(task, graph, vertices);
    const writer = new TableWriter(task, name, COLUMNS.slice(0, total ? 3 : 2));
    for (let u = first; u < last; u++) {
      for (let edge = offsets[u - first]; edge < offsets[u - first + 1]; edge++) {
        const v = neighbours[edge];
        const isInOrder = graph.directed || compareIds(ids, u, ids, v) < 0;
        writer.id(ids, isInOrder ? u : v);
        writer.id(ids, isInOrder ? v : u);
        if (total) writer.number(total[edge]);
        writer.endRow();
      }
      if (writer.isFull) await writer.flush();
    }
    await writer.close();
    return null;
  },
  reduce: nothing,
});

/** The graph with no column of weights but `total`, and that only if it is weighted. */
export function withTotalsOnly(graph: Graph): Graph {
  return { ...graph, columns: graph.weighted ? { total: graph.columns.total } : {} };
}

/** Columns `source`, `target` and, if the graph has weights, `weight`. In an undirected graph the lesser id is first. */
export async function exportEdgeList(run: Run, whole: Graph, name: string): Promise<void> {
  const graph = withTotalsOnly(whole);
  const perVertex = 24 + 3 * idBytesPerVertex(graph);
  const cost = { bytesPerArc: 14, bytesPerVertex: perVertex, bytesPerGhost: perVertex };
  const cuts = planCuts(run, graph, { ...cost, seconds: graph.edges / 1e7, work: ownEdgeWork(graph) });
  await run.superstep(writeEdgeList, shardCount(cuts), { graph, cuts, name });
}
