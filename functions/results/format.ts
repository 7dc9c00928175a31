/** The formats of result tables, and what a table's file is called in a result folder. */
import path from 'node:path';
import type { WrittenTable } from '../engine/checkpoint.ts';
import type { TableFormat } from '../engine/contract.ts';
import { type Option, option } from '../program/options.ts';

/** Each is also the ending of its files. The first is the default. */
const TABLE_FORMATS: readonly TableFormat[] = ['csv', 'parquet'];

export const tableFormatOption: Option<TableFormat> = option(
  {
    description: "the format of the result tables (default: csv, or for an update its run's)",
    value: TABLE_FORMATS.join('|'),
  },
  TABLE_FORMATS.join(' or '),
  (given) => TABLE_FORMATS.find((format) => format === given),
);

export const formatOfFile = (name: string): TableFormat | undefined =>
  TABLE_FORMATS.find((format) => name.toLowerCase().endsWith(`.${format}`));

export const formatOf = ({ parts }: Pick<WrittenTable, 'parts'>): TableFormat => formatOfFile(parts[0] ?? '') ?? 'csv';

export const tableFile = (table: string, format: TableFormat = 'csv'): string => `${path.basename(table)}.${format}`;

/** By table. */
export function tableFiles(tables: Readonly<Record<string, WrittenTable>>): Record<string, string> {
  return Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, tableFile(name, formatOf(table))]));
}
