/** An answer as text, a piece at a time. */
import { formatCount } from '../../functions/program/numbers.ts';
import { csvField } from '../../functions/results/csv-writer.ts';
import type { Answer, Cell } from '../../functions/sql/answer.ts';

/** Columns are sized to their cells, so a terminal gets only as many rows as are worth holding. */
const MOST_ALIGNED_ROWS = 1000;
const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;

const csvLine = (cells: readonly Cell[]): string => `${cells.map((cell) => csvField(`${cell ?? ''}`))}\n`;

export async function* asCsv({ columns, batches }: Answer): AsyncGenerator<string> {
  yield csvLine(columns.map(({ name }) => name));
  for await (const batch of batches()) yield batch.map(csvLine).join('');
}

/** What a JSON reader would round or refuse is a string: integers past 2^53, `Infinity` and `NaN`. */
function jsonValue(cell: Cell, isReal: boolean): string {
  if (typeof cell === 'bigint') return Number.isSafeInteger(Number(cell)) ? `${cell}` : `"${cell}"`;
  if (typeof cell === 'number' && !Number.isFinite(cell)) return `"${cell}"`;
  return JSON.stringify(isReal && typeof cell === 'string' ? Number(cell) : cell);
}

export async function* asJson({ columns, rows, batches }: Answer): AsyncGenerator<string> {
  const keys = columns.map(({ name }) => JSON.stringify(name));
  const object = (row: Cell[]): string =>
    `{${row.map((cell, at) => `${keys[at]}:${jsonValue(cell, columns[at].type === 'real')}`)}}`;
  let before = '[\n';
  for await (const batch of batches()) {
    yield before + batch.map(object).join(',\n');
    before = ',\n';
  }
  yield rows === 0 ? '[]\n' : '\n]\n';
}

/** An id may hold anything, a terminal's escape sequences included. */
const visible = (cell: Cell): string =>
  `${cell ?? ''}`.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);

const widthOf = (text: string): number => [...text.replace(/\p{Mn}/gu, '').replace(WIDE, '  ')].length;

export async function* asAligned({ columns, rows, batches }: Answer): AsyncGenerator<string> {
  const header = columns.map(({ name }) => visible(name));
  const body: string[][] = [];
  for await (const batch of batches()) {
    body.push(...batch.slice(0, MOST_ALIGNED_ROWS - body.length).map((row) => row.map(visible)));
    if (body.length === MOST_ALIGNED_ROWS) break;
  }
  const widths = header.map((name, at) => Math.max(widthOf(name), ...body.map((row) => widthOf(row[at]))));
  const align = (text: string, at: number): string => {
    const padding = ' '.repeat(widths[at] - widthOf(text));
    return columns[at].type === 'text' ? text + padding : padding + text;
  };
  const rule = widths.map((width) => '-'.repeat(width));
  yield [header, rule, ...body].map((row) => `${row.map(align).join('  ').trimEnd()}\n`).join('');
  const count = `${formatCount(rows)} ${rows === 1 ? 'row' : 'rows'}`;
  yield rows > body.length
    ? `(the first ${formatCount(body.length)} of ${count}; redirect to a file or a pipe for all)\n`
    : `(${count})\n`;
}
