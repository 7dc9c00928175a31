/** The view `vertices`: all the tables that have one row a vertex, side by side. */
import type { DuckDBConnection } from '@duckdb/node-api';
import { identifier } from './database.ts';
import { plainName, type Schemas, vertexTables } from './views.ts';

async function hasOneRowEach(connection: DuckDBConnection, table: string): Promise<boolean> {
  const counted = await connection.runAndReadAll(
    `SELECT count(vertex) = count(DISTINCT vertex) FROM ${identifier(table)}`,
  );
  return counted.getRows()[0][0] === true;
}

/**
 * A vertex that some table leaves out has nulls in its columns. A column whose name an earlier table has taken goes by
 * its table's name and its own. A table that lists a vertex twice is left out, since it would repeat the others' rows.
 */
export async function selectVertices(connection: DuckDBConnection, tables: Schemas): Promise<string> {
  const taken = new Set(['vertex']);
  const sources = ['(SELECT NULL::VARCHAR AS vertex LIMIT 0)'];
  for (const table of vertexTables(tables)) {
    if (!(await hasOneRowEach(connection, table))) continue;
    const columns = tables[table].columns.slice(1).map(({ name }) => {
      let free = name;
      while (taken.has(free.toLowerCase())) free = `${plainName(table)}_${free}`;
      taken.add(free.toLowerCase());
      return `${identifier(name)} AS ${identifier(free)}`;
    });
    const rows = `SELECT ${['vertex::VARCHAR AS vertex', ...columns]} FROM ${identifier(table)} WHERE vertex IS NOT NULL`;
    sources.push(`FULL JOIN (${rows}) USING (vertex)`);
  }
  return `FROM ${sources.join(' ')}`;
}
