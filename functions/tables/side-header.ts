/** Finds a side file's dialect and column names. Unlike an edge list it may have one column, and any text in its cells. */
import { soundsLikeColumn } from '../ingest/read/detect/names.ts';
import {
  after,
  commonest,
  isFilled,
  type Place,
  type SampleRow,
  sampleRows,
  share,
} from '../ingest/read/detect/sample.ts';
import { findDialect, findTable } from '../ingest/read/detect/table.ts';
import type { Dialect, Head } from '../ingest/read/layout.ts';
import type { ReadOptions } from '../ingest/read/options.ts';
import { isNumber } from '../ingest/read/rows/numbers.ts';

export type SideOptions = Pick<ReadOptions, 'delimiter' | 'header' | 'encoding' | 'comments'>;

export interface SideLayout extends Dialect {
  /** Where the data starts. */
  readonly place: Place;
  readonly names: readonly string[];
  /** Only without a header, where a later row may have more cells: whether the sampled rows were all of one length. */
  readonly unnamed?: 'even' | 'ragged';
}

const SAMPLED_ROWS = 500;
const TITLES_WITHIN = 30;

function opensWithNames([first, ...body]: readonly SampleRow[]): boolean {
  const [name] = first.cells;
  if (first.cells.some(isNumber) || body.some((row) => row.cells.slice(0, 2).includes(name))) return false;
  const isValue = (cell = ''): boolean => isNumber(cell) || /^(true|false|yes|no)$/i.test(cell);
  const isAboveValues = (cell: string, column: number): boolean =>
    !isValue(cell) && body.length > 0 && body.every((row) => isValue(row.cells[column]));
  return (name.length > 1 && soundsLikeColumn(name)) || first.cells.some(isAboveValues);
}

/** The header of a table of several columns that has only lone cells above it: titles, or a Markdown fence. */
function headerUnderTitles(rows: readonly SampleRow[]): SampleRow | undefined {
  const table = rows.filter((row) => row.cells.length > 1);
  const at = rows.indexOf(table[0]);
  if (at < 1 || at > TITLES_WITHIN || table.length < 2) return undefined;
  const isFull = table[0].cells.length >= commonest(table.map((row) => row.cells.length));
  return isFull && opensWithNames(table) ? table[0] : undefined;
}

/** Names that SQL and a one-line header can use: none empty, and no two alike. */
export function distinctNames(given: readonly string[], width: number): string[] {
  const taken = new Set<string>();
  return Array.from({ length: Math.max(width, given.length) }, (_, at) => {
    let name = given[at]?.replace(/[\r\n]+/g, ' ') || `column${at + 1}`;
    while (taken.has(name.toLowerCase())) name += `_${at + 1}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

/** Undefined when the head is too short to tell. */
export function findSideLayout(head: Head, options: SideOptions): SideLayout | undefined {
  const { delimiter: detected, comments, from } = findDialect(head, options);
  const sample = (delimiter: string): SampleRow[] =>
    sampleRows(head, { delimiter, comments }, SAMPLED_ROWS, from).filter(isFilled);
  let rows = sample(detected);
  if (rows.length === 0)
    return head.isWhole ? { delimiter: detected, comments, place: from, names: ['column1'] } : undefined;
  // A list of names, some with spaces in them.
  const isRagged = rows.some((row) => row.cells.length === 1) && share(rows, (row) => isNumber(row.cells[0])) < 0.5;
  const isList = !options.delimiter && detected === ' ' && isRagged;
  const delimiter = isList ? '\t' : detected;
  if (isList) rows = sample(delimiter);
  const width = Math.max(...rows.map((row) => row.cells.length));
  const layout = (place: Place, names: readonly string[]): SideLayout => ({
    delimiter,
    comments,
    place,
    names: distinctNames(names, names.length > 0 ? 0 : width),
    unnamed: names.length > 0 ? undefined : rows.every((row) => row.cells.length === width) ? 'even' : 'ragged',
  });

  const [first] = rows;
  if (options.header ?? (opensWithNames(rows) && first.cells.length === width))
    return layout(after(first), first.cells);
  const isOpen = width > 1 && options.header === undefined;
  const found = isOpen ? findTable(head, { ...options, delimiter }) : undefined;
  // Titles may stand above the header, but a second row as wide as the data is never one.
  const skipped = rows.filter((row) => row.start < (found?.start ?? 0) && row.cells.length >= width);
  const isSound = skipped.filter((row) => row.cells.some((cell) => /[\p{L}\d]/u.test(cell))).length <= 1;
  if (found?.names && isSound) return layout({ start: found.start, line: found.line }, found.names);
  const titled = isOpen ? headerUnderTitles(rows) : undefined;
  if (titled) return layout(after(titled), titled.cells);
  return (options.header ?? opensWithNames(rows)) ? layout(after(first), first.cells) : layout(from, []);
}
