/** The exact cumulative distribution of a column, by a sample sort of its distinct values. Three supersteps. */
import * as z from 'zod';
import { heldBytes } from '../../engine/bundle.ts';
import { type Column, defineStep, type Task } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { sum } from '../../engine/fold.ts';
import { planShards } from '../../engine/planner.ts';
import { concatenate, grown, lowerBound } from '../../graph/arrays.ts';
import { countOf } from '../../program/numbers.ts';
import { tableOption } from '../../program/options.ts';
import { defineSweep, sweep } from '../../program/sweep.ts';
import { exportPace } from '../../results/pace.ts';
import { TableWriter } from '../../results/table-writer.ts';
import { partsFor, readRows } from '../../tables/rows.ts';
import { columnOf, type Table } from '../../tables/table.ts';
import { columnOption } from '../options.ts';
import { defineStepType } from '../step-type.ts';

const SAMPLES_PER_TASK = 64;

/** Distinct values in rising order, and how many rows have each. */
interface Counted {
  readonly values: Float64Array;
  readonly counts: Float64Array;
}

/** Sorts the values in place. */
function count(values: Float64Array): Counted {
  values.sort();
  const distinct = values.filter((value, i) => value !== values[i - 1]);
  const counts = new Float64Array(distinct.length);
  for (let i = 0, at = -1; i < values.length; i++) counts[values[i] === values[i - 1] ? at : ++at]++;
  return { values: distinct, counts };
}

async function readColumn(task: Task, table: Table, column: number, tasks: number): Promise<Float64Array> {
  let values: Float64Array = new Float64Array(0);
  let length = 0;
  for await (const rows of readRows(task, table, partsFor(table, task.index, tasks))) {
    while (rows.next()) {
      const value = rows.number(column);
      if (Number.isNaN(value) && !rows.isEmpty(column)) {
        throw new InputError(`${table.name}: "${rows.text(column)}" in ${table.columns[column].name} is not a number.`);
      }
      if (!Number.isFinite(value)) continue;
      values = grown(values, length + 1);
      values[length++] = value;
    }
    task.reserve(values.byteLength + 24 * length);
  }
  return values.subarray(0, length);
}

const countValues = defineStep({
  name: 'cdf.count',
  async map(task, { table, column, tasks }: { table: Table; column: number; tasks: number }): Promise<number[]> {
    const counted = count(await readColumn(task, table, column, tasks));
    task.save('counted', counted);
    const stride = Math.ceil(counted.values.length / SAMPLES_PER_TASK);
    return [...counted.values.filter((_, i) => i % stride === 0)];
  },
  reduce(reports: number[][], { tasks }): number[] {
    const samples = reports.flat().sort((a, b) => a - b);
    return Array.from({ length: tasks - 1 }, (_, i) => samples[Math.floor(((i + 1) * samples.length) / tasks)] ?? 0);
  },
});

const dealValues = defineStep({
  name: 'cdf.deal',
  async map(task, { splitters }: { splitters: number[] }): Promise<number[]> {
    const { values, counts } = (await task.restore('counted')) as Counted;
    const ends = [...splitters.map((splitter) => lowerBound(values, splitter)), values.length];
    return ends.map((end, range) => {
      const start = ends[range - 1] ?? 0;
      if (start < end) task.send(range, { values: values.subarray(start, end), counts: counts.subarray(start, end) });
      return sum(counts.subarray(start, end));
    });
  },
  reduce: (reports: number[][]): number[] => reports[0].map((_, range) => sum(reports.map((rows) => rows[range]))),
});

async function mergeMail(task: Task): Promise<Counted> {
  const inbox = await task.allMail<Counted>();
  task.reserve(3 * heldBytes(inbox));
  const all = concatenate(
    inbox.map((message) => message.values.slice()),
    new Float64Array(0),
  );
  const { values, counts } = count(all);
  counts.fill(0);
  for (const message of inbox) {
    for (let i = 0, at = 0; i < message.values.length; i++) {
      at = lowerBound(values, message.values[i], at);
      counts[at] += message.counts[i];
    }
  }
  return { values, counts };
}

/** The values that are yet to be written, and how many rows have a lower one. */
interface Unwritten extends Counted {
  readonly below: number;
}

const writeValues = defineSweep<{ name: string; type: Column['type']; rows: number[] }, Unwritten, number>({
  name: 'cdf.write',
  async work(task, { name, type, rows }, place) {
    const { values, counts } = place ?? (await mergeMail(task));
    const writer = new TableWriter(task, name, [
      { name: 'value', type },
      { name: 'count', type: 'integer' },
      { name: 'cumulative', type: 'integer' },
      { name: 'fraction', type: 'real' },
    ]);
    const total = sum(rows);
    const pace = exportPace(task, values.length);
    let [i, cumulative] = [0, place?.below ?? sum(rows.slice(0, task.index))];
    for (let isDue = false; i < values.length && !isDue; i++) {
      cumulative += counts[i];
      for (const cell of [values[i], counts[i], cumulative, cumulative / total]) writer.number(cell);
      writer.endRow();
      if (writer.isFull) await writer.flush();
      isDue = pace.isDue(1);
    }
    await writer.close();
    const rest = { values: values.subarray(i), counts: counts.subarray(i), below: cumulative };
    return { next: i < values.length ? rest : undefined, report: i };
  },
  merge: (a, b) => a + b,
});

export const cdf = defineStepType({
  name: 'cdf',
  description: 'for each value in a column, how many rows have it, and how many have it or less',
  options: () =>
    z
      .object({
        table: tableOption('the table'),
        column: columnOption('the column (default: the first that holds numbers)'),
      })
      .refine(({ table }) => table !== undefined, 'Name a table in "table".'),
  takesGraph: false,
  outputs: () => ({ tables: [''] }),
  async run({ run, name, tables: { table }, options }) {
    const choice = options.column ?? table.columns.find(({ type }) => type !== 'text')?.name;
    if (choice === undefined) throw new InputError(`${table.name} has no column of numbers. Name one in "column".`);
    const column = columnOf(table, choice);
    const tasks = planShards(run, { bytes: (shards) => (48 * table.rows) / shards, seconds: table.rows / 4e6 });
    const counted = await run.superstep(countValues, tasks, { table, column, tasks });
    const dealt = await run.superstep(dealValues, tasks, { splitters: counted.result }, counted);
    const type = table.columns[column].type === 'integer' ? 'integer' : 'real';
    const written = await sweep(run, writeValues, tasks, { name, type, rows: dealt.result }, dealt);
    run.discard(written.last);
    const rows = sum(dealt.result);
    return { column: choice, rows, distinct: sum(written.reports), skipped: table.rows - rows };
  },
  describe: ({ column, rows, distinct }) => `${countOf(distinct, 'value')} of ${column} in ${countOf(rows, 'row')}`,
});
