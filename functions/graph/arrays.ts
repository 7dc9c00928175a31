/** Operations on flat typed arrays. */

import type { NumberArray } from '../engine/bundle.ts';
import { keepInstance } from '../engine/shapes.ts';

/** A zeroed array of the same kind. */
export function arrayLike<T extends NumberArray>(array: T, length: number): T {
  return new (array.constructor as new (length: number) => T)(length);
}

/** The array itself if it has `length` places, else a copy with room to spare. */
export function grown<T extends NumberArray>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = arrayLike(array, Math.max(length, 2 * Math.ceil(array.length * 0.75)));
  larger.set(array);
  return larger;
}

/** A list of 32-bit integers that grows as needed. */
export class IntList {
  length = 0;
  values: Int32Array = new Int32Array(16);

  push(value: number): void {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 1);
    this.values[this.length++] = value;
  }

  /** A view of the list as it stands. */
  view(): Int32Array {
    return this.values.subarray(0, this.length);
  }
}

keepInstance(new IntList());

/** Where each of several consecutive runs starts, given their lengths, and last where they end. */
export function offsetsOf(counts: Int32Array): Int32Array {
  const offsets = new Int32Array(counts.length + 1);
  for (let i = 0; i < counts.length; i++) offsets[i + 1] = offsets[i] + counts[i];
  return offsets;
}

/** The lengths of runs `from` to `to`, given their offsets. */
export function countsOf(offsets: Int32Array | Uint32Array, from = 0, to = offsets.length - 1): Int32Array {
  const counts = new Int32Array(to - from);
  for (let i = from; i < to; i++) counts[i - from] = offsets[i + 1] - offsets[i];
  return counts;
}

/** For values that are not negative: 0 when there are none. */
export function greatestOf(values: Int32Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}

export function leastOf(values: Int32Array): number {
  let least = 0x7fffffff;
  for (let i = 0; i < values.length; i++) if (values[i] < least) least = values[i];
  return least;
}

/** The first position in the sorted range whose value is at least `value`. */
export function lowerBound(sorted: ArrayLike<number>, value: number, from = 0, to = sorted.length): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** `values[positions[i]]` for each i. */
export function pick<T extends NumberArray>(values: T, positions: Int32Array): T {
  const picked = arrayLike(values, positions.length);
  for (let i = 0; i < positions.length; i++) picked[i] = values[positions[i]];
  return picked;
}

/** For each number below `size`, its position among the values, which are distinct. 0 for those that are absent. */
export function inverted(values: Int32Array, size: number): Int32Array {
  const positions = new Int32Array(size);
  for (let i = 0; i < values.length; i++) positions[values[i]] = i;
  return positions;
}

/** The integers from `from` up to `to`. */
export function sequence(from: number, to: number): Int32Array {
  const values = new Int32Array(to - from);
  for (let i = 0; i < values.length; i++) values[i] = from + i;
  return values;
}

/** `order`, stably sorted by `keys[position]`. Keys are below `limit`. */
export function orderByKey(keys: NumberArray, limit: number, order: Int32Array = sequence(0, keys.length)): Int32Array {
  const next = new Int32Array(limit + 1);
  for (let i = 0; i < order.length; i++) next[keys[order[i]] + 1]++;
  for (let key = 0; key < limit; key++) next[key + 1] += next[key];
  const sorted = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) sorted[next[keys[order[i]]]++] = order[i];
  return sorted;
}

/** The positions of `values`, which are not negative, from least value to greatest. Stable. */
export function orderOf(values: Int32Array): Int32Array {
  const bits = values.length < 1 << 14 ? 8 : 11;
  const digits = new Int32Array(values.length);
  let all = 0;
  for (let i = 0; i < values.length; i++) all |= values[i];
  let order = sequence(0, values.length);
  for (let shift = 0; shift < 31 && all >>> shift > 0; shift += bits) {
    for (let i = 0; i < values.length; i++) digits[i] = (values[i] >>> shift) & ((1 << bits) - 1);
    order = orderByKey(digits, 1 << bits, order);
  }
  return order;
}

/** The positions of the pairs, in order of first and then second member. Stable. */
export function orderPairs(firsts: Int32Array, seconds: Int32Array): Int32Array {
  const bySecond = orderOf(seconds);
  return pick(bySecond, orderOf(pick(firsts, bySecond)));
}

/** One array of all the parts. A lone part is returned as it is. */
export function concatenate<T extends NumberArray>(parts: readonly T[], empty: T): T {
  if (parts.length <= 1) return parts[0] ?? empty;
  const whole = arrayLike(
    parts[0],
    parts.reduce((length, part) => length + part.length, 0),
  );
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function popcount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function shifted(values: Int32Array, by: number): Int32Array {
  const moved = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) moved[i] = values[i] + by;
  return moved;
}

/** Sorted, and each once. */
export function distinct<T extends NumberArray>(values: T): T {
  const sorted = values.toSorted();
  let count = 0;
  for (let i = 0; i < sorted.length; i++)
    if (count === 0 || sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
  return sorted.subarray(0, count) as T;
}
