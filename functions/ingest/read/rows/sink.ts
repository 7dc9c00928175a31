import { isUtf8 } from 'node:buffer';
import { parseIntegerId } from '../../../graph/ids.ts';
import type { RowCollector } from '../../row-collector.ts';
import { fromWindows1252, UNMARKED } from '../bytes/encodings.ts';
import type { WeightColumn } from '../layout.ts';
import { MOST_ID_BYTES } from '../limits.ts';
import type { Fields } from './fields.ts';
import { attributePattern, isAmbiguous, parseNumber, parsePlainNumber } from './numbers.ts';
import type { TextWindow } from './window.ts';

/** What a piece may meet that the user must hear of. `fatal` is a bad row that `--skip-bad-rows` cannot pass. */
export type Remark =
  | 'bad'
  | 'fatal'
  | 'legacy'
  | 'oddId'
  | 'commentLike'
  | 'repeatedHeader'
  | 'directedRow'
  | 'noWeight'
  | 'binaryId'
  | 'hexLikeId';

/** How often a thing was met, and where first. */
export interface Tally {
  count: number;
  readonly file: number;
  /** Counts from 0, and in a piece's report, from where the piece began to read the file. */
  readonly line: number;
  /** The line is a document's, and counts from its first in any report. */
  readonly isAbsolute?: boolean;
  readonly text: string;
}

export type Tallies = Partial<Record<Remark, Tally>>;

export interface Policy {
  readonly skipBadRows: boolean;
  readonly nonNegative: boolean;
  /** Rows that the file marks as undirected are added in both directions. */
  readonly mirrors: boolean;
}

/** What a sink carries over a pause. */
export interface SinkCounts {
  readonly tallies: Tallies;
  readonly examined: number;
  readonly mirrored: number;
  readonly filtered: number;
}

/** Reads rows from a window until it reaches `stop`, or needs more text. */
export interface RowReader {
  read(): void;
}

/** A value for a message: short, on one line, and harmless to a terminal. */
export const quoted = (text: string): string =>
  JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text).replace(/[\x7f-\x9f]/g, '?');

/** What programs write where a value is missing. */
const PLACEHOLDER = /^(nan|NaN|NULL|null|None|N\/A|n\/a|\\N|#[A-Z/0]+[!?]|#N\/A)$/;

/** Checks ids and weights on their way to the collector, and keeps count of what is wrong with them. */
export class RowSink {
  readonly tallies: Tallies = {};
  /** The index and the encoding of the file being read. */
  file = 0;
  encoding = UNMARKED;
  /** Whether the ids of its first rows were integers. */
  expectsIntegers = false;
  /** How many of the collector's text ids have been examined. */
  examined = 0;
  /** Reading must end: a row is bad, and bad rows are not being skipped. */
  isStopped = false;
  /** Rows that were added a second time, reversed. */
  mirrored = 0;
  /** Rows that `--where` left out. */
  filtered = 0;
  /** The line of the document that the row in hand was made from. */
  origin?: () => number;
  private prefixed = Buffer.alloc(0);
  private attribute?: RegExp;

  constructor(
    readonly collector: RowCollector,
    readonly window: TextWindow,
    readonly policy: Policy,
  ) {}

  get counts(): SinkCounts {
    return { tallies: this.tallies, examined: this.examined, mirrored: this.mirrored, filtered: this.filtered };
  }

  restore({ tallies, examined, mirrored, filtered }: SinkCounts): void {
    Object.assign(this.tallies, tallies);
    this.examined = examined;
    this.mirrored = mirrored;
    this.filtered = filtered;
  }

  remark(kind: Remark, text = '', line = this.window.line): void {
    this.tallies[kind] ??= {
      count: 0,
      file: this.file,
      text,
      line: this.origin?.() ?? line,
      isAbsolute: this.origin && true,
    };
    this.tallies[kind].count++;
  }

  /** Returns false, for a check to pass on. */
  reject(cause: string, kind: 'bad' | 'fatal' = 'bad'): false {
    this.remark(kind, cause);
    if (kind === 'fatal' || !this.policy.skipBadRows) this.isStopped = true;
    return false;
  }

  /** Whether the field is an id. Check all of a row before taking any `code`, or a bad row would leave a vertex. */
  checkId(fields: Fields, field: number, role: string, numbered: boolean): boolean {
    const { bytes } = fields;
    const start = fields.starts[field];
    const end = fields.ends[field];
    if (field >= fields.count || start === end) return this.reject(`the ${role} is empty. Fill it in`);
    if (numbered && vertexNumber(bytes, start, end) < 0) {
      return this.reject(`the ${role} ${quoted(fields.text(field))} is not a vertex number. Correct it`);
    }
    if (end - start > MOST_ID_BYTES) {
      return this.reject(`the ${role} is ${end - start} bytes long, and the limit is ${MOST_ID_BYTES}. Shorten it`);
    }
    if (bytes[start] === 0 || bytes[end - 1] === 0) {
      return this.reject(`the ${role} has a zero byte, so the file is damaged or mixes encodings. Save it again`);
    }
    if (this.encoding === UNMARKED || this.window.isUtf8 || isUtf8(bytes.subarray(start, end))) return true;
    return this.reject(
      `the ${role} ${quoted(fields.text(field))} is not UTF-8. Save the file in one encoding, or name it with --encoding`,
    );
  }

  /** The code of a checked id. */
  code(fields: Fields, field: number, numbered: boolean, prefix?: Buffer): number {
    let { bytes } = fields;
    let start = fields.starts[field];
    let end = fields.ends[field];
    if (numbered && !prefix) return vertexNumber(bytes, start, end);
    if (!this.window.isUtf8 && hasHighByte(bytes, start, end) && !isUtf8(bytes.subarray(start, end))) {
      const text = fromWindows1252(bytes, start, end);
      this.remark('legacy', text.slice(0, 100));
      bytes = Buffer.from(text);
      start = 0;
      end = bytes.length;
    }
    if (!prefix) {
      const code = this.collector.code(bytes, start, end);
      if (~code >= this.examined) this.examine(~code, this.window.line);
      return code;
    }
    if (this.prefixed.length < prefix.length + end - start) this.prefixed = Buffer.alloc(prefix.length + end - start);
    this.prefixed.set(prefix);
    let length = prefix.length;
    for (let at = start; at < end; at++) this.prefixed[length++] = bytes[at];
    return this.collector.code(this.prefixed, 0, length);
  }

  /** Looks at a text id that is new to the piece. It is kept, but the user hears of one that seems a mistake. */
  examine(id: number, line: number): void {
    this.examined = id + 1;
    if (this.tallies.oddId) return;
    const { bytes, offsets } = this.collector.textIds;
    const start = offsets[id];
    const end = offsets[id + 1];
    let at = bytes[start] === 45 ? start + 1 : start;
    while (at < end && bytes[at] >= 48 && bytes[at] <= 57) at++;
    const mayBePlaceholder = end - start <= 7 && 'Nn#\\'.includes(String.fromCharCode(bytes[start]));
    if (at === end || !(this.expectsIntegers || mayBePlaceholder)) return;
    const text = Buffer.from(bytes.subarray(start, Math.min(end, start + 200))).toString();
    if (PLACEHOLDER.test(text)) this.remark('oddId', `${quoted(text)} may stand for a missing value`, line);
    else if (this.expectsIntegers) this.remark('oddId', `${quoted(text)} is not an integer, as most ids are`, line);
  }

  /** The weight in a field, or NaN after rejecting the row. */
  weight(fields: Fields, field: number, column: WeightColumn): number {
    const isPresent = field < fields.count;
    const mark = column.decimal === 'comma' ? 44 : 46;
    const plain = isPresent ? parsePlainNumber(fields.bytes, fields.starts[field], fields.ends[field], mark) : -1;
    if (plain >= 0) return plain;

    let text = fields.text(field);
    if (column.inAttributes && (text === '' || text.startsWith('{'))) {
      this.attribute ??= attributePattern(column.name);
      text = this.attribute.exec(text)?.[1].trim() ?? '';
    }
    if (text === '' && column.optional) {
      this.remark('noWeight');
      return 1;
    }
    const value = parseNumber(text, column.decimal);
    if (!column.decimal && Number.isNaN(value) && isAmbiguous(text)) {
      const remedy = 'Say which with --decimal comma or --decimal point';
      this.reject(`the comma in the weight ${quoted(text)} may mark decimals or thousands. ${remedy}`, 'fatal');
      return Number.NaN;
    }
    return this.checkWeight(value, text, column) ? value + 0 : Number.NaN;
  }

  checkWeight(value: number, text: string, { decimal }: WeightColumn): boolean {
    if (Number.isFinite(value) && (value >= 0 || !this.policy.nonNegative)) return true;
    const remedy = 'choose another column with --weight, or use --weight none';
    if (text === '') return this.reject(`the weight is missing. Fill it in, ${remedy}`);
    const mark = decimal && /^[\d.,]+$/.test(text) ? ` with a decimal ${decimal} (see --decimal)` : '';
    const fault = Number.isFinite(value) ? 'negative, which this analysis cannot use' : `not a finite number${mark}`;
    return this.reject(`the weight ${quoted(text)} is ${fault}. Correct it, ${remedy}`);
  }

  add(source: number, target: number, weight: number, isUndirected: boolean): void {
    this.collector.addEdge(source, target, weight);
    if (!isUndirected || !this.policy.mirrors || source === target) return;
    this.collector.addEdge(target, source, weight);
    this.mirrored++;
  }
}

/** In a format that numbers its vertices, `007` is 7. Returns -1 for anything but a number. */
export function vertexNumber(bytes: Uint8Array, start: number, end: number): number {
  let first = start;
  while (first < end - 1 && bytes[first] === 48) first++;
  return parseIntegerId(bytes, first, end);
}

function hasHighByte(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] > 127) return true;
  return false;
}
