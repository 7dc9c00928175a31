/**
 * Reads a table's rows as bytes, a part at a time:
 *
 *     for await (const rows of readRows(task, table, partsFor(table, task.index, tasks))) {
 *       while (rows.next()) total += rows.number(1);
 *     }
 */
import type { Reader } from '../engine/contract.ts';
import { readAhead } from '../engine/read-ahead.ts';
import { parseNumber, parsePlainNumber } from '../ingest/read/rows/numbers.ts';
import { readPart } from '../results/part.ts';
import type { Table } from './table.ts';

const COMMA = 44;
const QUOTE = 34;
const LINE_FEED = 10;
const POINT = 46;
const INFINITE = /^([+-]?)inf(inity)?$/i;

/** A cursor over one part, which starts before its first row. Cells are exact: nothing is trimmed or guessed. */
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

  /** NaN for a cell that is empty or no number. `Infinity` is a number. */
  number(column: number): number {
    if (this.isEmpty(column)) return Number.NaN;
    const plain = parsePlainNumber(this.bytes, this.starts[column], this.ends[column], POINT);
    if (!Number.isNaN(plain)) return plain;
    const text = this.text(column);
    const infinite = INFINITE.exec(text);
    return infinite ? Number(`${infinite[1]}Infinity`) : parseNumber(text, undefined);
  }

  /** Makes a string, so it is for messages and short tables. */
  text(column: number): string {
    return this.bytes.toString('utf8', this.starts[column], this.ends[column]);
  }
}

/** The parts that fall to one of several tasks. Some tasks may get none. */
export function partsFor({ parts }: Table, task: number, tasks: number): readonly string[] {
  return parts.filter((_, at) => at % tasks === task);
}

/** Holds two parts at most, and checks each against its checksum. */
export async function* readRows(reader: Reader, table: Table, parts = table.parts): AsyncGenerator<PartRows> {
  for await (const part of readAhead(parts, (key) => readPart(reader.store, key), 1)) {
    yield new PartRows(part, table.columns.length);
  }
}
