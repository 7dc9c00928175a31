/** A table's rows become a graph, as a file's rows would. Each task makes a piece of its share. */
import * as z from 'zod';
import { defineStep } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { sum } from '../../engine/fold.ts';
import { type PieceReport, planPieces, savePiece } from '../../ingest/pieces.ts';
import { MOST_ID_BYTES } from '../../ingest/read/limits.ts';
import { RowCollector } from '../../ingest/row-collector.ts';
import { countOf } from '../../program/numbers.ts';
import { tableOption, toggle } from '../../program/options.ts';
import type { PartRows } from '../../results/part-rows.ts';
import { partsFor, readRows } from '../../tables/rows.ts';
import { columnOf, pairColumns, type Table } from '../../tables/table.ts';
import { assembleDerived } from '../derive.ts';
import { columnOption, columnPairOption } from '../options.ts';
import { defineStepType } from '../step-type.ts';

/** A guess, for planning. Longer ids make the step start again on more pieces. */
const ID_BYTES_PER_ROW = 24;

interface RowArgs {
  readonly table: Table;
  readonly ends: readonly [number, number];
  readonly weight?: { readonly column: number; readonly isNonNegative: boolean };
  readonly pieces: number;
}

interface Collected {
  readonly piece: PieceReport;
  /** Rows that lack a source or a target. */
  readonly skipped: number;
}

function weightOf(rows: PartRows, { table, ends, weight }: RowArgs): number {
  if (!weight) return 1;
  const value = rows.number(weight.column);
  if (Number.isFinite(value) && (value >= 0 || !weight.isNonNegative)) return value + 0;
  const [source, target] = ends.map((end) => rows.text(end));
  const cell = rows.isEmpty(weight.column) ? 'empty' : `"${rows.text(weight.column)}"`;
  const fault = Number.isFinite(value) ? 'a later step needs weights of 0 or more' : 'a weight is a finite number';
  throw new InputError(
    `${table.name}: the ${table.columns[weight.column].name} from "${source}" to "${target}" is ${cell}, but ${fault}. ` +
      'Filter or correct such rows in a query, or set "weight" to another column or to "none".',
  );
}

const collectRows = defineStep({
  name: 'from-table.rows',
  bytes: ({ table }) => 16 * table.rows * table.columns.length,
  async map(task, args: RowArgs): Promise<Collected> {
    const { table, ends, weight, pieces } = args;
    const collector = new RowCollector(task, weight !== undefined);
    const codeOf = (rows: PartRows, at: number): number => {
      if (rows.ends[at] - rows.starts[at] <= MOST_ID_BYTES)
        return collector.code(rows.bytes, rows.starts[at], rows.ends[at]);
      throw new InputError(
        `${table.name} has an id of over ${MOST_ID_BYTES} bytes in ${table.columns[at].name}. Shorten it.`,
      );
    };
    // With fewer parts than pieces, several pieces read the same part and take its rows in turn.
    const groups = Math.min(pieces, table.parts.length);
    const [group, turn] = [task.index % groups, Math.floor(task.index / groups)];
    const turns = Math.ceil((pieces - group) / groups);
    let [row, skipped] = [0, 0];
    for await (const rows of readRows(task, table, partsFor(table, group, groups))) {
      while (rows.next()) {
        if (row++ % turns !== turn) continue;
        if (rows.isEmpty(ends[0]) || rows.isEmpty(ends[1])) skipped++;
        else collector.addEdge(codeOf(rows, ends[0]), codeOf(rows, ends[1]), weightOf(rows, args));
      }
    }
    return { piece: savePiece(task, collector), skipped };
  },
  reduce: (reports: Collected[]): Collected[] => reports,
});

function weightColumn(table: Table, choice?: string): number | undefined {
  if (choice !== undefined) return choice === 'none' ? undefined : columnOf(table, choice);
  const at = table.columns.findIndex(({ name }) => name.toLowerCase() === 'weight');
  return at < 0 ? undefined : at;
}

export const fromTable = defineStepType({
  name: 'from-table',
  description: "a graph of a table's rows",
  options: () =>
    z
      .object({
        table: tableOption('a table with a row for each edge'),
        columns: columnPairOption('its columns of ids (default: source and target, or else the first two)'),
        weight: columnOption('its column of weights, or none (default: the one named weight, if any)'),
        directed: toggle("take each row as an arc (default: as the run's option)"),
      })
      .refine(({ table }) => table !== undefined, 'Name a table in "table".'),
  takesGraph: false,
  followsDirected: true,
  outputs: () => ({ tables: [''], graph: 'made' }),
  async build({ run, tables: { table }, options, folds, demands, isDirectedRun }) {
    const ends = pairColumns(table, options.columns);
    const column = weightColumn(table, options.weight);
    const usesWeights = column !== undefined && options.weight !== undefined;
    const seeing = demands.filter((need) => need.weights && (usesWeights || need.weightsByDefault));
    const isNonNegative = seeing.some((need) => need.nonNegativeWeights);
    const weight = column === undefined || seeing.length === 0 ? undefined : { column, isNonNegative };
    const [weighted, directed] = [weight !== undefined, options.directed ?? isDirectedRun];
    const pieces = planPieces(run, {
      rows: table.rows,
      idBytesPerRow: ID_BYTES_PER_ROW,
      attributed: weighted || directed,
    });
    const outcome = await run.superstep(collectRows, pieces, { table, ends, weight, pieces });
    const skipped = sum(outcome.result.map((report) => report.skipped));
    if (skipped > 0) run.warn(`${table.name}: left out ${countOf(skipped, 'row')} with an empty source or target.`);
    const reports = outcome.result.map(({ piece }) => piece);
    return { ...(await assembleDerived(run, { outcome, reports, weighted, directed }, folds)), usesWeights };
  },
});
