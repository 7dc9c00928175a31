import * as z from 'zod';
import type { Column } from '../../engine/contract.ts';
import type { Histogram } from '../../engine/fold.ts';
import { countOf } from '../../program/numbers.ts';
import { tableOption } from '../../program/options.ts';
import { describeSize } from '../../results/size.ts';
import { exportSmallTable } from '../../results/small-table.ts';
import { type Preview, previewOf } from '../../tables/preview.ts';
import { defineStepType, type StepContext } from '../step-type.ts';

interface Options {
  readonly table?: string;
}

interface GraphInfo extends Readonly<Record<'vertices' | 'edges' | 'isolated' | 'maxDegree', number>> {
  readonly arcs?: number;
  readonly meanDegree: number;
  readonly density: number;
  readonly directed: boolean;
  readonly degrees: Histogram;
}

interface TableInfo {
  readonly table: string;
  readonly rows: number;
  readonly columns: readonly Column[];
  readonly preview: Preview;
}

const typed = (type: Column['type'], ...names: string[]): Column[] => names.map((name) => ({ name, type }));

async function measureGraph({ run, name, source, graph }: StepContext<Options>): Promise<GraphInfo> {
  const { vertices, edges, maxDegree, degrees = {}, directed } = graph;
  const isolated = degrees[0] ?? 0;
  const meanDegree = (2 * edges) / vertices;
  const density = vertices > 1 ? meanDegree / (vertices - 1) : 0;
  await exportSmallTable(run, {
    name,
    columns: [
      ...typed('integer', 'vertices', 'edges', 'isolated', 'max_degree'),
      ...typed('real', 'mean_degree', 'density'),
    ],
    rows: [[vertices, edges, isolated, maxDegree, meanDegree, density]],
  });
  return { vertices, edges, arcs: source.summary.arcs, isolated, maxDegree, meanDegree, density, directed, degrees };
}

async function measureTable({ run, name, tables: { table } }: StepContext<Options>): Promise<TableInfo> {
  const { rows, columns } = table;
  const preview = await run.once('info.preview', (reader) => previewOf(reader, table));
  await exportSmallTable(run, {
    name,
    columns: [...typed('text', 'name', 'type'), ...typed('integer', 'rows')],
    rows: columns.map((column) => [column.name, column.type, rows]),
  });
  return { table: table.name, rows, columns, preview };
}

export const info = defineStepType<Options, GraphInfo | TableInfo>({
  name: 'info',
  description: "a graph's size, density and degrees, or a table's columns, size and first rows",
  options: () => z.object({ table: tableOption('a table to describe, in place of a graph') }),
  takesGraph: true,
  insteadOfGraph: 'table',
  needs: () => ({ direction: true }),
  outputs: () => ({ tables: [''] }),
  run: (context) => (context.options.table ? measureTable(context) : measureGraph(context)),
  describe: (found) =>
    'preview' in found
      ? `${countOf(found.rows, 'row')} of ${countOf(found.columns.length, 'column')}`
      : `${describeSize(found)}, mean degree ${found.meanDegree.toFixed(1)}`,
});
