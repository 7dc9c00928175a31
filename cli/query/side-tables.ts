/** `--table NAME=FILE`. A file is read by the program that a workflow uses, so both give it the same columns. */
import fs from 'node:fs';
import path from 'node:path';
import { fromFailure, InputError } from '../../functions/engine/errors.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { createHost } from '../../functions/engine/host.ts';
import { beginRun } from '../../functions/engine/lifecycle.ts';
import { runTask } from '../../functions/engine/map.ts';
import { type Program, reduceSuperstep } from '../../functions/engine/reduce.ts';
import { readStatus } from '../../functions/engine/status.ts';
import type { InputLocation } from '../../functions/ingest/read/index.ts';
import { type SqlTable, sqlNames } from '../../functions/sql/views.ts';
import { readSideFile } from '../../functions/tables/side-file.ts';
import type { Table } from '../../functions/tables/table.ts';
import { localPlatform } from '../../runners/embedded/runner.ts';
import { isStream, locateInput, openInput, spool } from '../../runners/inputs.ts';

const RUN = 'side';

async function readSide(input: InputLocation, folder: string): Promise<SqlTable> {
  const store = new FolderStore(path.join(folder, 'store'));
  const host = createHost({ store, openInput });
  let table: SqlTable | undefined;
  const program: Program<null, Table> = {
    run: (run) => readSideFile(run, input),
    // The parts are scratch data, which goes as soon as this returns.
    async publish(_store, _run, { columns, parts }): Promise<void> {
      const files = parts.map((_, at) => path.join(folder, `${at}.csv`));
      for (const [at, key] of parts.entries()) fs.writeFileSync(files[at], await store.get(key));
      table = { columns, files: async () => files };
    },
  };
  const settings = localPlatform();
  let cursor = await beginRun(host, RUN, { job: null, settings, limits: settings, billedMemoryMb: 0 });
  while (cursor.state === 'running') {
    for (let task = 0; task < cursor.tasks; task++) await runTask(host, { ...cursor, task });
    cursor = await reduceSuperstep(host, program, cursor);
  }
  if (table) return table;
  throw fromFailure((await readStatus(store, RUN))?.error ?? new Error(`${input.key} could not be read`));
}

/** The tables, and one more for each flag. Their files are in `scratch`. */
export async function withSideTables(
  tables: Readonly<Record<string, SqlTable>>,
  flags: readonly string[],
  scratch: string,
): Promise<Record<string, SqlTable>> {
  const all = { ...tables };
  for (const [at, flag] of flags.entries()) {
    const [, name, file] = /^([A-Za-z][\w-]*)=(.+)$/s.exec(flag) ?? [];
    if (!name) throw new InputError(`--table must be NAME=FILE, as in names=people.csv, not "${flag}".`);
    if (sqlNames(all).has(name.toLowerCase()))
      throw new InputError(`There is already a table ${name}. Rename this one.`);
    const folder = path.join(scratch, `${at}`);
    fs.mkdirSync(folder);
    const local = isStream(file) ? await spool(file, path.join(folder, 'input')) : file;
    all[name] = await readSide(locateInput(local, file), folder);
  }
  return all;
}
