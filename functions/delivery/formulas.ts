/** Finds the ids in a result table that a spreadsheet would run as formulas, and can make them plain text. */
import type { Column } from '../engine/contract.ts';
import { endOfRows } from '../results/csv-writer.ts';

const LF = 10;
const SPACE = 32;
const QUOTE = 34;
const COMMA = 44;
const APOSTROPHE = Uint8Array.of(39);
/** The first bytes of `= + - @`, a tab, a carriage return, and the full-width forms of the first four. */
const TRIGGERS = [61, 43, 45, 64, 9, 13, 0xef];
const FORMULA = /^[\t\r]|^ *[=+\-@＝＋－＠]/;
const SIGNED_NUMBER = /^[+-]\d+(\.\d+)?$/;
const EXAMPLE_LENGTH = 40;

/** A filter over the bytes of one CSV table, cut into chunks anywhere. Every row must end in a line feed. */
export class FormulaFilter {
  /** Cells that are formulas, and the first of them. */
  count = 0;
  example?: string;
  private readonly isText: readonly boolean[];
  private readonly lastText: number;
  private unfinished: Buffer = Buffer.alloc(0);

  /** With `neutralise`, each such cell gets an apostrophe before it. */
  constructor(
    columns: readonly Column[],
    private readonly neutralise = false,
  ) {
    this.isText = columns.map((column) => column.type === 'text');
    this.lastText = this.isText.lastIndexOf(true);
  }

  /** The rows that the chunk completes. Where nothing changes, they are a view of the chunk. */
  push(chunk: Uint8Array): Uint8Array {
    if (this.lastText < 0) return chunk;
    const view = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    const bytes = this.unfinished.length > 0 ? Buffer.concat([this.unfinished, view]) : view;
    const rows = bytes.subarray(0, endOfRows(bytes));
    this.unfinished = Buffer.from(bytes.subarray(rows.length));
    const starts = mayHoldFormula(rows) ? this.findFormulas(rows) : [];
    if (starts.length === 0) return rows;
    const parts = starts.flatMap((start, i) => [rows.subarray(starts[i - 1] ?? 0, start), APOSTROPHE]);
    return Buffer.concat([...parts, rows.subarray(starts.at(-1))]);
  }

  /** What to tell the user about the table, if anything. */
  warning(file: string): string | undefined {
    if (this.count === 0) return undefined;
    const cells = `${this.count} ${this.count === 1 ? 'cell' : 'cells'} in ${file}, such as ${JSON.stringify(this.example)},`;
    return this.neutralise
      ? `${cells} got a leading ' so that a spreadsheet will not run a formula.`
      : `${cells} would run as a formula in a spreadsheet. Use --spreadsheet-safe before you open it in one.`;
  }

  /** Counts the formulas, and returns where those to neutralise start. */
  private findFormulas(rows: Buffer): number[] {
    const starts: number[] = [];
    for (let at = 0, column = 0; at < rows.length; at++) {
      const isQuoted = rows[at] === QUOTE;
      const start = isQuoted ? at + 1 : at;
      if (isQuoted) at = closingQuote(rows, at) + 1;
      // Numbers are never quoted, so only a text column can hide a line feed.
      if (column > this.lastText) at = rows.indexOf(LF, at);
      while (rows[at] !== COMMA && rows[at] !== LF) at++;
      if (this.isText[column] && (rows[start] === SPACE || TRIGGERS.includes(rows[start]))) {
        const id = rows.toString('utf8', start, isQuoted ? at - 1 : at);
        if (FORMULA.test(id) && !SIGNED_NUMBER.test(id)) {
          this.count++;
          this.example ??= id.replaceAll('""', '"').slice(0, EXAMPLE_LENGTH);
          if (this.neutralise) starts.push(start);
        }
      }
      column = rows[at] === LF ? 0 : column + 1;
    }
    return starts;
  }
}

/** Searches by `indexOf`, which passes over a table of harmless ids at the speed of memory. */
function mayHoldFormula(rows: Buffer): boolean {
  for (const trigger of TRIGGERS) {
    for (let at = rows.indexOf(trigger); at >= 0; at = rows.indexOf(trigger, at + 1)) {
      const before = at === 0 ? LF : rows[at - 1];
      if (before === LF || before === COMMA || before === QUOTE || before === SPACE) return true;
    }
  }
  return false;
}

/** Returns -1 if the field does not close. */
function closingQuote(bytes: Buffer, open: number): number {
  let at = bytes.indexOf(QUOTE, open + 1);
  while (at >= 0 && bytes[at + 1] === QUOTE) at = bytes.indexOf(QUOTE, at + 2);
  return at;
}
