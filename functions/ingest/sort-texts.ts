import { sequence } from '../graph/arrays.ts';

const SMALL_RANGE = 24;
/** The length is sorted on as four more bytes in front of the text. */
const LENGTH_BYTES = 4;

/** The numbers of `count` distinct texts, by length and then by bytes: a radix sort from the first byte. */
export function orderTexts(bytes: Uint8Array, offsets: Uint32Array, count: number): Int32Array {
  const order = sequence(0, count);
  const spare = new Int32Array(count);
  const digits = new Uint8Array(count);
  const next = new Int32Array(257);

  const digitOf = (text: number, depth: number): number =>
    depth >= 0 ? bytes[offsets[text] + depth] : ((offsets[text + 1] - offsets[text]) >>> (8 * ~depth)) & 255;
  const isAfter = (a: number, b: number, depth: number): boolean => {
    let at = depth;
    while (digitOf(a, at) === digitOf(b, at)) at++;
    return digitOf(a, at) > digitOf(b, at);
  };

  const ranges: number[] = [0, count, -LENGTH_BYTES];
  while (ranges.length > 0) {
    const depth = ranges.pop() as number;
    const to = ranges.pop() as number;
    const from = ranges.pop() as number;
    if (to - from <= SMALL_RANGE) {
      for (let i = from + 1; i < to; i++) {
        const text = order[i];
        let j = i;
        for (; j > from && isAfter(order[j - 1], text, depth); j--) order[j] = order[j - 1];
        order[j] = text;
      }
      continue;
    }
    next.fill(0);
    for (let i = from; i < to; i++) {
      digits[i] = digitOf(order[i], depth);
      next[digits[i] + 1]++;
    }
    if (next[digits[from] + 1] === to - from) {
      ranges.push(from, to, depth + 1);
      continue;
    }
    next[0] = from;
    for (let digit = 0; digit < 256; digit++) {
      if (next[digit + 1] > 1) ranges.push(next[digit], next[digit] + next[digit + 1], depth + 1);
      next[digit + 1] += next[digit];
    }
    for (let i = from; i < to; i++) spare[next[digits[i]]++] = order[i];
    order.set(spare.subarray(from, to), from);
  }
  return order;
}
