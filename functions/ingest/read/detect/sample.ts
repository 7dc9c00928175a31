/** The first rows of a file as strings, for detection to look at. */
import { InputError } from '../../../engine/errors.ts';
import { textOf } from '../bytes/encodings.ts';
import type { Dialect, Head } from '../layout.ts';
import { Fields, INCOMPLETE } from '../rows/fields.ts';

export interface SampleRow {
  /** None for a blank row, a comment or a row with a broken quote. */
  readonly cells: readonly string[];
  /** The number of fields, empty ones at the end included. */
  readonly width: number;
  /** A comment's text, from its mark on. */
  readonly comment?: string;
  readonly isBroken: boolean;
  readonly start: number;
  readonly end: number;
  /** The lines before the row, and before the next. */
  readonly line: number;
  readonly nextLine: number;
}

export interface Place {
  readonly start: number;
  readonly line: number;
}

export const BEGINNING: Place = { start: 0, line: 0 };
export const after = (row: SampleRow): Place => ({ start: row.end, line: row.nextLine });
export const isFilled = (row: SampleRow): boolean => row.cells.length > 0;

/** Of the blank and comment rows in a long run of them, only the first are kept. */
const MOST_EMPTY_ROWS = 50_000;
const MOST_CELLS = 150_000;

/** Rows from `from` on, until `most` of them have had cells. */
export function sampleRows(head: Head, dialect: Dialect, most: number, from = BEGINNING): SampleRow[] {
  const { bytes, isWhole } = head;
  const fields = new Fields(dialect);
  const rows: SampleRow[] = [];
  for (
    let { start, line } = from, filled = 0, cells = 0;
    start < bytes.length && filled < most && cells < MOST_CELLS;
  ) {
    const end = fields.split(bytes, start, bytes.length, isWhole);
    if (end === INCOMPLETE) break;
    const { commentAt, width, count } = fields;
    const isBroken = fields.fault !== undefined;
    if (count > 0 || isBroken) filled++;
    if (count > 0 || isBroken || rows.length - filled < MOST_EMPTY_ROWS) {
      const comment = commentAt < 0 ? undefined : textOf(bytes, commentAt, Math.min(end, commentAt + 4096)).trimEnd();
      const texts = fields.texts(MOST_CELLS);
      rows.push({ cells: texts, width, comment, isBroken, start, end, line, nextLine: line + fields.lines });
    }
    cells += count;
    start = end;
    line += fields.lines;
  }
  return rows;
}

/** The cells of one line of text. */
export function cellsOf(line: string, delimiter: string): readonly string[] {
  const head = { name: '', bytes: Buffer.from(`${line}\n`), isWhole: true };
  return sampleRows(head, { delimiter, comments: '' }, 1)[0].cells;
}

export const lineOf = (head: Head, row: SampleRow): string =>
  textOf(head.bytes, row.start, Math.min(row.end, row.start + 1000)).trim();

export const errorAt = (head: Head, row: SampleRow, message: string): InputError =>
  new InputError(`${head.name}, line ${row.line + 1}: ${message}`);

/** The most frequent value. Of two that tie, the one that got there last. */
export function commonest(values: readonly number[]): number {
  const counts = new Map<number, number>();
  let best = values[0] ?? 0;
  for (const value of values) {
    counts.set(value, (counts.get(value) ?? 0) + 1);
    if ((counts.get(value) as number) >= (counts.get(best) as number)) best = value;
  }
  return best;
}

/** The fraction of the items that pass the test; 0 if there are none. */
export function share<T>(items: readonly T[], test: (item: T) => boolean): number {
  return items.length === 0 ? 0 : items.filter(test).length / items.length;
}

export const isCount = (text: string): boolean => /^\d+$/.test(text);
