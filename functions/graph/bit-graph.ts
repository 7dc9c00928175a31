import { addressOf, Kernels } from '../wasm/arena.ts';
import { binary, sharedBinary } from '../wasm/generated/bit-graph.ts';
import type { Batch } from './neighbourhoods.ts';

/** A search may use this many sets at each depth. */
const SETS_PER_DEPTH = 3;

interface Scans {
  unpack(rows: number, width: number, size: number, stored: number): void;
  shared(a: number, b: number, width: number): number;
  survey(rows: number, width: number, set: number, moved: number, results: number): number;
  countCliques(tree: number, depth: number, held: number, pivots: number): number;
  countRoots(...args: number[]): void;
}

export const bitKernels = new Kernels<Scans>(binary, sharedBinary);

/** The kernels read 64 bits at a time. */
const setWords = (size: number): number => 2 * ((size + 63) >>> 6);
/** A search goes one deeper for each vertex that it takes. */
export const totalWords = (size: number): number => (size + SETS_PER_DEPTH * (size + 3)) * setWords(size);

/**
 * One neighbourhood while it is searched. Sets of its vertices are named by number: set v, for a vertex v, is v's
 * neighbours, and `setAt` names the search's own.
 */
export class BitGraph {
  size = 0;
  /** The length of a set in `bits`. */
  words = 0;
  bits: Int32Array = new Int32Array(0);
  /** What `survey` found. */
  universal = 0;
  pivotDegree = 0;
  /** In bytes: where `bits` starts, and the length of a set. */
  rows = 0;
  width = 0;
  private scans!: Scans;
  private results: Float64Array = new Float64Array(0);
  private stored = 0;

  /** Takes its room in the batch's arena. */
  open({ arena, largest, bits }: Batch): void {
    this.scans = arena.kernels(bitKernels);
    this.results = arena.blank(Float64Array, 2);
    this.bits = arena.blank(Int32Array, totalWords(largest));
    this.rows = addressOf(this.bits);
    this.stored = addressOf(bits);
  }

  /** Takes the neighbourhood of the batch's root i. `setAt(0)` is then all its vertices. */
  load({ offsets, starts }: Batch, i: number): void {
    this.size = offsets[i + 1] - offsets[i];
    this.words = setWords(this.size);
    this.width = 4 * this.words;
    this.scans.unpack(this.rows, this.width, this.size, this.stored + 4 * starts[i]);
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
    return this.scans.shared(this.address(a), this.address(b), this.width);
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
    const { rows, width, results } = this;
    const pivot = this.scans.survey(rows, width, this.address(set), this.address(moved), addressOf(results));
    this.universal = results[0] | 0;
    this.pivotDegree = results[1] | 0;
    return pivot;
  }

  private address(set: number): number {
    return this.rows + set * this.width;
  }
}
