/**
 * The hot loop for rows that start with two integer ids. It decides nothing: at the first row that is in any way
 * unusual it stops, and a slower reader takes it.
 *
 * Bytes are literals here (10 LF, 13 CR, 34 quote, 48 zero), so that their speed does not rest on a bundler's inlining.
 */
import type { RowCollector } from '../../row-collector.ts';
import { MOST_EXACT_DIGITS, POWERS_OF_TEN } from './numbers.ts';
import type { TextWindow } from './window.ts';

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

/** The top bit of each byte of the word that is not a digit. Exact up to the first such byte. */
function nonDigits(word: number): number {
  return (((word ^ 0x30303030) + 0x76767676) | word) & 0x80808080;
}

/** How many digits come before the first byte that `nonDigits` marked. */
function digitsBefore(marks: number): number {
  return (31 - Math.clz32(marks & -marks)) >> 3;
}

/** The value of four digits, the first in the lowest byte. A zero byte counts as the digit 0. */
function fourDigits(word: number): number {
  const pairs = (Math.imul(word & 0x0f0f0f0f, 2561) >>> 8) & 0x00ff00ff;
  return Math.imul(pairs, 6553601) >>> 16;
}

/**
 * Stores the integer id at `at` in `ends[slot]`, and returns where it ends, or -1 if there is none. It takes four
 * bytes at a time, since a loop over digits mispredicts its exit.
 */
function readId(words: DataView, at: number, ends: Int32Array, slot: number): number {
  let end = at;
  let value = 0;
  let word = words.getInt32(at, true);
  const isZeroFirst = (word & 255) === 48;
  let marks = nonDigits(word);
  while (marks === 0) {
    value = (Math.imul(value, 10_000) + fourDigits(word)) | 0;
    end += 4;
    word = words.getInt32(end, true);
    marks = nonDigits(word);
  }
  const rest = digitsBefore(marks);
  const scale = (1 + 9 * (rest & 1)) * (1 + 99 * (rest >> 1));
  ends[slot] = Math.imul(value, scale) + fourDigits((word << 8) << (24 - 8 * rest));
  end += rest;
  // Nine digits cannot overflow.
  return end === at || end - at > (isZeroFirst ? 1 : 9) ? -1 : end;
}

/** Rows may have a tag before the ids, and after them a weight that is not negative, and ignored fields. */
export function readIntegerRows(window: TextWindow, collector: RowCollector, shape: IntegerShape): void {
  const { bytes, words, stop } = window;
  const { ends, weights } = collector;
  const { delimiter, alternative, tag, mark, mostExtras } = shape;
  const room = ends.length / 2;
  let row = collector.rows;
  let rowAt = window.at;
  for (; rowAt < stop && row < room; row++) {
    let at = rowAt;
    if (tag !== 0 && (bytes[at++] !== tag || bytes[at++] !== delimiter)) break;
    at = readId(words, at, ends, 2 * row);
    if (at < 0 || (bytes[at] !== delimiter && bytes[at] !== alternative)) break;
    at = readId(words, at + 1, ends, 2 * row + 1);
    if (at < 0) break;
    let byte = bytes[at++];

    if (mark !== 0) {
      if (byte !== delimiter && byte !== alternative) break;
      let start = at;
      let weight = 0;
      for (byte = bytes[at++]; (byte - 48) >>> 0 <= 9; byte = bytes[at++]) weight = weight * 10 + (byte - 48);
      const digits = at - 1 - start;
      let decimals = 0;
      if (byte === mark) {
        start = at;
        for (byte = bytes[at++]; (byte - 48) >>> 0 <= 9; byte = bytes[at++]) weight = weight * 10 + (byte - 48);
        decimals = at - 1 - start;
      }
      if (digits === 0 || digits + decimals > MOST_EXACT_DIGITS) break;
      weights[row] = weight / POWERS_OF_TEN[decimals];
    }

    if (byte === delimiter || byte === alternative) {
      let extras = 1;
      for (byte = bytes[at++]; byte !== 10 && byte !== 13 && byte !== 34; byte = bytes[at++]) {
        if (byte === delimiter || byte === alternative) extras++;
      }
      if (extras > mostExtras) break;
    }
    if (byte !== 10) {
      if (byte !== 13) break;
      if (bytes[at] === 10) at++;
    }
    rowAt = at;
  }
  advance(window, collector, rowAt, row);
}

export function advance(window: TextWindow, collector: RowCollector, at: number, rows: number): void {
  window.at = at;
  window.line += rows - collector.rows;
  collector.rows = rows;
}
