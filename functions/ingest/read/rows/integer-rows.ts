/**
 * The hot loops, for rows that start with two integer ids. They decide nothing: at the first row that is in any way
 * unusual they stop, and `TableRows` reads it.
 */
import type { RowCollector } from '../../row-collector.ts';
import { MOST_EXACT_DIGITS, POWERS_OF_TEN } from './numbers.ts';
import type { TextWindow } from './window.ts';

const LF = 10;
const CR = 13;
const ZERO = 48;
/** Nine digits cannot overflow. */
const MOST_DIGITS = 9;

export interface IntegerShape {
  readonly delimiter: number;
  /** A second byte that separates fields: a tab where spaces do, else the delimiter again. */
  readonly alternative: number;
  /** The letter before the ids, or 0. */
  readonly tag: number;
  /** The decimal mark of the weight in the third field, or 0 for no weight. */
  readonly mark: number;
  /** How many ignored fields may follow. */
  readonly mostExtras: number;
}

/** Rows of two ids and nothing else. */
export function readIntegerPairs(window: TextWindow, collector: RowCollector, shape: IntegerShape): void {
  const { bytes, stop } = window;
  const { ends } = collector;
  const { delimiter, alternative } = shape;
  const room = ends.length;
  let filled = 2 * collector.rows;
  let rowAt = window.at;
  while (rowAt < stop && filled < room) {
    let at = rowAt;
    let source = bytes[at++] - ZERO;
    if (source >>> 0 > 9) break;
    let byte = bytes[at++];
    if (source !== 0) for (; (byte - ZERO) >>> 0 <= 9; byte = bytes[at++]) source = (source * 10 + byte - ZERO) | 0;
    if ((byte !== delimiter && byte !== alternative) || at - rowAt > MOST_DIGITS + 1) break;

    const targetAt = at;
    let target = bytes[at++] - ZERO;
    if (target >>> 0 > 9) break;
    byte = bytes[at++];
    if (target !== 0) for (; (byte - ZERO) >>> 0 <= 9; byte = bytes[at++]) target = (target * 10 + byte - ZERO) | 0;
    if (at - targetAt > MOST_DIGITS + 1) break;
    if (byte !== LF) {
      if (byte !== CR) break;
      if (bytes[at] === LF) at++;
    }
    ends[filled++] = source;
    ends[filled++] = target;
    rowAt = at;
  }
  advance(window, collector, rowAt, filled / 2);
}

/** Rows that may also have a tag before the ids, and after them a weight that is not negative, and ignored fields. */
export function readIntegerRows(window: TextWindow, collector: RowCollector, shape: IntegerShape): void {
  const { bytes, stop } = window;
  const { ends, weights } = collector;
  const { delimiter, alternative, tag, mark, mostExtras } = shape;
  const room = ends.length / 2;
  let row = collector.rows;
  let rowAt = window.at;
  while (rowAt < stop && row < room) {
    let at = rowAt;
    if (tag !== 0 && (bytes[at++] !== tag || bytes[at++] !== delimiter)) break;
    let start = at;
    let source = bytes[at++] - ZERO;
    if (source >>> 0 > 9) break;
    let byte = bytes[at++];
    if (source !== 0) for (; (byte - ZERO) >>> 0 <= 9; byte = bytes[at++]) source = (source * 10 + byte - ZERO) | 0;
    if ((byte !== delimiter && byte !== alternative) || at - start > MOST_DIGITS + 1) break;

    start = at;
    let target = bytes[at++] - ZERO;
    if (target >>> 0 > 9) break;
    byte = bytes[at++];
    if (target !== 0) for (; (byte - ZERO) >>> 0 <= 9; byte = bytes[at++]) target = (target * 10 + byte - ZERO) | 0;
    if (at - start > MOST_DIGITS + 1) break;

    if (mark !== 0) {
      if (byte !== delimiter && byte !== alternative) break;
      start = at;
      let weight = 0;
      for (byte = bytes[at++]; (byte - ZERO) >>> 0 <= 9; byte = bytes[at++]) weight = weight * 10 + (byte - ZERO);
      const digits = at - 1 - start;
      let decimals = 0;
      if (byte === mark) {
        start = at;
        for (byte = bytes[at++]; (byte - ZERO) >>> 0 <= 9; byte = bytes[at++]) weight = weight * 10 + (byte - ZERO);
        decimals = at - 1 - start;
      }
      if (digits === 0 || digits + decimals > MOST_EXACT_DIGITS) break;
      weights[row] = weight / POWERS_OF_TEN[decimals];
    }

    if (byte === delimiter || byte === alternative) {
      let extras = 1;
      for (byte = bytes[at++]; byte !== LF && byte !== CR && byte !== 34; byte = bytes[at++]) {
        if (byte === delimiter || byte === alternative) extras++;
      }
      if (extras > mostExtras) break;
    }
    if (byte !== LF) {
      if (byte !== CR) break;
      if (bytes[at] === LF) at++;
    }
    ends[2 * row] = source;
    ends[2 * row++ + 1] = target;
    rowAt = at;
  }
  advance(window, collector, rowAt, row);
}

function advance(window: TextWindow, collector: RowCollector, at: number, rows: number): void {
  window.at = at;
  window.line += rows - collector.rows;
  collector.rows = rows;
}
