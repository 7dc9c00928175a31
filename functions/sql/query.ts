/** One guarded query over some tables. The command and the workflow step both come here. */
import fs from 'node:fs';
import path from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { InputError, toFailure } from '../engine/errors.ts';
import { type Answer, computeAnswer } from './answer.ts';
import { confine, identifier, type Limits, openDatabase } from './database.ts';
import { inScratchFolder } from './scratch.ts';
import { checkStatement } from './statement.ts';
import { selectVertices } from './vertices.ts';
import { describeTables, type SqlTable, selectRows, sqlNames, VERTEX_VIEW, vertexTables } from './views.ts';

type Tables = Readonly<Record<string, SqlTable>>;

const INTERRUPT_EVERY_MS = 50;

/** DuckDB would take these for a pattern, and might read other files in place of the one named. */
const GLOB = /[*?[]/;

async function localFiles(table: SqlTable, parent: string): Promise<string[]> {
  const folder = fs.mkdtempSync(path.join(parent, 'table-'));
  return (await table.files(folder)).map((file, at) => {
    if (!GLOB.test(file)) return file;
    const copy = path.join(folder, `copy-${at}${path.extname(file)}`);
    fs.copyFileSync(file, copy, fs.constants.COPYFILE_FICLONE);
    return copy;
  });
}

/** Gives DuckDB's errors, and no others, as the user's to mend. */
async function blamingSql<T>(tables: Tables, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof InputError) throw error;
    const message = toFailure(error).message.replace(/^Failed to extract statements: /, '');
    if (message.startsWith('Out of Memory')) {
      throw new InputError(`The query needs more memory or disk than it may use. ${message.split('\n')[0]}`);
    }
    // Its advice would be to install an extension, or to change how a file is read.
    const cause = message.split(/\s+(?:Please try installing|Possible (?:fixes|Solution))/)[0];
    throw new InputError(`${cause.trimEnd()}\n\n${describeTables(tables)}`);
  }
}

/** Makes a view under each name, and leaves the database confined to the files of the tables that `sql` reads, and `out`. */
async function attachTables(
  connection: DuckDBConnection,
  tables: Tables,
  sql: string,
  folder: string,
  out: string,
): Promise<void> {
  const read = await blamingSql(tables, checkStatement(connection, sql));
  const joined = read.has(VERTEX_VIEW) ? vertexTables(tables) : [];
  for (const table of joined) read.add(table.toLowerCase());
  const names = sqlNames(tables);
  const files = new Map<string, string[]>();
  for (const [name, table] of names) {
    if (read.has(name) && !files.has(table)) files.set(table, await localFiles(tables[table], folder));
  }
  await confine(connection, [...files.values(), out].flat());
  for (const [name, table] of names) {
    const rows = selectRows(connection, tables[table], files.get(table) ?? []);
    await connection.run(`CREATE VIEW ${identifier(name)} AS ${await blamingSql(tables, rows)}`);
  }
  if (joined.length === 0) return;
  await connection.run(`CREATE VIEW ${VERTEX_VIEW} AS ${await blamingSql(tables, selectVertices(connection, tables))}`);
}

/** An interrupt stops only the statement that is running, so it is repeated until the work gives up. */
async function within<T>(connection: DuckDBConnection, seconds: number, work: () => Promise<T>): Promise<T> {
  const deadline = Date.now() + 1000 * seconds;
  const timer = setInterval(() => Date.now() >= deadline && connection.interrupt(), INTERRUPT_EVERY_MS);
  try {
    return await work();
  } catch (error) {
    if (Date.now() < deadline) throw error;
    throw new InputError(`The query did not finish in ${seconds} seconds. Make it do less, or split it in steps.`);
  } finally {
    clearInterval(timer);
  }
}

/** The answer is valid until `use` settles. Whatever is wrong with the SQL is an `InputError`, before `use` is called. */
export function withAnswer<T>(
  tables: Tables,
  sql: string,
  limits: Limits,
  use: (answer: Answer) => Promise<T>,
): Promise<T> {
  return inScratchFolder(async (folder) => {
    const { connection, close } = await openDatabase(folder, limits);
    return within(connection, limits.seconds ?? Infinity, async () => {
      const out = path.join(folder, 'answer.parquet');
      await attachTables(connection, tables, sql, folder, out);
      return use(await blamingSql(tables, computeAnswer(connection, sql, out)));
    }).finally(close);
  });
}
