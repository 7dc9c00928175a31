/** Checks a statement by DuckDB's own parse tree, before any of it is bound or run. */
import type { DuckDBConnection } from '@duckdb/node-api';
import { InputError } from '../engine/errors.ts';

/** Of the rest, some read files, some change settings (`enable_logging`), and some run SQL from a string (`query`). */
const TABLE_FUNCTIONS: readonly string[] = ['generate_series', 'json_each', 'json_tree', 'range', 'repeat', 'unnest'];

interface Parsed {
  readonly error_type?: string;
  readonly statements?: readonly unknown[];
}

interface Node {
  readonly type?: unknown;
  readonly table_name?: string;
  readonly function?: { readonly function_name?: string };
}

/** Throws unless `sql` is one query that only reads tables. Returns the names that it reads, in lower case. */
export async function checkStatement(connection: DuckDBConnection, sql: string): Promise<Set<string>> {
  if (sql.includes('\0')) throw new InputError('The SQL holds a NUL character.');
  const serialized = await connection.runAndReadAll('SELECT json_serialize_sql($1::VARCHAR)', [sql]);
  const { error_type, statements }: Parsed = JSON.parse(serialized.getRows()[0][0] as string);
  // This fails too, with a message that points at the place.
  if (error_type === 'parser') await connection.extractStatements(sql);
  if (statements?.length !== 1) {
    const aboutPivot = /\bpivot\b/i.test(sql) ? ' A PIVOT must list its values, as in ON core IN (1, 2).' : '';
    throw new InputError(`The SQL must be one query that only reads: SELECT, DESCRIBE or SUMMARIZE.${aboutPivot}`);
  }
  const names = new Set<string>();
  const unvisited = [...statements];
  while (unvisited.length > 0) {
    const node = unvisited.pop() as Node | null;
    if (typeof node !== 'object' || node === null) continue;
    if (node.type === 'BASE_TABLE') names.add(`${node.table_name}`.toLowerCase());
    const called = node.function?.function_name?.toLowerCase() ?? 'This function';
    if (node.type === 'TABLE_FUNCTION' && !TABLE_FUNCTIONS.includes(called)) {
      throw new InputError(`${called} is not available. SQL reads its tables, and ${TABLE_FUNCTIONS.join(', ')}.`);
    }
    for (const child of Object.values(node)) unvisited.push(child);
  }
  return names;
}
