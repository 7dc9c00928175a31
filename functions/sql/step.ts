/** SQL as a superstep of one task. On a stack it runs in the SQL function, the only one that carries DuckDB. */
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { type Column, defineStep, type Run, type Task } from '../engine/contract.ts';
import { InputError, TaskTooLarge } from '../engine/errors.ts';
import { MB } from '../engine/memory.ts';
import { readAhead } from '../engine/read-ahead.ts';
import { formatOf } from '../results/format.ts';
import { readPart } from '../results/part.ts';
import { TableWriter } from '../results/table-writer.ts';
import { PREVIEW, type Preview, type Shown, shown, shownNames } from '../tables/preview.ts';
import type { Table } from '../tables/table.ts';
import type { Answer } from './answer.ts';
import { type QueryOptions, sqlOf } from './options.ts';
import { withAnswer } from './query.ts';
import type { SqlTable } from './views.ts';

export { type QueryOptions, queryOptions } from './options.ts';

/** The rest of a worker's time is left for storing the outcome. */
const TIME_SHARE = 0.8;
const LEAST_SECONDS = 5;
const MEMORY_MB_A_THREAD = 256;
/** Of the SQL function's 10 GB of disk. The rest is for the tables' parts. */
const SPILL_MB = 6144;
/** DuckDB's own code, and what it allocates beyond its limit. */
const LIBRARY_MB = 48;
const PARTS_IN_FLIGHT = 2;
const WRITER_SHARE = 0.4;

interface QueryArgs {
  readonly tables: Readonly<Record<string, Table>>;
  readonly sql: string;
  readonly output: string;
  readonly seconds: number;
}

export interface QueryResult {
  readonly columns: readonly Column[];
  readonly rows: number;
  readonly preview: Preview;
}

function downloaded(task: Task, { name, columns, parts }: Table): SqlTable {
  async function files(folder: string): Promise<string[]> {
    const written: string[] = [];
    for await (const part of readAhead(parts, (key) => readPart(task.store, key), PARTS_IN_FLIGHT)) {
      const file = path.join(folder, `${written.length}.${formatOf({ parts })}`);
      await fs.writeFile(file, part).catch((error: NodeJS.ErrnoException) => {
        throw error.code === 'ENOSPC' ? new InputError(`${name} does not fit the disk that SQL works on.`) : error;
      });
      written.push(file);
    }
    return written;
  }
  return { columns, format: formatOf({ parts }), files };
}

async function store(task: Task, output: string, { columns, rows, batches }: Answer): Promise<QueryResult> {
  // DuckDB has the task's memory, so the parts that wait to go up must fit in what is left over.
  const { isFirst, tableFormat } = task;
  const memory = task.memory * WRITER_SHARE;
  const writer = new TableWriter(
    { isFirst, tableFormat, memory, writePart: (part) => task.writePart(part) },
    output,
    columns,
  );
  const first: Shown[][] = [];
  for await (const batch of batches()) {
    for (const row of batch) {
      if (first.length < PREVIEW.rows) first.push(row.slice(0, PREVIEW.columns).map(shown));
      for (const cell of row) writer.text(`${cell ?? ''}`);
      writer.endRow();
      if (writer.isFull) await writer.flush();
    }
  }
  await writer.close();
  return { columns, rows, preview: { columns: shownNames(columns), rows: first } };
}

const queryStep = defineStep({
  name: 'sql.query',
  worker: 'sql',
  map(task, { tables, sql, output, seconds }: QueryArgs): Promise<QueryResult> {
    const memoryMb = Math.max(0.8 * (task.memory / MB), task.memory / MB - LIBRARY_MB);
    const threads = Math.max(1, Math.min(os.availableParallelism(), Math.floor(memoryMb / MEMORY_MB_A_THREAD)));
    const local = Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, downloaded(task, table)]));
    const limits = { memoryMb, threads, seconds, spillMb: SPILL_MB };
    return withAnswer(local, sql, limits, (answer) => store(task, output, answer));
  },
  reduce: ([result]: QueryResult[]): QueryResult => result,
});

/** For the map function, whose role reads the input buckets: no user's SQL may run under it. */
export function refuseQueries(): void {
  queryStep.map = () => Promise.reject(new Error('SQL runs only in the SQL function. Deploy the whole stack again.'));
}

/** Writes the query's rows, in its order, as the table `outputName`. SQL knows each table by its key in `tables`. */
export async function runQuery(
  run: Run,
  tables: Readonly<Record<string, Table>>,
  options: QueryOptions,
  outputName: string,
): Promise<QueryResult> {
  const seconds = Math.max(LEAST_SECONDS, Math.floor(run.settings.workerSeconds * TIME_SHARE));
  const args = { tables, sql: sqlOf(options, tables), output: outputName, seconds };
  try {
    return (await run.superstep(queryStep, 1, args)).result;
  } catch (error) {
    // One query is one task, so starting again on more shards would only repeat it.
    if (!(error instanceof TaskTooLarge)) throw error;
    throw new InputError(`The query of ${outputName} does not fit a worker's memory or time: ${error.message}.`);
  }
}
