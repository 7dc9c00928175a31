/** Visits each edge of a stored graph once, or each arc of a directed one, and writes them as a table. */
import { heldBytes } from '../engine/bundle.ts';
import type { Column, Run, Task } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { loadDirections, loadWeights } from '../graph/adjacency.ts';
import { type Cuts, planCuts, rangeOf, shardCount } from '../graph/cuts.ts';
import { gatherIds } from '../graph/gather.ts';
import { type Block, type Graph, OUT, tableBytesOf } from '../graph/graph.ts';
import { compareIds } from '../graph/ids.ts';
import { loadShard, type Shard } from '../graph/shard.ts';
import type { Weights } from '../graph/weights.ts';
import { defineSweep, sweep } from '../program/sweep.ts';
import { exportPace } from '../results/pace.ts';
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
  const [shard, total, least, directions] = await Promise.all([
    loadShard(task, graph, range, side),
    graph.columns.total && loadWeights(task, graph, range, side, 'total'),
    graph.columns.least && loadWeights(task, graph, range, side, 'least'),
    graph.directed ? loadDirections(task, graph, range, side) : undefined,
  ]);
  task.reserve(heldBytes([shard, total, least]));
  if (!directions) return { ...shard, total, least };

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

const writeEdgeList = defineSweep<{ graph: Graph; cuts: Cuts; name: string }, { vertex: number }>({
  name: 'export.edge-list',
  isExport: true,
  bytes: ({ graph }) => tableBytesOf(graph),
  async work(task, { graph, cuts, name }, place) {
    const { vertices, first, last, offsets, neighbours, total } = await loadOwnEdges(task, graph, cuts);
    const ids = await gatherIds(task, graph, vertices);
    const writer = new TableWriter(task, name, COLUMNS.slice(0, total ? 3 : 2));
    const pace = exportPace(task, neighbours.length);
    let u = place?.vertex ?? first;
    for (let isDue = false; u < last && !isDue; u++) {
      for (let edge = offsets[u - first]; edge < offsets[u - first + 1]; edge++) {
        const v = neighbours[edge];
        const isInOrder = graph.directed || compareIds(ids, u, ids, v) < 0;
        writer.id(ids, isInOrder ? u : v);
        writer.id(ids, isInOrder ? v : u);
        if (total) writer.number(total[edge]);
        writer.endRow();
      }
      if (writer.isFull) await writer.flush();
      isDue = pace.isDue(offsets[u - first + 1] - offsets[u - first]);
    }
    await writer.close();
    return { next: offsets[u - first] < neighbours.length ? { vertex: u } : undefined };
  },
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
  await sweep(run, writeEdgeList, shardCount(cuts), { graph, cuts, name });
}
