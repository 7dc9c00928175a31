import { keepInstance } from '../../engine/shapes.ts';
import { grown, IntList } from '../../graph/arrays.ts';

/** An entry is the two halves of its distance, then its item. */
const WORDS = 3;
const BUCKETS = 65;
/** A bucket this small is taken as it is, unless that would be more than a 32nd of the queue. */
const SMALL_BUCKET = 64;

const asFloat = new Float64Array(1);
const asWords = new Int32Array(asFloat.buffer);

/**
 * A radix heap on the bits of distances, which are in the same order as the distances since none is negative.
 * It only appends to arrays and sweeps them, where a binary heap would miss the cache at every level.
 * Once items have been taken, none may be added that is nearer than the nearest of them.
 */
export class DistanceQueue {
  size = 0;
  /** Bucket b holds the entries whose highest bit that differs from `floor` is bit b, counting from 1. */
  private readonly buckets: Int32Array[] = new Array(BUCKETS).fill(new Int32Array(0));
  private readonly filled = new Int32Array(BUCKETS);
  /** No entry is nearer than this. */
  private readonly floor = new Int32Array(2);
  private taken: Int32Array = new Int32Array(0);

  /** An item that is added twice comes out twice. */
  add(item: number, distance: number): void {
    asFloat[0] = distance;
    this.place(asWords[0], asWords[1], item);
    this.size++;
  }

  /**
   * Removes the nearest items, in the order in which they were added. A few that are not quite the nearest may come
   * with them. The array is good until the next call.
   */
  take(): Int32Array {
    const { filled } = this;
    let bucket = 0;
    while (filled[bucket] === 0) bucket++;
    if (bucket > 0 && filled[bucket] > WORDS * Math.min(SMALL_BUCKET, 1 + (this.size >> 5))) {
      this.split(bucket);
      bucket = 0;
    }
    const entries = this.buckets[bucket];
    const count = filled[bucket] / WORDS;
    this.taken = grown(this.taken, count);
    for (let i = 0; i < count; i++) this.taken[i] = entries[WORDS * i + 2];
    filled[bucket] = 0;
    this.size -= count;
    return this.taken.subarray(0, count);
  }

  /** In no order. */
  members(): Int32Array {
    const items = new IntList();
    for (const [bucket, entries] of this.buckets.entries()) {
      for (let at = 2; at < this.filled[bucket]; at += WORDS) items.push(entries[at]);
    }
    return items.view();
  }

  private place(low: number, high: number, item: number): void {
    const { floor, filled } = this;
    const bucket = high === floor[1] ? 32 - Math.clz32(low ^ floor[0]) : 64 - Math.clz32(high ^ floor[1]);
    const at = filled[bucket];
    if (at + WORDS > this.buckets[bucket].length) this.buckets[bucket] = grown(this.buckets[bucket], at + 16 * WORDS);
    const entries = this.buckets[bucket];
    entries[at] = low;
    entries[at + 1] = high;
    entries[at + 2] = item;
    filled[bucket] = at + WORDS;
  }

  /** Raises the floor to the nearest entry of the first bucket that has any, which sends them all to lower ones. */
  private split(bucket: number): void {
    const entries = this.buckets[bucket];
    const end = this.filled[bucket];
    let least = 0;
    for (let at = WORDS; at < end; at += WORDS) {
      const gap = entries[at + 1] - entries[least + 1];
      if (gap < 0 || (gap === 0 && entries[at] >>> 0 < entries[least] >>> 0)) least = at;
    }
    this.floor[0] = entries[least];
    this.floor[1] = entries[least + 1];
    this.filled[bucket] = 0;
    for (let at = 0; at < end; at += WORDS) this.place(entries[at], entries[at + 1], entries[at + 2]);
    // Otherwise each bucket would keep the room of its fullest moment.
    if (end > 1 << 16) this.buckets[bucket] = new Int32Array(0);
  }
}

keepInstance(new DistanceQueue());
