import { grown } from '../../graph/arrays.ts';

/** A four-way heap of the numbers below `limit`, least (distance, level) first. Each is in it at most once. */
export class LabelHeap {
  size = 0;
  private items: Int32Array = new Int32Array(64);
  private distances: Float64Array = new Float64Array(64);
  private levels: Int32Array = new Int32Array(64);
  /** Where each item is, counting from 1. */
  private readonly places: Int32Array;

  constructor(limit: number) {
    this.places = new Int32Array(limit);
  }

  get least(): number {
    return this.items[0];
  }

  /** In no order. */
  members(): Int32Array {
    return this.items.subarray(0, this.size);
  }

  /** Adds the item, or lowers its key. */
  lower(item: number, distance: number, level: number): void {
    let at = this.places[item] - 1;
    if (at < 0) {
      at = this.size++;
      if (at === this.items.length) this.grow();
    }
    const { distances, levels } = this;
    while (at > 0) {
      const above = (at - 1) >> 2;
      if (distances[above] < distance || (distances[above] === distance && levels[above] <= level)) break;
      this.put(at, this.items[above], distances[above], levels[above]);
      at = above;
    }
    this.put(at, item, distance, level);
  }

  removeLeast(): void {
    const { items, distances, levels } = this;
    const size = --this.size;
    this.places[items[0]] = 0;
    if (size === 0) return;
    const distance = distances[size];
    const level = levels[size];
    let at = 0;
    for (let first = 1; first < size; first = 4 * at + 1) {
      let best = first;
      let least = distances[first];
      for (let child = first + 1, end = Math.min(first + 4, size); child < end; child++) {
        const key = distances[child];
        if (key < least || (key === least && levels[child] < levels[best])) {
          best = child;
          least = key;
        }
      }
      if (distance < least || (distance === least && level <= levels[best])) break;
      this.put(at, items[best], least, levels[best]);
      at = best;
    }
    this.put(at, items[size], distance, level);
  }

  private put(at: number, item: number, distance: number, level: number): void {
    this.items[at] = item;
    this.distances[at] = distance;
    this.levels[at] = level;
    this.places[item] = at + 1;
  }

  private grow(): void {
    this.items = grown(this.items, this.size);
    this.distances = grown(this.distances, this.size);
    this.levels = grown(this.levels, this.size);
  }
}
