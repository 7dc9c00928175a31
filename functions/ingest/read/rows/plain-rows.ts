import type { Layout } from '../layout.ts';
import { MOST_ID_BYTES } from '../limits.ts';
import { parsePlainNumber } from './numbers.ts';
import type { RowSink } from './sink.ts';
import { CR, LF } from './window.ts';

const BATCH_ROWS = 256;
const SPACE = 32;

/**
 * The hot loop for rows of unquoted, unpadded fields, with ids of any kind in any columns. Like the integer loops, it
 * stops at the first row that is in any way unusual.
 */
export class PlainRows {
  private readonly endsField = new Uint8Array(256);
  /** Padding, quotes, comments, dictionaries and byte-order marks. */
  private readonly startsOddField = new Uint8Array(256);
  /** Where each id of the batch starts and ends. */
  private readonly bounds = new Int32Array(4 * BATCH_ROWS);

  constructor(
    private readonly sink: RowSink,
    private readonly layout: Layout,
    private readonly mostFields: number,
    private readonly sourceName?: Uint8Array,
  ) {
    const { delimiter, comments } = layout;
    for (const byte of Buffer.from(`\n\r${delimiter === ' ' ? ' \t' : delimiter}`)) this.endsField[byte] = 1;
    this.startsOddField.fill(1, 0, SPACE + 1);
    for (const byte of Buffer.from(`"#{\xef${comments}`, 'latin1')) this.startsOddField[byte] = 1;
    if (delimiter !== ' ') for (const byte of Buffer.from(`\n\r${delimiter}`)) this.startsOddField[byte] = 0;
  }

  /** Reads one batch. Ids are looked up after it is split, so that their cache misses overlap. */
  read(): void {
    const { sink } = this;
    const { window, collector } = sink;
    if (window.at >= window.stop || !window.isUtf8) return;
    const rows = this.split(Math.min(BATCH_ROWS, collector.ends.length / 2 - collector.rows));
    const codes = collector.ends.subarray(2 * collector.rows, 2 * (collector.rows + rows));
    collector.codeAll(window.bytes, this.bounds, codes);
    for (let id = 0; id < codes.length; id++) {
      if (~codes[id] >= sink.examined) sink.examine(~codes[id], window.line + (id >> 1));
    }
    collector.rows += rows;
    window.line += rows;
  }

  private split(mostRows: number): number {
    const { window, collector, policy } = this.sink;
    const { bytes, stop } = window;
    const { endsField, startsOddField, bounds, mostFields } = this;
    const { source, target, weight } = this.layout;
    const weightField = weight?.column ?? -1;
    const mark = weight?.decimal === 'comma' ? 44 : 46;
    const leastWeight = policy.nonNegative ? 0 : -Infinity;
    const leastFields = Math.max(source, target, weightField) + 1;
    let row = 0;
    for (let at = window.at; at < stop && row < mostRows; window.at = at, row++) {
      let field = 0;
      let byte = 0;
      do {
        const start = at;
        if (startsOddField[bytes[at]]) return row;
        for (byte = bytes[at]; !endsField[byte]; ) byte = bytes[++at];
        if (field === source || field === target) {
          if (at === start || at - start > MOST_ID_BYTES || bytes[at - 1] <= SPACE) return row;
          if (field === source && this.isSourceName(bytes, start, at)) return row;
          const slot = 4 * row + (field === source ? 0 : 2);
          bounds[slot] = start;
          bounds[slot + 1] = at;
        } else if (field === weightField) {
          const value = parsePlainNumber(bytes, start, at, mark);
          if (!(value >= leastWeight)) return row;
          collector.weights[collector.rows + row] = value;
        }
        field++;
        at++;
      } while (byte !== LF && byte !== CR);
      if (field < leastFields || field > mostFields) return row;
      if (byte === CR && bytes[at] === LF) at++;
    }
    return row;
  }

  private isSourceName(bytes: Uint8Array, start: number, end: number): boolean {
    const name = this.sourceName;
    return name?.length === end - start && bytes[start] === name[0] && bytes[end - 1] === name[name.length - 1];
  }
}
