/** Exports values that the shards computed as a table with a row for each vertex. */

import type { NumberArray } from '../engine/bundle.ts';
import type { Column, Run, Task } from '../engine/contract.ts';
import { type Histogram, histogramOf, mergeHistograms } from '../engine/fold.ts';
import { pick, sequence } from '../graph/arrays.ts';
import { type Cuts, rangeOf, shardCount } from '../graph/cuts.ts';
import { gatherIds, gatherValues, nameVertices, type VertexValues } from '../graph/gather.ts';
import { type Graph, tableBytesOf } from '../graph/graph.ts';
import { idAt } from '../graph/ids.ts';
import { defineSweep, sweep } from '../program/sweep.ts';
import { planVertexTable } from './cost.ts';
import { exportPace } from './pace.ts';
import type { Cells } from './spelling.ts';
import { TableWriter } from './table-writer.ts';

export const TOP_VERTICES = 10;

/** The values of a `text` column are vertices, written as their ids, or -1 for an empty cell. */
export interface VertexColumn extends Column {
  readonly values: VertexValues;
}

export interface VertexTable {
  readonly name: string;
  /** They follow the `vertex` column. */
  readonly columns: readonly VertexColumn[];
  /** Keeps only the rows whose first column is at least this. */
  readonly atLeast?: number;
  /** The column that picks the top vertices. Default: the first. */
  readonly rankBy?: number;
  /** Asks for a histogram of the first column, which then holds small whole numbers. */
  readonly tally?: boolean;
}

export interface TopVertex {
  readonly vertex: string;
  readonly value: number;
}

export interface Exported {
  readonly rows: number;
  /** The vertices with the greatest finite values in the ranking column. Of equals, those of highest degree. */
  readonly top: readonly TopVertex[];
  /** Over all vertices, kept or not. Empty without `tally`. */
  readonly histogram: Histogram;
}

interface ExportArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
  readonly table: VertexTable;
}

/** Top vertices carry their numbers, by which ties are broken in whatever order reports are merged. */
interface Report extends Exported {
  readonly top: readonly (TopVertex & { readonly number: number })[];
}

const merge = (a: Report, b: Report): Report => ({
  rows: a.rows + b.rows,
  histogram: mergeHistograms([a.histogram, b.histogram]),
  top: [...a.top, ...b.top].sort((x, y) => y.value - x.value || y.number - x.number).slice(0, TOP_VERTICES),
});

const writeVertices = defineSweep<ExportArgs, { row: number }, Report>({
  name: 'export.vertices',
  isExport: true,
  bytes: ({ graph }) => tableBytesOf(graph),
  async work(task, { graph, cuts, table }, place) {
    const { from, to } = rangeOf(cuts, task.index);
    const vertices = sequence(from, to);
    const [ids, ...columns] = await Promise.all([
      gatherIds(task, graph, vertices),
      ...table.columns.map((column) => loadColumn(task, graph, column, vertices)),
    ]);

    const header = table.columns.map(({ name, type }) => ({ name, type }));
    const writer = new TableWriter(task, table.name, [{ name: 'vertex', type: 'text' }, ...header]);
    const leading = columns[0].values;
    const least = table.atLeast ?? -Infinity;
    const pace = exportPace(task, vertices.length);
    let rows = 0;
    let row = place?.row ?? 0;
    const batch = Math.min(writer.batchRows([{ ids }, ...columns]), pace.stride);
    for (let isDue = false; row < vertices.length && !isDue; ) {
      const [start, end] = [row, Math.min(vertices.length, row + batch)];
      const all = sequence(start, end);
      const kept = least > -Infinity ? all.filter((i) => !(leading[i] < least)) : all;
      const cut = ({ values, ids }: Cells): Cells => ({
        values: kept === all ? values.subarray(start, end) : pick(values, kept),
        ids,
      });
      writer.addRows([{ values: kept, ids }, ...columns.map(cut)]);
      rows += kept.length;
      row = end;
      if (writer.isFull) await writer.flush();
      isDue = pace.isDue(kept.length);
    }
    await writer.close();
    if (row < vertices.length) return { next: { row }, report: { rows, histogram: {}, top: [] } };
    const { values, ids: isText } = columns[table.rankBy ?? 0];
    const best = isText ? [] : greatest(values, table.rankBy ? -Infinity : least);
    const top = best.map((i) => ({ vertex: idAt(ids, i), value: values[i], number: from + i }));
    return { report: { rows, top, histogram: table.tally ? histogramOf(leading as Int32Array) : {} } };
  },
  merge,
});

async function loadColumn(task: Task, graph: Graph, column: VertexColumn, vertices: Int32Array): Promise<Cells> {
  const values = await gatherValues(task, column.values, vertices);
  return column.type === 'text' ? { values, ids: await nameVertices(task, graph, values as Int32Array) } : { values };
}

/** The positions of the greatest finite values, of at least `least`. Of equals, the later come first. */
export function greatest(values: NumberArray, least: number): number[] {
  const top: number[] = [];
  for (let i = values.length - 1, tenth = -Infinity; i >= 0; i--) {
    if (!(values[i] > tenth) || values[i] < least || values[i] === Infinity) continue;
    top.push(i);
    top.sort((a, b) => values[b] - values[a]).splice(TOP_VERTICES);
    if (top.length === TOP_VERTICES) tenth = values[top[TOP_VERTICES - 1]];
  }
  return top;
}

export async function exportVertices(run: Run, graph: Graph, table: VertexTable): Promise<Exported> {
  const cells = table.columns.map(({ type }) => type);
  const { cuts } = planVertexTable(run, graph, cells, table.columns[0].values.cuts);
  const { reports } = await sweep(run, writeVertices, shardCount(cuts), { graph, cuts, table });
  const { rows, histogram, top } = reports.reduce(merge);
  return { rows, histogram, top: top.map(({ vertex, value }) => ({ vertex, value })) };
}
