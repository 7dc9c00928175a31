import { sequence } from '../graph/arrays.ts';
import { compareIds, type Ids } from '../graph/ids.ts';

export interface Unified {
  /** For each position in the lists, the number of its id. */
  readonly vertexOf: Int32Array;
  /** For each number, a position that has its id. */
  readonly firstMention: Int32Array;
}

/** Positions in the lists, each beside its code, so that integer ids are compared without a look-up. */
interface Run {
  readonly positions: Int32Array;
  readonly codes: Int32Array;
}

/** Numbers, in order, the distinct ids of several sorted lists that lie end to end. */
export function unify(ids: Ids, lengths: readonly number[]): Unified {
  const count = ids.codes.length;
  let bounds = [0];
  for (const length of lengths) bounds.push(bounds[bounds.length - 1] + length);
  let sorted: Run = { positions: sequence(0, count), codes: ids.codes.slice() };
  let spare: Run = { positions: new Int32Array(count), codes: new Int32Array(count) };
  while (bounds.length > 2) {
    for (let i = 0; i + 1 < bounds.length; i += 2)
      merge(ids, sorted, spare, bounds[i], bounds[i + 1], bounds[i + 2] ?? count);
    [sorted, spare] = [spare, sorted];
    bounds = bounds.filter((_, i, all) => i % 2 === 0 || i === all.length - 1);
  }
  const distinct = number(ids, sorted, spare.codes, spare.positions);
  return { vertexOf: spare.codes, firstMention: spare.positions.subarray(0, distinct) };
}

function merge(ids: Ids, { positions, codes }: Run, merged: Run, start: number, middle: number, end: number): void {
  let left = start;
  let right = middle;
  let at = start;
  for (; left < middle && right < end; at++) {
    const areIntegers = (codes[left] | codes[right]) >= 0;
    const difference = areIntegers
      ? codes[right] - codes[left]
      : compareIds(ids, positions[right], ids, positions[left]);
    // Arithmetic in place of a branch that would be wrong half the time.
    const takeRight = difference >>> 31;
    const from = left + ((right - left) & -takeRight);
    merged.positions[at] = positions[from];
    merged.codes[at] = codes[from];
    right += takeRight;
    left += 1 - takeRight;
  }
  const [from, to] = left < middle ? [left, middle] : [right, end];
  merged.positions.set(positions.subarray(from, to), at);
  merged.codes.set(codes.subarray(from, to), at);
}

function number(ids: Ids, { positions, codes }: Run, vertexOf: Int32Array, firstMention: Int32Array): number {
  let vertex = -1;
  for (let i = 0; i < positions.length; i++) {
    const step =
      i === 0 ? 1 : codes[i] >= 0 ? codes[i] - codes[i - 1] : compareIds(ids, positions[i], ids, positions[i - 1]);
    vertex += (0 - step) >>> 31;
    firstMention[vertex] = positions[i];
    vertexOf[positions[i]] = vertex;
  }
  return vertex + 1;
}
