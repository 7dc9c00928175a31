/** Exports a table with a row for each edge. In an undirected pair, `source` is the lesser id. */

import type { Column, Run, Task } from '../engine/contract.ts';
import { type Histogram, histogramOf, mergeHistograms } from '../engine/fold.ts';
import { loadDirections, loadWeights } from '../graph/adjacency.ts';
import { lowerBound } from '../graph/arrays.ts';
import { type Cuts, rangeOf, shardCount } from '../graph/cuts.ts';
import { type EdgeValues, edgeCutsOf, sliceEdgeValues } from '../graph/edge-values.ts';
import { gatherIds, gatherValues, nameVertices, type VertexValues } from '../graph/gather.ts';
import { type Graph, type Range, tableBytesOf } from '../graph/graph.ts';
import { loadShard } from '../graph/shard.ts';
import { defineSweep, sweep } from '../program/sweep.ts';
import { planEdgeTable } from './cost.ts';
import { EdgeRows, type LoadedColumn } from './edge-rows.ts';
import { exportPace } from './pace.ts';
import { TableWriter } from './table-writer.ts';

/**
 * A value of the edge, of one of its ends, or a weight that the graph stores. The values of a `text` column are
 * vertices, written as their ids, or -1 for an empty cell.
 */
export type EdgeColumn = Column &
  (
    | { readonly of: 'edge'; readonly values: EdgeValues }
    | { readonly of: 'source' | 'target'; readonly values: VertexValues }
    | { readonly of: 'graph'; readonly weight: 'least' | 'total' }
  );

export interface EdgeTable {
  readonly name: string;
  /** They follow the `source` and `target` columns. */
  readonly columns: readonly EdgeColumn[];
  /** In a directed graph, writes a row for each direction in which an edge was given. */
  readonly keepDirection?: boolean;
  /** Keeps only the edges whose value is at least `atLeast`. The values need not be a column. */
  readonly keep?: { readonly values: EdgeValues; readonly atLeast: number };
  /** Small whole numbers to make a histogram of. */
  readonly tally?: EdgeValues;
}

export interface ExportedEdges {
  readonly rows: number;
  /** Over all edges, kept or not. Empty without `tally`. */
  readonly histogram: Histogram;
}

interface ExportArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
  readonly table: EdgeTable;
}

const END_COLUMNS: readonly Column[] = [
  { name: 'source', type: 'text' },
  { name: 'target', type: 'text' },
];

const merge = (a: ExportedEdges, b: ExportedEdges): ExportedEdges => ({
  rows: a.rows + b.rows,
  histogram: mergeHistograms([a.histogram, b.histogram]),
});

const writeEdges = defineSweep<ExportArgs, { vertex: number }, ExportedEdges>({
  name: 'export.edges',
  isExport: true,
  bytes: ({ graph }) => tableBytesOf(graph),
  async work(task, { graph, cuts, table }, place) {
    const range = rangeOf(cuts, task.index);
    const edges = rangeOf(edgeCutsOf(graph, cuts), task.index);
    const isDirected = graph.directed && table.keepDirection;
    // Only what is asked by vertex waits for the shard.
    const shard = loadShard(task, graph, range, 'higher');
    const ends = shard.then(({ vertices }) => vertices);
    const [{ offsets, neighbours, last }, ids, directions, sieve, histogram, ...columns] = await Promise.all([
      shard,
      ends.then((vertices) => gatherIds(task, graph, vertices)),
      isDirected ? loadDirections(task, graph, range, 'higher') : undefined,
      table.keep && sliceEdgeValues(task, table.keep.values, edges),
      table.tally && !place ? sliceEdgeValues<Int32Array>(task, table.tally, edges).then(histogramOf) : {},
      ...table.columns.map((column) =>
        column.of === 'graph'
          ? loadStored(task, graph, range, column.weight, isDirected)
          : loadColumn(task, graph, column, edges, ends),
      ),
    ]);
    const least = table.keep?.atLeast ?? 0;

    const header = table.columns.map(({ name, type }) => ({ name, type }));
    const writer = new TableWriter(task, table.name, [...END_COLUMNS, ...header]);
    const pace = exportPace(task, neighbours.length);
    let rows = 0;
    let u = place?.vertex ?? 0;
    const batch = new EdgeRows(Math.min(writer.batchRows([{ ids }, { ids }, ...columns]), pace.stride));
    const listed = { offsets, neighbours, ids, directions, sieve, least };
    for (let isDue = false; u < last && !isDue; ) {
      // It pauses only between vertices.
      const next = Math.min(last, lowerBound(offsets, offsets[u] + batch.size, u + 1));
      for (let edge = offsets[u]; edge < offsets[next]; edge += batch.size) {
        batch.list(listed, edge, Math.min(offsets[next], edge + batch.size));
        writer.addRows(batch.cells(ids, columns));
        rows += batch.count;
        if (writer.isFull) await writer.flush();
      }
      isDue = pace.isDue(offsets[next] - offsets[u]);
      u = next;
    }
    await writer.close();
    return { next: offsets[u] < neighbours.length ? { vertex: u } : undefined, report: { rows, histogram } };
  },
  merge,
});

async function loadStored(
  task: Task,
  graph: Graph,
  range: Range,
  weight: 'least' | 'total',
  isDirected?: boolean,
): Promise<LoadedColumn> {
  if (graph.directed && !isDirected) throw new Error('the weights of a directed graph need keepDirection');
  const [values, backward] = await Promise.all([
    loadWeights(task, graph, range, 'higher', weight),
    isDirected ? loadWeights(task, graph, range, 'higher', `${weight}In`) : undefined,
  ]);
  return { of: 'edge', values, backward, ids: undefined };
}

async function loadColumn(
  task: Task,
  graph: Graph,
  column: Exclude<EdgeColumn, { of: 'graph' }>,
  edges: Range,
  vertices: Promise<Int32Array>,
): Promise<LoadedColumn> {
  const values =
    column.of === 'edge'
      ? await sliceEdgeValues(task, column.values, edges)
      : await gatherValues(task, column.values, await vertices);
  const ids = column.type === 'text' ? await nameVertices(task, graph, values as Int32Array) : undefined;
  return { of: column.of, values, backward: undefined, ids };
}

export async function exportEdges(run: Run, graph: Graph, table: EdgeTable): Promise<ExportedEdges> {
  const cells = table.columns.map(({ type }) => type);
  const { cuts } = planEdgeTable(run, graph, cells, table.keepDirection);
  return (await sweep(run, writeEdges, shardCount(cuts), { graph, cuts, table })).reports.reduce(merge);
}
