/**
 * The user's ids. An *integer id* is the plain decimal spelling of a number below 2^31, and is held as that number.
 * Every other id, `007` and wider integers included, is text. Ids are ordered integers first, then texts by length,
 * then by bytes, so that `9` comes before `10` and `n9` before `n10`.
 */

import { pick } from './arrays.ts';

const LARGEST_INTEGER_ID = 2 ** 31 - 1;

/** The integer id that the bytes spell, or -1. */
export function parseIntegerId(bytes: Uint8Array, start: number, end: number): number {
  const length = end - start;
  if (length === 0 || length > 10 || (length > 1 && bytes[start] === 48)) return -1;
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - 48;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value <= LARGEST_INTEGER_ID ? value | 0 : -1;
}

/**
 * A list of ids. `codes[i]` is an integer id, or `~t` for text t, which is `bytes[offsets[t]]` up to
 * `bytes[offsets[t + 1]]`. It can be stored as a bundle.
 */
export interface Ids {
  readonly codes: Int32Array;
  readonly offsets: Uint32Array;
  readonly bytes: Uint8Array;
}

/** Id i as a string. For messages and summaries, not for loops over a shard. */
export function idAt({ codes, offsets, bytes }: Ids, i: number): string {
  const code = codes[i];
  return code >= 0 ? String(code) : Buffer.from(bytes.subarray(offsets[~code], offsets[~code + 1])).toString();
}

/** A list of a few ids, from strings. */
export function idsOf(texts: readonly string[]): Ids {
  const encoded = texts.map((text) => Buffer.from(text));
  const offsets = new Uint32Array(texts.length + 1);
  const codes = Int32Array.from(encoded, (text, i) => {
    offsets[i + 1] = offsets[i] + text.length;
    const integer = parseIntegerId(text, 0, text.length);
    return integer >= 0 ? integer : ~i;
  });
  return { codes, offsets, bytes: new Uint8Array(Buffer.concat(encoded)) };
}

/** Negative, zero or positive as id i of `a` is before, the same as, or after id j of `b`. */
export function compareIds(a: Ids, i: number, b: Ids, j: number): number {
  const codeA = a.codes[i];
  const codeB = b.codes[j];
  if (codeA >= 0) return codeB >= 0 ? codeA - codeB : -1;
  if (codeB >= 0) return 1;
  const startA = a.offsets[~codeA];
  const startB = b.offsets[~codeB];
  const length = a.offsets[~codeA + 1] - startA;
  let difference = length - (b.offsets[~codeB + 1] - startB);
  for (let at = 0; difference === 0 && at < length; at++) difference = a.bytes[startA + at] - b.bytes[startB + at];
  return difference;
}

/** The ids at the given positions, as a list that holds only their texts. */
export function pickIds(ids: Ids, positions: Int32Array): Ids {
  if (ids.offsets.length === 1) return { codes: pick(ids.codes, positions), offsets: ids.offsets, bytes: ids.bytes };
  const codes = new Int32Array(positions.length);
  let texts = 0;
  let length = 0;
  for (let i = 0; i < positions.length; i++) {
    const code = ids.codes[positions[i]];
    codes[i] = code;
    if (code >= 0) continue;
    texts++;
    length += ids.offsets[~code + 1] - ids.offsets[~code];
  }
  const offsets = new Uint32Array(texts + 1);
  const bytes = new Uint8Array(length);
  for (let i = 0, text = 0, to = 0; text < texts; i++) {
    const code = codes[i];
    if (code >= 0) continue;
    for (let at = ids.offsets[~code], end = ids.offsets[~code + 1]; at < end; at++) bytes[to++] = ids.bytes[at];
    codes[i] = ~text;
    offsets[++text] = to;
  }
  return { codes, offsets, bytes };
}

export function concatenateIds(lists: readonly Ids[]): Ids {
  if (lists.length === 1) return lists[0];
  const total = (size: (list: Ids) => number): number => lists.reduce((sum, list) => sum + size(list), 0);
  const codes = new Int32Array(total((list) => list.codes.length));
  const offsets = new Uint32Array(total((list) => list.offsets.length - 1) + 1);
  const bytes = new Uint8Array(total((list) => list.bytes.length));
  let count = 0;
  let texts = 0;
  let length = 0;
  for (const list of lists) {
    codes.set(list.codes, count);
    for (let i = 0; texts > 0 && i < list.codes.length; i++) codes[count + i] -= (list.codes[i] >> 31) & texts;
    count += list.codes.length;
    for (let t = 1; t < list.offsets.length; t++) offsets[++texts] = list.offsets[t] + length;
    bytes.set(list.bytes, length);
    length += list.bytes.length;
  }
  return { codes, offsets, bytes };
}
