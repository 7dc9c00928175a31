import { grown } from '../../../graph/arrays.ts';
import { textOf } from '../bytes/encodings.ts';
import type { Dialect } from '../layout.ts';
import { MOST_FIELDS, MOST_LINE_BYTES } from '../limits.ts';
import { CR, endOfLine, LF, nextLine } from './window.ts';

const TAB = 9;
const SPACE = 32;
const QUOTE = 34;
const HASH = 35;
const SLASH = 47;
const BACKSLASH = 92;
const BRACE = 123;
const END_OF_DOS_FILE = 26;

/** A quoted field runs on past the text in view. */
export const INCOMPLETE = -1;
const UNCLOSED = -2;
const UNCLOSED_QUOTE = 'a quoted field is not closed. Close it, and double any quote inside it';
const TOO_MANY_FIELDS = `the row has more than ${MOST_FIELDS} fields, which is the limit. Write one edge a line`;

/** Splits one row at a time into fields, without their quotes and the spaces around them. It allocates nothing. */
export class Fields {
  /** Field i is `bytes[starts[i]]` up to `bytes[ends[i]]`. */
  bytes: Buffer = Buffer.alloc(0);
  starts: Int32Array = new Int32Array(16);
  ends: Int32Array = new Int32Array(16);
  /** Empty fields at the end of a row do not count, so a blank row has none. Nor has a comment. */
  count = 0;
  /** As `count`, but with them. */
  width = 0;
  /** The lines that the row takes. */
  lines = 1;
  /** Where the comment's mark is, or -1. */
  commentAt = -1;
  /** Why the row cannot be split. It is then just its first line. */
  fault?: string;

  private readonly delimiter: number;
  /** Only of a delimiter of several bytes. */
  private readonly long?: Buffer;
  private readonly quote: number;
  private readonly isSpaced: boolean;
  private readonly endsField = new Uint8Array(256);
  private readonly isPadding = new Uint8Array(256);
  private readonly startsComment = new Uint8Array(256);
  /** For each field, the byte that escapes quotes in it, or 0. */
  private escapes: Uint8Array = new Uint8Array(16);
  private escape = 0;
  private unescaped: Buffer = Buffer.alloc(0);

  constructor({ delimiter, comments, isUnquoted }: Dialect) {
    this.quote = isUnquoted ? -1 : QUOTE;
    const spelt = Buffer.from(delimiter);
    this.delimiter = spelt[0];
    if (spelt.length > 1) this.long = spelt;
    this.isSpaced = this.delimiter === SPACE;
    for (const byte of [LF, CR, this.delimiter, this.isSpaced ? TAB : LF]) this.endsField[byte] = 1;
    for (const byte of [SPACE, this.delimiter === TAB ? SPACE : TAB, END_OF_DOS_FILE]) this.isPadding[byte] = 1;
    for (const mark of comments) if (mark !== delimiter) this.startsComment[mark.charCodeAt(0)] = 1;
  }

  /** Splits the row at `from`, in whole lines up to `limit`. Returns where the next row starts, or `INCOMPLETE`. */
  split(bytes: Buffer, from: number, limit: number, isLast: boolean): number {
    const { isPadding, isSpaced } = this;
    this.bytes = bytes;
    this.count = 0;
    this.lines = 1;
    this.commentAt = -1;
    this.fault = undefined;
    // Files that were joined end to end have a byte-order mark at each joint.
    let at = from;
    while (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) at += 3;
    while (isPadding[bytes[at]]) at++;
    if (this.startsComment[bytes[at]] && (bytes[at] !== SLASH || bytes[at + 1] === SLASH)) {
      this.commentAt = at;
      return nextLine(bytes, at, limit);
    }

    let anyEscape = 0;
    for (let field = 0; ; field++) {
      if (field === MOST_FIELDS) return this.giveUp(TOO_MANY_FIELDS, from, limit);
      if (field === this.starts.length) this.grow();
      let start = at;
      let end = -1;
      this.escapes[field] = 0;
      if (bytes[at] === this.quote) {
        const close = this.closingQuote(bytes, at, Math.min(limit, from + MOST_LINE_BYTES));
        if (close === INCOMPLETE && !isLast && limit < from + MOST_LINE_BYTES) return INCOMPLETE;
        if (close >= 0) {
          for (start = ++at; at < close; at++) {
            if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) this.lines++;
          }
          end = at++;
          this.escapes[field] = this.escape;
          anyEscape |= this.escape;
          if (!isSpaced) while (isPadding[bytes[at]]) at++;
        } else if (!this.isQuotedWord(bytes, at)) {
          return this.giveUp(UNCLOSED_QUOTE, from, limit);
        }
      }
      if (end < 0) {
        if (field === 2 && bytes[at] === BRACE) at = this.afterDictionary(bytes, at);
        else if (field >= 2 && bytes[at] === HASH && isSpaced && this.startsComment[HASH])
          start = at = endOfLine(bytes, at);
        else at = this.endOfField(bytes, at);
        for (end = at; end > start && isPadding[bytes[end - 1]]; ) end--;
      }
      this.starts[field] = start;
      this.ends[field] = end;
      if (end > start) this.count = field + 1;
      this.width = field + 1;
      if (bytes[at] === LF || bytes[at] === CR) break;
      for (at += this.long?.length ?? 1; isPadding[bytes[at]]; ) at++;
    }
    if (anyEscape) this.unescape(from, at);
    return bytes[at] === CR && at + 1 < limit && bytes[at + 1] === LF ? at + 2 : at + 1;
  }

  text(field: number): string {
    return field < this.count ? textOf(this.bytes, this.starts[field], this.ends[field]) : '';
  }

  texts(most = this.count): string[] {
    return Array.from({ length: Math.min(most, this.count) }, (_, field) => this.text(field));
  }

  dropFirst(): void {
    this.starts.copyWithin(0, 1, this.count);
    this.ends.copyWithin(0, 1, this.count);
    this.count--;
  }

  private endOfField(bytes: Buffer, from: number): number {
    const { endsField, long } = this;
    for (let at = from; ; at++) {
      while (!endsField[bytes[at]]) at++;
      if (!long || bytes[at] !== long[0]) return at;
      let same = 1;
      while (same < long.length && bytes[at + same] === long[same]) same++;
      if (same === long.length) return at;
    }
  }

  private giveUp(fault: string, from: number, limit: number): number {
    this.fault = fault;
    this.count = 0;
    this.lines = 1;
    return nextLine(this.bytes, from, limit);
  }

  /** Quotes inside a field are doubled, or failing that, follow a backslash as Spark writes them. */
  private closingQuote(bytes: Buffer, open: number, limit: number): number {
    this.escape = 0;
    let at = open + 1;
    for (; at < limit; at++) {
      if (bytes[at] !== QUOTE) continue;
      if (bytes[at + 1] !== QUOTE) break;
      // `\""` is an escaped quote and the closing one, if the field can end there and the line does not close it again.
      const mayClose = this.escape === 0 && bytes[at - 1] === BACKSLASH && this.isFieldEnd(bytes, at + 2);
      if (mayClose && !hasOddQuotes(bytes, at + 2)) break;
      this.escape = QUOTE;
      at++;
    }
    if (at >= limit) return INCOMPLETE;
    if (this.isFieldEnd(bytes, at + 1)) return at;
    this.escape = BACKSLASH;
    return this.closesOnLine(bytes, open);
  }

  /** The closing quote of a field with backslash escapes. */
  private closesOnLine(bytes: Buffer, open: number): number {
    for (let at = open + 1; bytes[at] !== LF && bytes[at] !== CR; at++) {
      if (bytes[at] === QUOTE) return this.isFieldEnd(bytes, at + 1) ? at : UNCLOSED;
      if (bytes[at] === BACKSLASH && (bytes[at + 1] === QUOTE || bytes[at + 1] === BACKSLASH)) at++;
    }
    return UNCLOSED;
  }

  private isFieldEnd(bytes: Buffer, from: number): boolean {
    let at = from;
    if (!this.isSpaced) while (this.isPadding[bytes[at]]) at++;
    return this.endsField[bytes[at]] === 1 && this.endOfField(bytes, at) === at;
  }

  /** As in `"Weird Al" Yankovic`, from a writer that never quotes: the quotes are part of the text. */
  private isQuotedWord(bytes: Buffer, open: number): boolean {
    let quotes = 0;
    for (let at = open, end = this.endOfField(bytes, open); at < end; at++) if (bytes[at] === QUOTE) quotes++;
    return quotes % 2 === 0;
  }

  /** NetworkX writes a dictionary of attributes last, unquoted, delimiters and all. */
  private afterDictionary(bytes: Buffer, open: number): number {
    const end = endOfLine(bytes, open);
    let last = end - 1;
    while (this.isPadding[bytes[last]]) last--;
    if (bytes[last] === BRACE + 2 && (bytes[open + 1] === QUOTE || bytes[open + 1] === 39)) return end;
    return this.endOfField(bytes, open);
  }

  /** Works on a copy of the row, since the same text may be split again. */
  private unescape(from: number, to: number): void {
    if (this.unescaped.length < to - from) this.unescaped = Buffer.allocUnsafeSlow(2 * (to - from));
    const { bytes, unescaped, starts, ends } = this;
    for (let field = 0, length = 0; field < this.count; field++) {
      const mark = this.escapes[field];
      const start = length;
      for (let at = starts[field]; at < ends[field]; at++) {
        if (mark !== 0 && bytes[at] === mark && (bytes[at + 1] === QUOTE || bytes[at + 1] === mark)) at++;
        unescaped[length++] = bytes[at];
      }
      starts[field] = start;
      ends[field] = length;
    }
    this.bytes = unescaped;
  }

  private grow(): void {
    this.starts = grown(this.starts, this.starts.length + 1);
    this.ends = grown(this.ends, this.starts.length);
    this.escapes = grown(this.escapes, this.starts.length);
  }
}

function hasOddQuotes(bytes: Uint8Array, from: number): boolean {
  let isOdd = false;
  for (let at = from; bytes[at] !== LF && bytes[at] !== CR; at++) {
    if (bytes[at] === QUOTE && bytes[at - 1] !== BACKSLASH) isOdd = !isOdd;
  }
  return isOdd;
}
