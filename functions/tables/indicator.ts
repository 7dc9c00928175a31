/** Finds the column that says which of a table's rows are in, if it has one. */
import { defineStep, type Run } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { planTasks } from '../engine/planner.ts';
import { wordsOf } from '../ingest/read/detect/names.ts';
import { partsFor, readRows } from './rows.ts';
import { columnOf, type Table } from './table.ts';
import { truthOf } from './truth.ts';

/** Zeros and ones may be labels, cores or weights, so they are taken for truth values only under such a name. */
const INDICATING_WORD = /^(is|has|in|keep|kept|selected|chosen|included?|member|flag|indicator|mask)$/;

interface Seen {
  /** A cell that is no truth value. The rest of the column is then not read. */
  other?: string;
  hasWords: boolean;
  hasTrue: boolean;
  hasFalse: boolean;
}

interface SurveyArgs {
  readonly table: Table;
  readonly columns: readonly number[];
  readonly tasks: number;
}

const survey = defineStep({
  name: 'tables.find-indicator',
  bytes: ({ table }) => 16 * table.rows * table.columns.length,
  async map(task, { table, columns, tasks }: SurveyArgs): Promise<Seen[]> {
    const seen = columns.map((): Seen => ({ hasWords: false, hasTrue: false, hasFalse: false }));
    let open = seen.length;
    for await (const rows of readRows(task, table, partsFor(table, task.index, tasks))) {
      while (open > 0 && rows.next()) {
        for (const [i, found] of seen.entries()) {
          if (found.other !== undefined) continue;
          const cell = rows.text(columns[i]);
          const truth = truthOf(cell);
          if (truth === undefined) [found.other, open] = [cell.slice(0, 100), open - 1];
          else found[truth ? 'hasTrue' : 'hasFalse'] = true;
          found.hasWords ||= cell !== '' && Number.isNaN(Number(cell));
        }
      }
      if (open === 0) break;
    }
    return seen;
  },
  reduce: (reports: Seen[][]): Seen[] =>
    reports.reduce((all, more) =>
      all.map((seen, i) => ({
        other: seen.other ?? more[i].other,
        hasWords: seen.hasWords || more[i].hasWords,
        hasTrue: seen.hasTrue || more[i].hasTrue,
        hasFalse: seen.hasFalse || more[i].hasFalse,
      })),
    ),
});

/**
 * The position of the column that `choice` names. With no choice, that of the only column beside the ids, if it plainly
 * holds truth values. Any other column that might be meant gets a warning.
 */
export async function findIndicator(
  run: Run,
  table: Table,
  ids: readonly number[],
  choice?: string,
): Promise<number | undefined> {
  if (choice === 'none') return undefined;
  const others = [...table.columns.keys()].filter((at) => !ids.includes(at));
  const columns = choice === undefined ? others : [columnOf(table, choice)];
  if (columns.length === 0) return undefined;
  const tasks = Math.min(table.parts.length, planTasks(run, { bytes: () => 0, seconds: table.rows / 4e6 }));
  const { result } = await run.superstep(survey, tasks, { table, columns, tasks });
  const [{ other, hasWords }] = result;
  const nameOf = (i: number): string => table.columns[columns[i]].name;
  if (choice !== undefined) {
    if (other === undefined) return columns[0];
    throw new InputError(
      `${table.name} has "${other}" in ${choice}. An indicator is true or false, yes or no, or 1 or 0.`,
    );
  }
  const isPlain = hasWords || wordsOf(nameOf(0)).some((word) => INDICATING_WORD.test(word));
  if (columns.length === 1 && other === undefined && isPlain) return columns[0];
  const doubtful = result.findIndex((seen) => seen.other === undefined && seen.hasTrue && seen.hasFalse);
  if (doubtful >= 0) {
    const name = JSON.stringify(nameOf(doubtful));
    run.warn(
      `Every row of ${table.name} was taken as listed, though its column ${name} could say which are in. ` +
        `Set "indicator" to ${name}, or to "none".`,
    );
  }
  return undefined;
}
