import { popcount } from './arrays.ts';
import { type Batch, rowWords } from './neighbourhoods.ts';

/** A search may use this many sets at each depth. */
const SETS_PER_DEPTH = 3;

/**
 * One neighbourhood while it is searched. Sets of its vertices are named by number: set v, for a vertex v, is v's
 * neighbours, and `setAt` names the search's own.
 */
export class BitGraph {
  size = 0;
  /** The length of a set in `bits`. */
  words = 0;
  bits = new Int32Array(0);
  /** What `survey` and `countSmall` found. */
  universal = 0;
  pivotDegree = 0;
  edges = 0;
  triangles = 0;

  /** Takes the neighbourhood of the batch's root i. `setAt(0)` is then all its vertices. */
  load(batch: Batch, i: number): void {
    const size = batch.offsets[i + 1] - batch.offsets[i];
    const words = rowWords(size);
    this.size = size;
    this.words = words;
    const length = this.setAt(size + 3) * words;
    if (length > this.bits.length) this.bits = new Int32Array(2 * length);
    const { bits } = this;
    for (let at = 0, start = batch.starts[i]; at < size * words; at++) bits[at] = batch.bits[start + at];
    for (let a = size - 1; a >= 0; a--) {
      for (let b = this.next(a, a); b >= 0; b = this.next(a, b + 1)) this.add(b, a);
    }
    for (let word = 0; word < words; word++) {
      bits[size * words + word] = size - 32 * word >= 32 ? -1 : ~(-1 << size);
    }
  }

  /** The first of the sets of that depth. */
  setAt(depth: number): number {
    return this.size + SETS_PER_DEPTH * depth;
  }

  add(set: number, vertex: number): void {
    this.bits[set * this.words + (vertex >>> 5)] |= 1 << vertex;
  }

  remove(set: number, vertex: number): void {
    this.bits[set * this.words + (vertex >>> 5)] &= ~(1 << vertex);
  }

  clear(set: number): void {
    this.subtract(set, set, set);
  }

  copy(target: number, set: number): void {
    this.intersect(target, set, set);
  }

  /** The least member from `from` on, or -1. */
  next(set: number, from: number): number {
    const { bits, words } = this;
    for (let word = from >>> 5, mask = -1 << from; word < words; word++, mask = -1) {
      const value = bits[set * words + word] & mask;
      if (value !== 0) return 32 * word + 31 - Math.clz32(value & -value);
    }
    return -1;
  }

  /** The greatest member, or -1. */
  last(set: number): number {
    const { bits, words } = this;
    for (let word = words - 1; word >= 0; word--) {
      if (bits[set * words + word] !== 0) return 32 * word + 31 - Math.clz32(bits[set * words + word]);
    }
    return -1;
  }

  /** The size of the intersection. */
  shared(a: number, b: number): number {
    const { bits, words } = this;
    let count = 0;
    for (let word = 0; word < words; word++) count += popcount(bits[a * words + word] & bits[b * words + word]);
    return count;
  }

  count(set: number): number {
    return this.shared(set, set);
  }

  intersect(target: number, a: number, b: number): void {
    const { bits, words } = this;
    for (let word = 0; word < words; word++)
      bits[target * words + word] = bits[a * words + word] & bits[b * words + word];
  }

  subtract(target: number, a: number, b: number): void {
    const { bits, words } = this;
    for (let word = 0; word < words; word++)
      bits[target * words + word] = bits[a * words + word] & ~bits[b * words + word];
  }

  /**
   * Moves the members that are adjacent to all the others from `set` to `moved`, and counts them in `universal`.
   * Returns the member left with the most neighbours left, `pivotDegree` of them, or -1 if none is left.
   */
  survey(set: number, moved: number): number {
    const others = this.count(set) - 1;
    let [pivot, most, universal] = [-1, -1, 0];
    this.clear(moved);
    for (let v = this.next(set, 0); v >= 0; v = this.next(set, v + 1)) {
      const degree = this.shared(set, v);
      if (degree === others) {
        this.add(moved, v);
        universal++;
      } else if (degree >= most) {
        most = degree;
        pivot = v;
      }
    }
    this.subtract(set, set, moved);
    this.universal = universal;
    this.pivotDegree = most - universal;
    return pivot;
  }

  /** Counts the `edges` among the members and, if asked, the `triangles`. Empties the set, and uses the next one. */
  countSmall(set: number, withTriangles: boolean): void {
    const { bits, words } = this;
    const common = (set + 1) * words;
    let [edges, triangles] = [0, 0];
    for (let a = this.next(set, 0); a >= 0; a = this.next(set, a)) {
      this.remove(set, a);
      edges += this.shared(set, a);
      if (!withTriangles) continue;
      this.intersect(set + 1, set, a);
      for (let word = a >>> 5; word < words; word++) {
        for (let rest = bits[common + word]; rest !== 0; ) {
          const row = (32 * word + 31 - Math.clz32(rest & -rest)) * words;
          rest &= rest - 1;
          let found = popcount(rest & bits[row + word]);
          for (let later = word + 1; later < words; later++)
            found += popcount(bits[common + later] & bits[row + later]);
          triangles += found;
        }
      }
    }
    this.edges = edges;
    this.triangles = triangles;
  }
}
