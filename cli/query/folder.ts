/** `graphstep query`: a result folder and side files as SQL tables. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { summaryIn } from '../../functions/delivery/download.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { MB } from '../../functions/engine/memory.ts';
import { parseOptions } from '../../functions/job/job.ts';
import { countOf } from '../../functions/program/numbers.ts';
import { formatOf, tableFiles } from '../../functions/results/format.ts';
import { queryOptions, sqlOf } from '../../functions/sql/options.ts';
import { withAnswer } from '../../functions/sql/query.ts';
import { inScratchFolder, removeScratchFolders } from '../../functions/sql/scratch.ts';
import { describeTables, type SqlTable } from '../../functions/sql/views.ts';
import { checkOut, writeOut } from './out.ts';
import { asAligned, asCsv, asJson } from './print.ts';
import { withSideTables } from './side-tables.ts';

export interface QueryFlags {
  readonly named?: string;
  readonly table?: readonly string[];
  readonly json?: boolean;
  readonly out?: string;
}

const MEMORY_SHARE = 0.6;
const DISK_SHARE = 0.5;

function resultTables(folder: string): Record<string, SqlTable & { readonly file: string }> {
  const tables = summaryIn(folder)?.tables;
  if (!tables) throw new InputError(`${folder} has no summary.json of a run. Give the folder that run or fetch wrote.`);
  const entries = Object.entries(tableFiles(tables)).map(([name, within]) => {
    const file = path.join(folder, within);
    const files = async (): Promise<string[]> => {
      if (!fs.existsSync(file)) throw new InputError(`${file} is missing. Run or fetch the results again.`);
      return [fs.realpathSync(file)];
    };
    return [name, { columns: tables[name].columns, format: formatOf(tables[name]), file, files }];
  });
  return Object.fromEntries(entries);
}

async function print(text: AsyncIterable<string>): Promise<void> {
  try {
    await pipeline(text, process.stdout, { end: false });
  } catch (error) {
    // A reader such as `head` has seen enough.
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
  }
}

export async function queryFolder(folder: string, sql: string | undefined, flags: QueryFlags): Promise<void> {
  const { named, table = [], json, out } = flags;
  // A signal alone would leave what DuckDB has spilled.
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => {
      removeScratchFolders();
      process.kill(process.pid, signal);
    });
  }
  const options = (sql ?? named) === undefined ? undefined : parseOptions(queryOptions, { sql, named });
  const results = resultTables(folder);
  if (out !== undefined) {
    if (!options) throw new InputError('--out needs a query. Give SQL, or --named.');
    if (json) throw new InputError('Give either --out or --json.');
    const sides = table.map((flag) => flag.slice(flag.indexOf('=') + 1));
    await checkOut(out, [...Object.values(results).map(({ file }) => file), ...sides]);
  }
  await inScratchFolder(async (scratch) => {
    const tables = await withSideTables(results, table, scratch);
    if (!options) return void process.stdout.write(`${describeTables(tables)}\n`);
    const memoryMb = (MEMORY_SHARE * Math.min(os.totalmem(), process.constrainedMemory() || Infinity)) / MB;
    const { bavail, bsize } = fs.statfsSync(scratch);
    const spillMb = (DISK_SHARE * bavail * bsize) / MB;
    const format = json ? asJson : process.stdout.isTTY ? asAligned : asCsv;
    await withAnswer(tables, sqlOf(options, tables), { memoryMb, spillMb }, async (answer) => {
      if (out === undefined) return print(format(answer));
      await writeOut(out, answer);
      process.stderr.write(`Wrote ${countOf(answer.rows, 'row')} to ${out}\n`);
    });
  });
}
