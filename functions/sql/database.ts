/** An in-memory DuckDB that cannot reach past the files that it is told of. */
import path from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';

export interface Limits {
  readonly memoryMb: number;
  /** What sorts, joins and the result may spill to disk. */
  readonly spillMb: number;
  readonly threads?: number;
  readonly seconds?: number;
}

export interface Database {
  readonly connection: DuckDBConnection;
  close(): void;
}

export const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;
export const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** `folder` is private to this database. DuckDB always lets SQL read the folder that it spills to. */
export async function openDatabase(folder: string, { memoryMb, spillMb, threads }: Limits): Promise<Database> {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const instance = await DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    allow_community_extensions: 'false',
    allow_persistent_secrets: 'false',
    // These come from the environment unless they are set, and SQL can read any setting.
    http_proxy: '',
    secret_directory: path.join(folder, 'none'),
    extension_directory: path.join(folder, 'none'),
    temp_directory: path.join(folder, 'spill'),
    memory_limit: `${Math.floor(memoryMb)}MiB`,
    ...(threads === undefined ? {} : { threads: `${threads}` }),
  });
  const connection = await instance.connect();
  await connection.run(`SET TimeZone = 'UTC'; SET Calendar = 'gregorian'`);
  // Given with the settings above, this one is accepted and then not enforced.
  await connection.run(`SET max_temp_directory_size = '${Math.floor(spillMb)}MiB'`);
  return {
    connection,
    close(): void {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

/** From here on the database opens only these files, and no setting can change. */
export async function confine(connection: DuckDBConnection, files: readonly string[]): Promise<void> {
  await connection.run(
    `SET allowed_paths = [${files.map(literal)}]; SET enable_external_access = false; SET lock_configuration = true`,
  );
}
