/** Runs a query to its end, and then hands out its rows a batch at a time. */
import type { DuckDBConnection, DuckDBValue } from '@duckdb/node-api';
import type { Column } from '../engine/contract.ts';
import { identifier, literal } from './database.ts';

/** A number, a truth value, DuckDB's spelling of anything else, or null. Decimals and wide integers are spelled. */
export type Cell = string | number | bigint | boolean | null;

export interface Answer {
  readonly columns: readonly Column[];
  readonly rows: number;
  batches(): AsyncIterable<Cell[][]>;
  /** Writes the rows with DuckDB's own types, and gives the temporary file. */
  toParquet(): Promise<string>;
}

/** In a schema of its own, apart from the user's tables. */
const SCHEMA = 'graphstep';
const RESULT = `${SCHEMA}.result`;
const NARROW_INTEGER = /^(U?(TINYINT|SMALLINT|INTEGER)|BIGINT)$/;
const WIDE_INTEGER = /^(UBIGINT|U?HUGEINT|BIGNUM)$/;
const REAL = /^(FLOAT|DOUBLE|DECIMAL\(\d+,\d+\))$/;

const toCell = (value: DuckDBValue): Cell => (typeof value === 'object' && value !== null ? `${value}` : value);

/** A sum has 128 bits whatever its value, so values decide: an `integer` column always fits 64. */
async function typeOf(connection: DuckDBConnection, name: string, type: string): Promise<Column['type']> {
  if (!WIDE_INTEGER.test(type)) return NARROW_INTEGER.test(type) ? 'integer' : REAL.test(type) ? 'real' : 'text';
  const column = identifier(name);
  const tooWide = await connection.runAndReadAll(
    `SELECT 1 FROM ${RESULT} WHERE ${column} IS NOT NULL AND try_cast(${column}::VARCHAR AS BIGINT) IS NULL LIMIT 1`,
  );
  return tooWide.currentRowCount > 0 ? 'text' : 'integer';
}

/**
 * DuckDB's Node client ends a stream without a word when the query fails midway. So the result goes to a table first,
 * which spills to disk if need be, and the rows that come out of it are counted.
 */
export async function computeAnswer(connection: DuckDBConnection, sql: string, file: string): Promise<Answer> {
  // On its own first, so that a message quotes the user's text.
  const prepared = await connection.prepare(sql);
  prepared.destroySync();
  await connection.run(`CREATE SCHEMA ${SCHEMA}`);
  const stored = await connection.runAndReadAll(`CREATE TABLE ${RESULT} AS FROM query(${literal(sql)})`);
  const rows = Number(stored.getRows()[0][0]);
  const shape = await connection.run(`FROM ${RESULT} LIMIT 0`);
  const columns: Column[] = [];
  const exact: string[] = [];
  for (const [at, name] of shape.columnNames().entries()) {
    const own = `${shape.columnType(at)}`;
    const type = await typeOf(connection, name, own);
    // A table's header is one line.
    columns.push({ name: name.replace(/[\r\n]/g, ' '), type });
    // DuckDB would write a wide integer to Parquet as a double.
    const cast = WIDE_INTEGER.test(own) ? `::VARCHAR${type === 'integer' ? '::BIGINT' : ''}` : '';
    exact.push(`${identifier(name)}${cast} AS ${identifier(name)}`);
  }
  async function toParquet(): Promise<string> {
    await connection.run(
      `COPY (SELECT ${exact} FROM ${RESULT}) TO ${literal(file)} (FORMAT parquet, USE_TMP_FILE false)`,
    );
    return file;
  }
  async function* batches(): AsyncGenerator<Cell[][]> {
    let read = 0;
    for await (const chunk of await connection.stream(`FROM ${RESULT}`)) {
      read += chunk.rowCount;
      yield chunk.getRows().map((row) => row.map(toCell));
    }
    if (read < rows) throw new Error(`DuckDB gave only ${read} of the query's ${rows} rows`);
  }
  return { columns, rows, batches, toParquet };
}
