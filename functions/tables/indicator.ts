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

/** More text than this is not titles and headers among truth values, but another kind of column. */
const MOST_STRAYS = 30;

interface Seen {
  /** The first cell that is no truth value. */
  other?: string;
  /** How many such cells were read. A number counts as too many, and the rest of the column is then not read. */
  strays: number;
  /** How many cells spell a truth value. */
  truths: number;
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
    const seen = columns.map((): Seen => ({ strays: 0, truths: 0, hasWords: false, hasTrue: false, hasFalse: false }));
    let open = seen.length;
    for await (const rows of readRows(task, table, partsFor(table, task.index, tasks))) {
      while (open > 0 && rows.next()) {
        for (const [i, found] of seen.entries()) {
          if (found.strays > MOST_STRAYS) continue;
          const cell = rows.text(columns[i]);
          const truth = truthOf(cell);
          const isWord = Number.isNaN(Number(cell));
          if (truth === undefined) {
            found.other ??= cell.slice(0, 100);
            found.strays += isWord ? 1 : MOST_STRAYS + 1;
            if (found.strays > MOST_STRAYS) open--;
          } else {
            found[truth ? 'hasTrue' : 'hasFalse'] = true;
            if (cell !== '') found.truths++;
            found.hasWords ||= isWord;
          }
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
        strays: seen.strays + more[i].strays,
        truths: seen.truths + more[i].truths,
        hasWords: seen.hasWords || more[i].hasWords,
        hasTrue: seen.hasTrue || more[i].hasTrue,
        hasFalse: seen.hasFalse || more[i].hasFalse,
      })),
    ),
});

const indicates = (name: string): boolean => wordsOf(name).some((word) => INDICATING_WORD.test(word));

/** Both truth values, and at most a few cells of other text. */
const couldIndicate = ({ strays, truths, hasTrue, hasFalse }: Seen): boolean =>
  hasTrue && hasFalse && strays <= MOST_STRAYS && strays <= truths;

async function surveyColumns(run: Run, table: Table, columns: readonly number[]): Promise<Seen[]> {
  const tasks = Math.min(table.parts.length, planTasks(run, { bytes: () => 0, seconds: table.rows / 4e6 }));
  return (await run.superstep(survey, tasks, { table, columns, tasks })).result;
}

/** Refuses a table whose first column, taken for ids because no other was named, is plainly its indicator. */
export async function checkFirstIsIds(run: Run, table: Table, remedy: string): Promise<void> {
  const [seen] = await surveyColumns(run, table, [0]);
  const [first, ...others] = table.columns.map(({ name }) => name);
  const isPlain = indicates(first) || (seen.hasWords && table.rows > 2);
  if (seen.other !== undefined || seen.truths === 0 || !isPlain) return;
  throw new InputError(
    `the first column of ${table.name}, "${first}", holds truth values, not ids. ${remedy} It also has: ${others.join(', ')}.`,
  );
}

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
  const result = await surveyColumns(run, table, columns);
  const [{ other, hasWords }] = result;
  const nameOf = (i: number): string => table.columns[columns[i]].name;
  if (choice !== undefined) {
    if (other === undefined) return columns[0];
    throw new InputError(
      `${table.name} has "${other}" in ${choice}. An indicator is true or false, yes or no, or 1 or 0.`,
    );
  }
  const isPlain = hasWords || indicates(nameOf(0)) || indicates(other ?? '');
  if (columns.length === 1 && other === undefined && isPlain) return columns[0];
  if (columns.length === 1 && isPlain && couldIndicate(result[0])) {
    throw new InputError(
      `${table.name} has "${other}" among the truth values of its column "${nameOf(0)}". Correct that cell, ` +
        'or leave one header row and nothing above it. To take every row as listed, set "indicator" to "none".',
    );
  }
  const doubtful = result.findIndex(couldIndicate);
  if (doubtful >= 0) {
    const name = JSON.stringify(nameOf(doubtful));
    run.warn(
      `Every row of ${table.name} was taken as listed, though its column ${name} could say which are in. ` +
        `Set "indicator" to ${name}, or to "none".`,
    );
  }
  return undefined;
}
