import type { Column } from '../engine/contract.ts';
import { MB } from '../engine/memory.ts';
import type { Ids } from '../graph/ids.ts';
import { areNumbers, type Cells, NUMBER_BYTES, spellRows } from './spelling.ts';

const COMMA = 44;
const QUOTE = 34;
const LINE_FEED = 10;
const CHUNK_BYTES = MB;

export function csvField(text: string): string {
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Where the last whole row ends: after the last line feed that is outside quotes. */
export function endOfRows(bytes: Buffer): number {
  let quotes = 0;
  for (let at = bytes.indexOf(QUOTE); at >= 0; at = bytes.indexOf(QUOTE, at + 1)) quotes++;
  let end = bytes.length;
  for (; end > 0 && (bytes[end - 1] !== LINE_FEED || quotes % 2 === 1); end--) if (bytes[end - 1] === QUOTE) quotes--;
  return end;
}

/** Spells a 32-bit integer that is not negative, and returns where it ends. */
export function writeDigits(bytes: Uint8Array, start: number, value: number): number {
  let end = start + 1;
  for (let bound = 10; bound <= value; bound *= 10) end++;
  for (let at = end - 1, rest = value; at >= start; at--) {
    const tens = (rest / 10) | 0;
    bytes[at] = 48 + rest - 10 * tens;
    rest = tens;
  }
  return end;
}

/** Spells rows as CSV, straight to bytes. Write a row's cells and call `endRow`. */
export class CsvWriter {
  protected rows = 0;
  private chunks: Uint8Array[] = [];
  private chunkBytes = 0;
  private buffer = Buffer.allocUnsafeSlow(1 << 14);
  private at = 0;

  constructor(protected readonly columns: readonly Column[]) {}

  protected get heldBytes(): number {
    return this.chunkBytes + this.at;
  }

  /** Id i of the list, byte for byte. A negative i leaves the cell empty. */
  id({ codes, offsets, bytes }: Ids, i: number): void {
    if (i < 0) {
      this.text('');
    } else if (codes[i] >= 0) {
      this.number(codes[i]);
    } else {
      this.bytes(bytes, offsets[~codes[i]], offsets[~codes[i] + 1]);
    }
  }

  /** The shortest spelling that reads back as the same number. */
  number(value: number): void {
    this.makeRoom(NUMBER_BYTES);
    const { buffer } = this;
    if (value >= 0 && value === (value | 0)) {
      this.at = writeDigits(buffer, this.at, value | 0);
    } else {
      const text = String(value);
      for (let i = 0; i < text.length; i++) buffer[this.at++] = text.charCodeAt(i);
    }
    buffer[this.at++] = COMMA;
  }

  /** For the odd cell that is neither an id nor a number. */
  text(value: string): void {
    const field = csvField(value);
    this.makeRoom(3 * field.length + 1);
    this.at += field === '' ? 0 : this.buffer.write(field, this.at);
    this.buffer[this.at++] = COMMA;
  }

  endRow(): void {
    this.buffer[this.at - 1] = LINE_FEED;
    this.rows++;
  }

  /** Whole rows, given by columns of one length. */
  addRows(columns: readonly Cells[]): void {
    const rows = columns[0].values.length;
    if (!areNumbers(columns)) {
      for (let row = 0; row < rows; row++) this.addRow(columns, row);
      return;
    }
    spellRows(columns, (text) => {
      this.makeRoom(text.length);
      this.buffer.set(text, this.at);
      this.at += text.length;
    });
    this.rows += rows;
  }

  /** Hands over the rows so far, after a header, and starts again. */
  take(): { rows: number; chunks: Uint8Array[] } {
    const header = Buffer.from(`${this.columns.map((column) => csvField(column.name)).join(',')}\n`);
    const taken = { rows: this.rows, chunks: [header, ...this.chunks, this.buffer.subarray(0, this.at)] };
    this.buffer = Buffer.allocUnsafeSlow(this.buffer.length);
    this.chunks = [];
    this.at = 0;
    this.chunkBytes = 0;
    this.rows = 0;
    return taken;
  }

  private addRow(columns: readonly Cells[], row: number): void {
    for (let c = 0; c < columns.length; c++) {
      const { values, ids } = columns[c];
      if (ids) this.id(ids, values[row]);
      else this.number(values[row]);
    }
    this.endRow();
  }

  private bytes(bytes: Uint8Array, start: number, end: number): void {
    this.makeRoom(2 * (end - start) + 3);
    const { buffer } = this;
    let at = this.at;
    let isPlain = true;
    for (let i = start; i < end; i++) {
      const byte = bytes[i];
      if (byte <= COMMA && (byte === COMMA || byte === QUOTE || byte === LINE_FEED || byte === 13)) isPlain = false;
      buffer[at++] = byte;
    }
    if (!isPlain) {
      at = this.at;
      buffer[at++] = QUOTE;
      for (let i = start; i < end; i++) {
        if (bytes[i] === QUOTE) buffer[at++] = QUOTE;
        buffer[at++] = bytes[i];
      }
      buffer[at++] = QUOTE;
    }
    buffer[at++] = COMMA;
    this.at = at;
  }

  private makeRoom(bytes: number): void {
    if (this.at + bytes <= this.buffer.length) return;
    this.chunks.push(this.buffer.subarray(0, this.at));
    this.chunkBytes += this.at;
    this.buffer = Buffer.allocUnsafeSlow(Math.max(bytes, Math.min(CHUNK_BYTES, 4 * this.buffer.length)));
    this.at = 0;
  }
}
