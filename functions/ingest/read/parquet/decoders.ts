/** Whole pages of the commonest types, as codes and weights. Each agrees with `values.ts`, which takes all the rest. */
import { isUtf8 } from 'node:buffer';
import type { SchemaElement } from 'hyparquet';
import type { RowCollector } from '../../row-collector.ts';
import { MOST_ID_BYTES } from '../limits.ts';
import { type Decoder, viewOf } from './pages.ts';
import { isUnsigned, typeOf } from './values.ts';

const WORD = 2 ** 32;
/** Of a 64-bit integer, with its sign. */
const MOST_DIGITS = 20;
/** Values that are turned into codes together, so that they stay in the processor's cache. */
const STRETCH = 2048;

const bounds = new Int32Array(2 * STRETCH);
const digits = new Uint8Array(MOST_DIGITS * STRETCH);

export const integerBytes = (column: SchemaElement): number | undefined =>
  /^U?INT/.test(typeOf(column)) ? (column.type === 'INT64' ? 8 : 4) : undefined;

export function idDecoder(column: SchemaElement, collector: RowCollector): Decoder<Int32Array> | undefined {
  const width = integerBytes(column);
  if (width) {
    const plain = (page: Uint8Array, codes: Int32Array): boolean =>
      page.length >= width * codes.length &&
      (readSmall(viewOf(page), width, codes) || codeWide(viewOf(page), width, isUnsigned(column), codes, collector));
    return { kind: Int32Array, plain };
  }
  if (column.type !== 'BYTE_ARRAY' || !/^(STRING|UTF8)$/.test(typeOf(column))) return undefined;
  return { kind: Int32Array, plain: (page, codes) => codeTexts(page, codes, collector) };
}

/** Whether all are integer ids, which are their own codes. */
function readSmall(view: DataView, width: number, codes: Int32Array): boolean {
  let [signs, highs] = [0, 0];
  for (let i = 0; i < codes.length; i++) {
    const low = view.getInt32(width * i, true);
    codes[i] = low;
    signs |= low;
    if (width === 8) highs |= view.getInt32(8 * i + 4, true);
  }
  return signs >= 0 && highs === 0;
}

function codeWide(view: DataView, width: number, unsigned: boolean, codes: Int32Array, collector: RowCollector): true {
  for (let from = 0; from < codes.length; from += STRETCH) {
    const some = codes.subarray(from, from + STRETCH);
    for (let i = 0, at = width * from; i < some.length; i++, at += width) {
      const low = view.getInt32(at, true);
      const high = width === 8 ? view.getInt32(at + 4, true) : unsigned ? 0 : low >> 31;
      const end = MOST_DIGITS * (i + 1);
      const isNegative = high < 0 && !unsigned;
      let start = isNegative
        ? spell(-low >>> 0, (~high + Number(low === 0)) >>> 0, end)
        : spell(low >>> 0, high >>> 0, end);
      if (isNegative) digits[--start] = 45;
      bounds[2 * i] = start;
      bounds[2 * i + 1] = end;
    }
    collector.codeAll(digits, bounds, some);
  }
  return true;
}

/** Writes the number of these two words so that it ends at `end`, and returns where it starts. */
function spell(lowWord: number, highWord: number, end: number): number {
  let [low, high, at] = [lowWord, highWord, end];
  for (;;) {
    // A remainder of six digits and a word are exact in a double.
    const upper = Math.floor(high / 1e6);
    const rest = (high - 1e6 * upper) * WORD + low;
    [high, low] = [upper, Math.floor(rest / 1e6)];
    const isLast = high === 0 && low === 0;
    let group = (rest - 1e6 * low) | 0;
    for (let digit = 0; digit < 6; digit++) {
      const tens = (group / 10) | 0;
      digits[--at] = 48 + group - 10 * tens;
      group = tens;
      if (isLast && group === 0) return at;
    }
  }
}

function codeTexts(page: Uint8Array, codes: Int32Array, collector: RowCollector): boolean {
  const view = viewOf(page);
  for (let from = 0, at = 0; from < codes.length; from += STRETCH) {
    const some = codes.subarray(from, from + STRETCH);
    const longest = findTexts(view, at, some.length);
    if (longest < 0) return false;
    const end = bounds[2 * some.length - 1];
    // The bytes of a short length are ASCII, and so keep the texts apart.
    const isSound =
      longest < 128
        ? isUtf8(page.subarray(at, end))
        : some.every((_, i) => isUtf8(page.subarray(bounds[2 * i], bounds[2 * i + 1])));
    if (!isSound) return false;
    collector.codeAll(page, bounds, some);
    at = end;
  }
  return true;
}

/** Sets the bounds of so many texts, and returns the length of the longest, or -1 if one cannot be an id. */
function findTexts(view: DataView, start: number, count: number): number {
  const size = view.byteLength;
  let longest = 0;
  for (let i = 0, at = start; i < count; i++) {
    const length = at + 4 <= size ? view.getInt32(at, true) : 0;
    if (length <= 0 || length > MOST_ID_BYTES || at + 4 + length > size) return -1;
    if (length > longest) longest = length;
    bounds[2 * i] = at + 4;
    at += 4 + length;
    bounds[2 * i + 1] = at;
  }
  return longest;
}

export function weightDecoder(column: SchemaElement): Decoder<Float64Array> | undefined {
  const type = typeOf(column);
  const width = integerBytes(column) ?? (type === 'DOUBLE' ? 8 : type === 'FLOAT' ? 4 : undefined);
  if (!width) return undefined;
  const isInteger = integerBytes(column) !== undefined;
  const read = (view: DataView, at: number): number => {
    if (!isInteger) return width === 8 ? view.getFloat64(at, true) : view.getFloat32(at, true);
    return width === 8 ? view.getInt32(at + 4, true) * WORD + view.getUint32(at, true) : view.getInt32(at, true);
  };
  function plain(page: Uint8Array, weights: Float64Array): boolean {
    if (!width || page.length < width * weights.length) return false;
    const view = viewOf(page);
    for (let i = 0; i < weights.length; i++) {
      weights[i] = read(view, width * i) + 0;
      if (!(weights[i] >= 0 && weights[i] < Infinity)) return false;
    }
    return true;
  }
  return { kind: Float64Array, plain };
}
