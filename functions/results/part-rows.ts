import type { Column } from '../engine/contract.ts';

const COMMA = 44;
const QUOTE = 34;
const LINE_FEED = 10;
const MOST_EXACT_DIGITS = 15;

/** A cursor over one CSV part, which starts before its first row. Cells are exact: nothing is trimmed or guessed. */
export class PartRows {
  /** Cell i of the row in hand is `bytes[starts[i]]` up to `bytes[ends[i]]`, without its quotes. */
  readonly bytes: Buffer;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  private at = 0;

  /** Quotes are undone in place, so the part is the cursor's own. */
  constructor(part: Uint8Array, width: number) {
    this.bytes = Buffer.from(part.buffer, part.byteOffset, part.length);
    this.starts = new Int32Array(width);
    this.ends = new Int32Array(width);
    this.next();
  }

  /** Where the next row starts. */
  get offset(): number {
    return this.at;
  }

  /** Moves to the next row. False when there is none. */
  next(): boolean {
    const { bytes, starts, ends } = this;
    let { at } = this;
    if (at >= bytes.length) return false;
    for (let cell = 0; cell < starts.length; cell++, at++) {
      starts[cell] = at;
      if (bytes[at] === QUOTE) {
        let end = at++;
        for (; at < bytes.length && (bytes[at] !== QUOTE || bytes[++at] === QUOTE); at++) bytes[end++] = bytes[at];
        ends[cell] = end;
      } else {
        while (at < bytes.length && bytes[at] !== COMMA && bytes[at] !== LINE_FEED) at++;
        ends[cell] = at;
      }
    }
    this.at = at;
    return true;
  }

  isEmpty(column: number): boolean {
    return this.starts[column] === this.ends[column];
  }

  /** Of a cell that `CsvWriter` spelled from a number. NaN for one that is empty. */
  number(column: number): number {
    const { bytes } = this;
    const end = this.ends[column];
    let at = this.starts[column];
    if (at === end) return Number.NaN;
    let whole = 0;
    if (end - at <= MOST_EXACT_DIGITS)
      for (; at < end && bytes[at] >= 48 && bytes[at] <= 57; at++) whole = 10 * whole + bytes[at] - 48;
    return at === end ? whole : Number(this.text(column));
  }

  /** Ids, and whole numbers past 2^53, are strings. An empty cell is null. */
  value(column: number, type: Column['type']): string | number | null {
    if (this.isEmpty(column)) return null;
    if (type === 'text') return this.text(column);
    const number = this.number(column);
    return type === 'integer' && !Number.isSafeInteger(number) ? this.text(column) : number;
  }

  /** Makes a string, so it is for messages and short tables. */
  text(column: number): string {
    return this.bytes.toString('utf8', this.starts[column], this.ends[column]);
  }
}
