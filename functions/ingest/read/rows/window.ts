import { isUtf8 } from 'node:buffer';
import { MOST_LINE_BYTES } from '../limits.ts';

export const LF = 10;
export const CR = 13;
/** Lets a hot loop read a whole word at the last byte. */
const SLACK = 16;

/**
 * A stream of text, seen through one reused buffer. `bytes` holds whole lines from `at` up to `limit`, and the last of
 * them is ended even if the file's is not, so a loop over a line needs no bounds check.
 */
export class TextWindow {
  bytes: Buffer = Buffer.allocUnsafeSlow(SLACK);
  /** The same bytes. */
  words = new DataView(this.bytes.buffer);
  at = 0;
  limit = 0;
  /** Rows that start here or later are for the next refill, or the next piece. */
  stop = 0;
  /** Lines before `at`, from where reading began. */
  line = 0;
  /** Nothing follows `limit`. */
  isLast = false;
  private filled = 0;
  private base = 0;
  private end = 0;
  private validity?: boolean;
  private chunks?: AsyncIterator<Uint8Array>;

  /** Starts on a stream that begins at offset `from`, to read the rows that start before `to`. */
  open(chunks: AsyncIterable<Uint8Array>, from: number, to: number): void {
    this.chunks = chunks[Symbol.asyncIterator]();
    this.at = this.limit = this.stop = this.filled = this.line = 0;
    this.base = from;
    this.end = to;
    this.isLast = false;
  }

  async close(): Promise<void> {
    await this.chunks?.return?.();
  }

  get offset(): number {
    return this.base + this.at;
  }

  get isDone(): boolean {
    return this.offset >= this.end || (this.isLast && this.at >= this.limit);
  }

  /** True when every line in view is valid UTF-8, so that no id needs a check of its own. */
  get isUtf8(): boolean {
    this.validity ??= isUtf8(this.bytes.subarray(0, this.limit));
    return this.validity;
  }

  /** Drops what has been read, and brings at least one more line into view. False if that line is too long. */
  async refill(): Promise<boolean> {
    this.bytes.copyWithin(0, this.at, this.filled);
    this.base += this.at;
    this.filled -= this.at;
    this.limit -= this.at;
    this.at = 0;
    this.validity = undefined;
    const before = this.limit;
    while (this.limit === before && !this.isLast) {
      if (this.filled - before > MOST_LINE_BYTES + 1) return false;
      const { done, value } = await (this.chunks as AsyncIterator<Uint8Array>).next();
      if (done) this.finish();
      else this.append(value);
    }
    if (this.limit > before && endOfLine(this.bytes, before) - before > MOST_LINE_BYTES) return false;
    this.stop = Math.max(0, Math.min(this.limit, this.end - this.base));
    return true;
  }

  skipLine(): void {
    this.at = nextLine(this.bytes, this.at, this.limit);
    this.line++;
  }

  private append(chunk: Uint8Array): void {
    const from = Math.max(this.limit, this.filled - 1);
    if (this.filled + chunk.length + SLACK > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(Math.ceil(1.25 * (this.filled + chunk.length)) + SLACK);
      this.bytes.copy(larger, 0, 0, this.filled);
      this.bytes = larger;
      this.words = new DataView(larger.buffer);
    }
    const { bytes } = this;
    bytes.set(chunk, this.filled);
    this.filled += chunk.length;
    // A CR at the very end may be half of a CRLF.
    let last = this.filled - (bytes[this.filled - 1] === CR ? 2 : 1);
    while (last >= from && bytes[last] !== LF && bytes[last] !== CR) last--;
    if (last >= from) this.limit = last + 1;
  }

  private finish(): void {
    if (this.filled > this.limit) this.bytes[this.filled++] = LF;
    this.bytes[this.filled] = 0;
    this.limit = this.filled;
    this.isLast = true;
  }
}

export function endOfLine(bytes: Uint8Array, from: number): number {
  let at = from;
  while (bytes[at] !== LF && bytes[at] !== CR) at++;
  return at;
}

/** Where the line after the one at `at` starts. */
export function nextLine(bytes: Uint8Array, at: number, limit: number): number {
  const end = endOfLine(bytes, at);
  return bytes[end] === CR && end + 1 < limit && bytes[end + 1] === LF ? end + 2 : end + 1;
}
