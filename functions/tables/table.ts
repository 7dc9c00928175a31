import type { WrittenTable } from '../engine/checkpoint.ts';
import type { Column } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { tablePrefix } from '../engine/keys.ts';

/** A table in the work store, as `TableWriter` leaves it: a step's result, or a side table that has been read in. */
export interface Table {
  /** What messages call it. */
  readonly name: string;
  readonly columns: readonly Column[];
  readonly rows: number;
  /** The keys of its parts: all CSV, each with the header, or all Parquet. */
  readonly parts: readonly string[];
  /** A column of truth values. A join takes only the rows in which it is true. */
  readonly indicator?: number;
}

/** A column's name, or its position from 0. */
export type ColumnChoice = string | number;

/** A table that a run has written among its results. */
export function resultTable(run: string, name: string, { columns, rows, parts }: WrittenTable): Table {
  return { name, columns, rows, parts: parts.map((part) => tablePrefix(run, name) + part) };
}

/** The column's position. Throws `InputError` if the table has no such column. */
export function columnOf({ name, columns }: Table, choice: ColumnChoice): number {
  const at = typeof choice === 'number' ? choice : columns.findIndex((column) => column.name === choice);
  if (at >= 0 && at < columns.length) return at;
  const missing = typeof choice === 'number' ? choice + 1 : `"${choice}"`;
  throw new InputError(`${name} has no column ${missing}. It has: ${columns.map((column) => column.name).join(', ')}.`);
}

/** The positions of the columns with the usual names, if the table has them all, or else of its first columns. */
export function idColumns(table: Table, usual: readonly string[]): number[] {
  const found = usual.map((name) => table.columns.findIndex((column) => column.name.toLowerCase() === name));
  return found.includes(-1) ? usual.map((_, at) => columnOf(table, at)) : found;
}

export function vertexColumn(table: Table, choice?: ColumnChoice): number {
  return choice === undefined ? idColumns(table, ['vertex'])[0] : columnOf(table, choice);
}

export function pairColumns(table: Table, choices?: readonly [ColumnChoice, ColumnChoice]): [number, number] {
  const [source, target] = choices?.map((choice) => columnOf(table, choice)) ?? idColumns(table, ['source', 'target']);
  return [source, target];
}
