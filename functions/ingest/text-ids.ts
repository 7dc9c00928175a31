import { grown } from '../graph/arrays.ts';

/** Words a slot: the hash, the id's number + 1, and its first eight bytes. */
const SLOT = 4;

/**
 * Numbers byte strings in the order first seen. A slot holds an id's first eight bytes, so a short id is found with
 * one cache miss. No string or object is made for an id.
 */
export class TextIds {
  count = 0;
  /** Id i is `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`. */
  bytes: Uint8Array = new Uint8Array(1 << 10);
  offsets: Uint32Array = new Uint32Array(1 << 8);
  private slots: Int32Array = new Int32Array(SLOT << 8);

  get heldBytes(): number {
    return this.bytes.byteLength + this.offsets.byteLength + this.slots.byteLength;
  }

  intern(source: Uint8Array, start: number, end: number): number {
    const length = end - start;
    let first = 0;
    let second = 0;
    let at = start;
    for (const stop = Math.min(end, start + 4); at < stop; at++) first = (first << 8) | source[at];
    for (const stop = Math.min(end, start + 8); at < stop; at++) second = (second << 8) | source[at];
    let hash = Math.imul(first, 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ second, 0x85ebca6b);
    for (; at < end; at++) hash = Math.imul(hash ^ (hash >>> 15) ^ source[at], 0x01000193);
    hash = Math.imul(hash ^ (hash >>> 16), 0xc2b2ae35);
    // The top four bits hold the length, so equal hashes and first bytes prove that two short ids are equal.
    hash = ((hash ^ (hash >>> 15)) & 0x0fffffff) | (Math.min(length, 9) << 28);

    const { slots } = this;
    const mask = slots.length - 1;
    for (let slot = (hash * SLOT) & mask; ; slot = (slot + SLOT) & mask) {
      const id = slots[slot + 1] - 1;
      if (id < 0) return this.add(slot, hash, first, second, source.subarray(start, end));
      if (slots[slot] !== hash || slots[slot + 2] !== first || slots[slot + 3] !== second) continue;
      if (length <= 8 || this.endsAlike(id, source, start, length)) return id;
    }
  }

  private endsAlike(id: number, source: Uint8Array, start: number, length: number): boolean {
    const { bytes } = this;
    const offset = this.offsets[id];
    if (this.offsets[id + 1] - offset !== length) return false;
    for (let i = 8; i < length; i++) if (bytes[offset + i] !== source[start + i]) return false;
    return true;
  }

  private add(slot: number, hash: number, first: number, second: number, text: Uint8Array): number {
    const id = this.count++;
    const offset = this.offsets[id];
    this.offsets = grown(this.offsets, id + 2);
    this.bytes = grown(this.bytes, offset + text.length);
    this.bytes.set(text, offset);
    this.offsets[id + 1] = offset + text.length;
    this.slots[slot] = hash;
    this.slots[slot + 1] = id + 1;
    this.slots[slot + 2] = first;
    this.slots[slot + 3] = second;
    if (this.count * SLOT > this.slots.length * 0.6) this.doubleSlots();
    return id;
  }

  private doubleSlots(): void {
    const old = this.slots;
    const slots = new Int32Array(old.length * 2);
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] * SLOT) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + SLOT) & mask;
      for (let word = 0; word < SLOT; word++) slots[slot + word] = old[from + word];
    }
    this.slots = slots;
  }
}
