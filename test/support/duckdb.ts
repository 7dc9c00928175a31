import { DuckDBInstance } from '@duckdb/node-api';

/** A query's column types and rows, from a DuckDB that knows nothing of graphstep. */
export async function askDuckDb(sql: string) {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  try {
    const answer = await connection.runAndReadAll(sql);
    return { types: answer.columnTypes().map(String), rows: answer.getRows() };
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
