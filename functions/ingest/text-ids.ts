import { grown } from '../graph/arrays.ts';

/** Words a slot: the hash, the id's number + 1, and its offset and length. */
const SLOT = 4;

const wordsOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Four bytes at a time. The last word overlaps the one before it, so nothing outside the text is read. */
function hashOf(words: DataView, start: number, end: number): number {
  let hash = end - start;
  if (hash < 4) {
    for (let at = start; at < end; at++) hash = (hash << 8) | words.getUint8(at);
  } else {
    for (let at = start; at < end - 4; at += 4) {
      hash = Math.imul(hash ^ words.getInt32(at, true), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    hash ^= words.getInt32(end - 4, true);
  }
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

function areEqual(a: DataView, startA: number, b: DataView, startB: number, length: number): boolean {
  // Texts this short are their own hashes.
  if (length < 4) return true;
  let differences = a.getInt32(startA + length - 4, true) ^ b.getInt32(startB + length - 4, true);
  for (let at = 0; at < length - 4; at += 4)
    differences |= a.getInt32(startA + at, true) ^ b.getInt32(startB + at, true);
  return differences === 0;
}

/** Numbers byte strings in the order first seen. No string or object is made for an id. */
export class TextIds {
  count = 0;
  /** Id i is `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`. */
  bytes: Uint8Array = new Uint8Array(1 << 10);
  offsets: Uint32Array = new Uint32Array(1 << 8);
  private words = wordsOf(this.bytes);
  private slots: Int32Array = new Int32Array(SLOT << 8);
  private source = this.bytes;
  private sourceWords = this.words;
  private hashes: Int32Array = new Int32Array(0);
  private fetched: Int32Array = new Int32Array(0);

  get heldBytes(): number {
    return this.bytes.byteLength + this.offsets.byteLength + this.slots.byteLength;
  }

  intern(source: Uint8Array, start: number, end: number): number {
    const words = this.wordsOfSource(source);
    return this.find(words, start, end, hashOf(words, start, end));
  }

  /**
   * Replaces each negative one of `codes` by the complement of its id's number. Id i is `bounds[2 * i]` up to
   * `bounds[2 * i + 1]`. A look-up is two cache misses, so short loops first fetch what all of them will need.
   */
  internAll(source: Uint8Array, bounds: Int32Array, codes: Int32Array): void {
    const words = this.wordsOfSource(source);
    const count = codes.length;
    this.hashes = grown(this.hashes, count);
    this.fetched = grown(this.fetched, count);
    const { hashes, fetched, slots, bytes } = this;
    for (let i = 0; i < count; i++) hashes[i] = codes[i] < 0 ? hashOf(words, bounds[2 * i], bounds[2 * i + 1]) : 0;
    for (let i = 0; i < count; i++) fetched[i] = slots[((hashes[i] << 2) & (slots.length - 1)) + 2];
    for (let i = 0; i < count; i++) fetched[i] = bytes[fetched[i]];
    for (let i = 0; i < count; i++)
      if (codes[i] < 0) codes[i] = ~this.find(words, bounds[2 * i], bounds[2 * i + 1], hashes[i]);
  }

  private wordsOfSource(source: Uint8Array): DataView {
    if (source !== this.source) [this.source, this.sourceWords] = [source, wordsOf(source)];
    return this.sourceWords;
  }

  private find(words: DataView, start: number, end: number, hash: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    for (let slot = (hash << 2) & mask; ; slot = (slot + SLOT) & mask) {
      if (slots[slot + 1] === 0) return this.add(slot, hash, start, end);
      const isLikely = slots[slot] === hash && slots[slot + 3] === end - start;
      if (isLikely && areEqual(this.words, slots[slot + 2], words, start, end - start)) return slots[slot + 1] - 1;
    }
  }

  private add(slot: number, hash: number, start: number, end: number): number {
    const id = this.count++;
    const offset = this.offsets[id];
    this.offsets = grown(this.offsets, id + 2);
    if (offset + end - start > this.bytes.length) {
      this.bytes = grown(this.bytes, offset + end - start);
      this.words = wordsOf(this.bytes);
    }
    const { bytes, source, slots } = this;
    for (let at = start; at < end; at++) bytes[offset + at - start] = source[at];
    this.offsets[id + 1] = offset + end - start;
    slots[slot] = hash;
    slots[slot + 1] = id + 1;
    slots[slot + 2] = offset;
    slots[slot + 3] = end - start;
    if (this.count * SLOT > slots.length * 0.6) this.doubleSlots();
    return id;
  }

  private doubleSlots(): void {
    const old = this.slots;
    const slots = new Int32Array(old.length * 2);
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 2) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + SLOT) & mask;
      for (let word = 0; word < SLOT; word++) slots[slot + word] = old[from + word];
    }
    this.slots = slots;
  }
}
