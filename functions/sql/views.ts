/** Shows CSV and Parquet files to SQL as typed tables. Nothing about a file is guessed, and none is loaded whole. */
import type { DuckDBConnection } from '@duckdb/node-api';
import type { Column, TableFormat } from '../engine/contract.ts';
import { identifier, literal } from './database.ts';

export interface SqlTable {
  readonly columns: readonly Column[];
  /** Default: CSV. */
  readonly format?: TableFormat;
  /** Its parts as local files. It may make them in `folder`. Called only if SQL reads it. */
  files(folder: string): Promise<string[]>;
}

export type Schemas = Readonly<Record<string, Pick<SqlTable, 'columns'>>>;

const SQL_TYPES: Readonly<Record<Column['type'], string>> = { text: 'VARCHAR', integer: 'BIGINT', real: 'DOUBLE' };
const DIALECT = [
  `auto_detect = false, header = true, delim = ',', quote = '"', escape = '"'`,
  // A folder named k=3 would otherwise become a column.
  'hive_partitioning = false',
  'max_line_size = 4194304, buffer_size = 4194304',
].join(', ');

/** Clique counts can outgrow 64 bits, and their columns are then declared as text. */
const COUNT_COLUMNS: readonly string[] = ['count', 'low', 'high'];
const BIGINT_DIGITS = 18;
const HUGEINT_DIGITS = 38;

export const VERTEX_VIEW = 'vertices';

export const plainName = (name: string): string => name.replace(/[-./]/g, '_');

/** Each name that SQL may use, in lower case, and the table that it means. A table's own name comes before an alias. */
export function sqlNames(tables: Schemas): Map<string, string> {
  const names = Object.keys(tables);
  return new Map([
    ...names.map((name) => [plainName(name).toLowerCase(), name] as const),
    ...names.map((name) => [name.toLowerCase(), name] as const),
  ]);
}

/** The tables that the view of vertices may join. None if a table has its name. */
export function vertexTables(tables: Schemas): string[] {
  if (sqlNames(tables).has(VERTEX_VIEW)) return [];
  return Object.keys(tables).filter((name) => tables[name].columns[0].name.toLowerCase() === 'vertex');
}

export function describeTables(tables: Schemas): string {
  const lines = Object.entries(tables).map(
    ([name, { columns }]) => `\n  ${plainName(name)} (${columns.map((column) => column.name).join(', ')})`,
  );
  const joined = vertexTables(tables).map(plainName);
  if (joined.length > 1) lines.push(`\n  ${VERTEX_VIEW} (joins ${joined.join(', ')})`);
  return lines.length > 0 ? `The tables are:${lines.join('')}` : 'There are no tables.';
}

/** The type that holds every value exactly, if the column is one of counts and needs more than 64 bits. */
async function wideType(connection: DuckDBConnection, source: string, column: Column): Promise<string | undefined> {
  if (column.type === 'real' || !COUNT_COLUMNS.includes(column.name)) return undefined;
  const text = `${identifier(column.name)}::VARCHAR`;
  const measured = await connection.runAndReadAll(
    `SELECT max(length(${text})) FROM ${source} HAVING bool_and(${text} SIMILAR TO '0|[1-9][0-9]*')`,
  );
  const digits = Number(measured.getRows()[0]?.[0] ?? 0);
  return digits > HUGEINT_DIGITS ? 'BIGNUM' : digits > BIGINT_DIGITS ? 'HUGEINT' : undefined;
}

/** A query for the rows of the files. With no files it has the columns and no rows. */
export async function selectRows(
  connection: DuckDBConnection,
  { columns, format }: SqlTable,
  files: readonly string[],
): Promise<string> {
  if (files.length === 0) {
    return `SELECT ${columns.map(({ name, type }) => `NULL::${SQL_TYPES[type]} AS ${identifier(name)}`)} LIMIT 0`;
  }
  const readAs = ({ name, type }: Column): string =>
    `${literal(name)}: '${COUNT_COLUMNS.includes(name) ? 'VARCHAR' : SQL_TYPES[type]}'`;
  const source =
    format === 'parquet'
      ? `read_parquet([${files.map(literal)}], hive_partitioning = false)`
      : `read_csv([${files.map(literal)}], ${DIALECT}, columns = {${columns.map(readAs)}})`;
  const selected: string[] = [];
  for (const column of columns) {
    const type = (await wideType(connection, source, column)) ?? SQL_TYPES[column.type];
    selected.push(`${identifier(column.name)}::${type} AS ${identifier(column.name)}`);
  }
  return `SELECT ${selected} FROM ${source}`;
}
