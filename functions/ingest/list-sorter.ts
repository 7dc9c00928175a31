import { lowerBound, popcount } from '../graph/arrays.ts';

const SHORT = 12;

const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);

/**
 * Sorts neighbour lists and drops their repeats, in time linear in the list: it sets a bit for each neighbour, and
 * finds the bits again through two levels of summary bits.
 */
export class ListSorter {
  private readonly bits: Int32Array;
  private readonly middle: Int32Array;
  private readonly top: Int32Array;
  /** For the latest list, pairs of each word of bits and the position of its first member. */
  private readonly ranks: Int32Array;
  private usedBits = false;

  constructor(vertices: number, needsPositions: boolean) {
    this.bits = new Int32Array((vertices >>> 5) + 1);
    this.middle = new Int32Array((vertices >>> 10) + 1);
    this.top = new Int32Array((vertices >>> 15) + 1);
    this.ranks = new Int32Array(needsPositions ? 2 * this.bits.length : 0);
  }

  /** Sorts the first `length` values in place, and returns how many are distinct. */
  sort(list: Int32Array, length: number): number {
    this.usedBits = length > SHORT && 4 * length > this.top.length;
    if (this.usedBits) return this.sortByBits(list, length);
    if (length > SHORT) list.subarray(0, length).sort();
    let kept = 0;
    for (let i = 0; i < length; i++) {
      const value = list[i];
      let at = kept;
      while (at > 0 && list[at - 1] > value) at--;
      if (at > 0 && list[at - 1] === value) continue;
      for (let j = kept++; j > at; j--) list[j] = list[j - 1];
      list[at] = value;
    }
    return kept;
  }

  /** Where a value went in the list last sorted. */
  position(list: Int32Array, length: number, value: number): number {
    if (!this.usedBits) return lowerBound(list, value, 0, length);
    const at = (value >>> 5) << 1;
    return this.ranks[at + 1] + popcount(this.ranks[at] & ~(-1 << value));
  }

  private sortByBits(list: Int32Array, length: number): number {
    const { bits, middle, top, ranks } = this;
    for (let i = 0; i < length; i++) {
      const value = list[i];
      bits[value >>> 5] |= 1 << value;
      middle[value >>> 10] |= 1 << (value >>> 5);
      top[value >>> 15] |= 1 << (value >>> 10);
    }
    let kept = 0;
    for (let t = 0; t < top.length; t++) {
      for (let topWord = top[t]; topWord !== 0; topWord &= topWord - 1) {
        const m = (t << 5) + lowestBit(topWord);
        for (let middleWord = middle[m]; middleWord !== 0; middleWord &= middleWord - 1) {
          const b = (m << 5) + lowestBit(middleWord);
          if (ranks.length > 0) {
            ranks[2 * b] = bits[b];
            ranks[2 * b + 1] = kept;
          }
          for (let word = bits[b]; word !== 0; word &= word - 1) list[kept++] = (b << 5) + lowestBit(word);
          bits[b] = 0;
        }
        middle[m] = 0;
      }
      top[t] = 0;
    }
    return kept;
  }
}
