import { PART_BYTES } from '../engine/billing.ts';
import type { Column, Task } from '../engine/contract.ts';
import { MB } from '../engine/memory.ts';
import { byteLength } from '../engine/store.ts';
import type { Ids } from '../graph/ids.ts';

const COMMA = 44;
const QUOTE = 34;
const LINE_FEED = 10;
const CHUNK_BYTES = MB;
const MOST_PART_BYTES = 64 * MB;
/** A task's first parts each go up in one request. Later ones are larger, so that a huge table has few files. */
const FIRST_PARTS = { count: 8, bytes: PART_BYTES - MB / 2 };
/** Room for any number and the separator after it. */
const NUMBER_BYTES = 32;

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

/**
 * Writes one task's rows of a result table as CSV, straight to bytes. Write a row's cells and call `endRow`;
 * `await flush()` whenever `isFull`; `await close()` at the end. Every part begins with the header.
 * Parts go up while later ones are written, and hold no more than an eighth of the task's memory meanwhile.
 */
export class TableWriter {
  private chunks: Uint8Array[] = [];
  private buffer = Buffer.allocUnsafeSlow(1 << 14);
  private at = 0;
  private partBytes = 0;
  private rows = 0;
  private parts = 0;
  private partLimit: number;
  private uploads: Promise<void>[] = [];
  private uploadBytes = 0;

  constructor(
    private readonly task: Pick<Task, 'memory' | 'isFirst' | 'writePart'>,
    private readonly table: string,
    private readonly columns: readonly Column[],
  ) {
    this.partLimit = Math.min(FIRST_PARTS.bytes, task.memory / 8);
  }

  get isFull(): boolean {
    return this.partBytes + this.at >= this.partLimit;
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

  async flush(): Promise<void> {
    const header = Buffer.from(`${this.columns.map((column) => csvField(column.name)).join(',')}\n`);
    const chunks = [header, ...this.chunks, this.buffer.subarray(0, this.at)];
    const upload = this.task.writePart({ table: this.table, columns: this.columns, rows: this.rows, chunks });
    // A failure is thrown by `finishUploads`.
    upload.catch(() => undefined);
    this.uploads.push(upload);
    this.uploadBytes += byteLength(chunks);
    this.buffer = Buffer.allocUnsafeSlow(this.buffer.length);
    this.chunks = [];
    this.at = 0;
    this.partBytes = 0;
    this.rows = 0;
    const room = this.task.memory / 8;
    if (++this.parts === FIRST_PARTS.count) this.partLimit = Math.min(MOST_PART_BYTES, room);
    if (this.uploadBytes + this.partLimit > room) await this.finishUploads();
  }

  /** The first task writes a part even with no rows, so that an empty table still has its header. */
  async close(): Promise<void> {
    if (this.rows > 0 || (this.task.isFirst && this.parts === 0)) await this.flush();
    await this.finishUploads();
  }

  private async finishUploads(): Promise<void> {
    await Promise.all(this.uploads);
    this.uploads = [];
    this.uploadBytes = 0;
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
    this.partBytes += this.at;
    this.buffer = Buffer.allocUnsafeSlow(Math.max(bytes, Math.min(CHUNK_BYTES, 4 * this.buffer.length)));
    this.at = 0;
  }
}
