/** The first rows and columns of a table, cut short, for the summary and the report. */
import type { Column, Reader } from '../engine/contract.ts';
import { readRows } from './rows.ts';
import type { Table } from './table.ts';

export const PREVIEW = { rows: 20, columns: 12, characters: 100 };

export type Shown = string | number | null;

export interface Preview {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Shown[])[];
}

export function shown(cell: string | number | bigint | boolean | null): Shown {
  if (cell === null || (typeof cell === 'number' && Number.isFinite(cell))) return cell;
  if (typeof cell === 'bigint' && Number.isSafeInteger(Number(cell))) return Number(cell);
  const text = `${cell}`;
  return text.length > PREVIEW.characters ? `${text.slice(0, PREVIEW.characters)}…` : text;
}

export const shownNames = (columns: readonly Column[]): string[] =>
  columns.slice(0, PREVIEW.columns).map(({ name }) => name);

export async function previewOf(reader: Reader, table: Table): Promise<Preview> {
  const columns = table.columns.slice(0, PREVIEW.columns);
  const wanted = Math.min(table.rows, PREVIEW.rows);
  const first: Shown[][] = [];
  for await (const rows of readRows(reader, table)) {
    while (first.length < wanted && rows.next()) first.push(columns.map(({ type }, at) => shown(rows.value(at, type))));
    if (first.length === wanted) break;
  }
  return { columns: shownNames(columns), rows: first };
}
