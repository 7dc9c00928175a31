/** Tells a table's title rows and header from its data. */
import type { Head } from '../layout.ts';
import type { ReadOptions } from '../options.ts';
import { isNumber } from '../rows/numbers.ts';
import { quoted } from '../rows/sink.ts';
import { areDefaultNames, findColumn, findEndpoints, isColumnNumber, soundsLikeColumn, wordsOf } from './names.ts';
import { commonest, lineOf, type SampleRow, share } from './sample.ts';

export interface Opening {
  /** How many of the rows come before the data. The last of them is the header, if there is one. */
  readonly skipped: number;
  readonly hasHeader: boolean;
  readonly warnings: readonly string[];
}

const HEADER_WITHIN = 30;
const MISSING_VALUE = /^(n\/?a|nan|null|none|[+-]?inf(inity)?|[-?]|\\n|\{.*)$/i;

const filledCells = (row: SampleRow): string[] => row.cells.filter(Boolean);
const idsOf = (row: SampleRow): string[] => filledCells(row).slice(0, 2);

/** `rows` are those with cells. */
export function findOpening(head: Head, rows: readonly SampleRow[], delimiter: string, options: ReadOptions): Opening {
  if (options.header === false || rows.length === 0) return { skipped: 0, hasHeader: false, warnings: [] };
  const opening = new OpeningRows(rows, delimiter);
  const named = opening.namedHeader(options.columns?.filter((column) => !isColumnNumber(column)) ?? []);
  const titles = named >= 0 ? named : opening.titles();
  const hasHeader = named >= 0 || options.header === true || opening.isHeader(titles);

  const warnings: string[] = [];
  const doubtful = rows
    .slice(0, titles)
    .find((row) => named < 0 || filledCells(row).length === rows[named].cells.length);
  if (doubtful) {
    const title = quoted(lineOf(head, doubtful));
    warnings.push(
      `${head.name}, line ${doubtful.line + 1}: ${title} was skipped as a title. If it is data, use --header no.`,
    );
  }
  if (!hasHeader && opening.standsApart(titles)) {
    const row = quoted(lineOf(head, rows[titles]));
    warnings.push(
      `${head.name}, line ${rows[titles].line + 1}: ${row} was read as an edge. If it names the columns, use --header yes.`,
    );
  }
  return { skipped: titles + (hasHeader ? 1 : 0), hasHeader, warnings };
}

class OpeningRows {
  private readonly usualLength: number;

  constructor(
    private readonly rows: readonly SampleRow[],
    private readonly delimiter: string,
  ) {
    this.usualLength = Math.max(2, commonest(rows.map((row) => row.cells.length).filter((length) => length > 1)));
  }

  /** The row with the names that the user gave, or with well-known ones, if only titles come before it. Else -1. */
  namedHeader(asked: readonly (string | number)[]): number {
    const hasNames = ({ cells }: SampleRow): boolean =>
      asked.length > 0 ? asked.every((name) => findColumn(name, cells) >= 0) : !!findEndpoints(cells)?.isCertain;
    for (const [at, row] of this.rows.slice(0, HEADER_WITHIN).entries()) {
      // "Flights from Oslo to Rome" is a title.
      const isProse = this.delimiter === ' ' && row.cells.length > this.usualLength && at + 1 < this.rows.length;
      if (hasNames(row) && !isProse) return at;
      if (row.cells.length >= this.usualLength && this.isData(at)) return -1;
    }
    return -1;
  }

  titles(): number {
    let count = 0;
    while (count < Math.min(HEADER_WITHIN, this.rows.length - 1) && this.isTitle(count)) count++;
    return count;
  }

  isHeader(at: number): boolean {
    const row = this.rows[at];
    const names = idsOf(row);
    const body = this.rows.slice(at + 1).filter((other) => !isSameRow(row, other));
    if (names.length < 2 || body.length === 0) return false;
    if (names.some(isNumber)) return isPandasDefault(row, body);
    if (areDefaultNames(row.cells) && !this.recurs(at)) {
      const stem = names[1].trim().replace(/\d+$/, '');
      if (!body.some((other) => idsOf(other).some((id) => id !== stem && id.replace(/\d+$/, '') === stem))) return true;
    }
    // Only a header leaves its first cell empty: the one above the row labels.
    if (row.cells[0] === '' && body.every(({ cells }) => cells[0] !== '') && !row.cells.some(isNumber)) return true;
    if (labelsMatrix(row, body)) return true;
    // A name may end in 1 or 2, but `n17` is an id.
    if (this.recurs(at) || names.some((name) => /([3-9]|\d\d)$/.test(name))) return false;
    if (share(body, (other) => idsOf(other).every(isNumber)) >= 0.9) return true;
    if (row.cells.some(isNumber)) return false;
    const isAboveNumbers = (name: string, column: number): boolean => {
      const values = body.map((other) => other.cells[column]).filter(Boolean);
      const isEnough = column >= 2 || values.length >= 4;
      return name !== '' && !MISSING_VALUE.test(name) && isEnough && share(values, isQuantity) >= 0.9;
    };
    if (row.cells.some(isAboveNumbers)) return true;
    const hasDigit = (text: string): boolean => /\d/.test(text);
    if (body.length >= 5 && !names.some(hasDigit) && body.every((other) => idsOf(other).every(hasDigit))) return true;
    return soundsLikeHeader(row, body);
  }

  /** The row would be the graph's only lone edge between two words, as far as the sample shows. */
  standsApart(at: number): boolean {
    const row = this.rows[at];
    const couldBePandas = this.delimiter === ',' && this.rows.length - at > 10 && countsColumns(row);
    if (couldBePandas && row.cells.length > 2) return true;
    if (couldBePandas)
      return !this.rows.slice(at + 1).some((other) => idsOf(other).some((id) => id === '0' || id === '1'));
    if (this.rows.length - at < 3 || row.cells.some(isNumber) || this.recurs(at)) return false;
    return idsOf(row).length === 2 && idsOf(row).every((id) => /\p{L}{2}/u.test(id) && !/\d\d|[@/]/.test(id));
  }

  private isTitle(at: number): boolean {
    const row = this.rows[at];
    const { length } = filledCells(row);
    if (
      this.delimiter === ' ' &&
      length > Math.max(3, this.usualLength) &&
      row.cells.some((cell) => /\p{L}/u.test(cell))
    ) {
      return !idsOf(row).every((id) => isNumber(id) || this.isSeenAfter(at, id));
    }
    if (this.isData(at)) return false;
    if (length < 2) return true;
    if (this.delimiter === ' ' && length > this.usualLength) return !isQuantity(row.cells[2]) || this.isSetOff(at);
    return this.isHeader(at + 1) || (this.isSetOff(at) && !this.isHeader(at));
  }

  /** A gap follows the row, and none follows the next. */
  private isSetOff(at: number): boolean {
    const [row, next, third] = this.rows.slice(at, at + 3);
    return third !== undefined && next.line > row.nextLine && third.line === next.nextLine && !this.isAlike(row, next);
  }

  private isAlike(row: SampleRow, next: SampleRow): boolean {
    const shape = ({ cells }: SampleRow): string => cells.map((cell) => (/\d/.test(cell) ? 'n' : 't')).join('');
    return shape(row) === shape(next);
  }

  private isData(at: number): boolean {
    return idsOf(this.rows[at]).every(isNumber) || this.recurs(at);
  }

  private recurs(at: number): boolean {
    return idsOf(this.rows[at]).some((id) => this.isSeenAfter(at, id));
  }

  private isSeenAfter(at: number, id: string): boolean {
    const row = this.rows[at];
    return this.rows.some((other, i) => i > at && other.cells.includes(id) && !isSameRow(row, other));
  }
}

const isSameRow = (a: SampleRow, b: SampleRow): boolean =>
  a.cells.length === b.cells.length && a.cells.every((cell, i) => cell === b.cells[i]);

const isQuantity = (text: string): boolean => isNumber(text) || /^\d{4}-\d\d-\d\d/.test(text);

/** The columns are named after the rows. */
const labelsMatrix = ({ cells }: SampleRow, body: readonly SampleRow[]): boolean =>
  cells.length > 3 &&
  cells.slice(1, 4).every((name, i) => name === body[i]?.cells[0] && isNumber(body[i].cells[1] ?? ''));

const countsColumns = (row: SampleRow): boolean =>
  filledCells(row)
    .filter((cell) => cell !== 'Unnamed: 0')
    .every((cell, i) => cell === String(i));

/** A data frame with no column names is saved under `0,1`, or with its index, under `,0,1`. */
function isPandasDefault(row: SampleRow, body: readonly SampleRow[]): boolean {
  if (!countsColumns(row)) return false;
  if (!isNumber(row.cells[0])) return body.every((other) => other.cells[0] !== '');
  // pandas writes every value of a column of floats with a point, so a bare 2 above them is a name.
  const isAboveOthers = (_: string, column: number): boolean =>
    body.every(({ cells }) => !/^(-?\d+)?$/.test(cells[column] ?? ''));
  const isAboveIds =
    row.cells.slice(0, 2).some(isAboveOthers) &&
    !body.some((other) => idsOf(other).some((id) => id === '0' || id === '1'));
  return (
    body.length >= 3 &&
    (isAboveIds ||
      (body.length >= 10 &&
        row.cells.length > 2 &&
        isAboveOthers('', 2) &&
        body.some(({ cells }) => cells[2].endsWith('.0'))))
  );
}

/** `user,friend` or `gene1,gene2`, above ids that are not built the same way. */
function soundsLikeHeader(row: SampleRow, body: readonly SampleRow[]): boolean {
  const pair = findEndpoints(row.cells);
  const names = pair ? [row.cells[pair.source], row.cells[pair.target]] : idsOf(row);
  const words = new Set(names.flatMap(wordsOf).filter((word) => /\p{L}/u.test(word)));
  if (
    share(body, (other) =>
      idsOf(other)
        .flatMap(wordsOf)
        .some((word) => words.has(word)),
    ) > 0.2
  )
    return false;
  return pair ? [...words].some((word) => word.length > 2) : names.every(soundsLikeColumn);
}
