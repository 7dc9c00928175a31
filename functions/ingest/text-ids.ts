import { Arena, addressOf, Kernels } from '../wasm/arena.ts';
import { binary } from '../wasm/generated/texts.ts';

const kernels = new Kernels<Record<'intern' | 'rehash', (...args: number[]) => number>>(binary);

const SLOT_BYTES = 32;
const MOST_LOAD = 0.7;
/** Ids in one call of the kernel. */
const BATCH = 512;
const LEAST_WINDOW_BYTES = 1 << 16;

/** The table's arrays. It is replaced when one of them is full. */
class Table {
  readonly arena: Arena;
  readonly slots: Uint8Array;
  readonly offsets: Uint32Array;
  readonly bytes: Uint8Array;
  /** The input of one call. */
  readonly window: Uint8Array;
  readonly bounds: Int32Array;
  readonly codes: Int32Array;
  readonly keys: Uint8Array;

  constructor(
    readonly slotCount: number,
    textBytes: number,
    windowBytes: number,
  ) {
    this.arena = new Arena(slotCount * (SLOT_BYTES + 4) + textBytes + windowBytes + (BATCH + 1) * (SLOT_BYTES + 12));
    this.slots = this.arena.zeroed(Uint8Array, slotCount * SLOT_BYTES);
    this.offsets = this.arena.zeroed(Uint32Array, slotCount);
    this.bytes = this.arena.blank(Uint8Array, textBytes);
    this.window = this.arena.blank(Uint8Array, windowBytes);
    this.bounds = this.arena.blank(Int32Array, 2 * BATCH);
    this.codes = this.arena.blank(Int32Array, BATCH);
    this.keys = this.arena.blank(Uint8Array, (BATCH + 1) * SLOT_BYTES);
  }
}

/** Numbers byte strings in the order first seen. No string or object is made for an id. */
export class TextIds {
  count = 0;
  /** Id i is `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`. */
  bytes: Uint8Array = new Uint8Array(0);
  offsets: Uint32Array = new Uint32Array(1);
  private table?: Table;

  /** `reserve` is told how many more bytes the table is about to take. */
  constructor(private readonly reserve: (bytes: number) => void) {}

  get heldBytes(): number {
    return this.table?.slots.buffer.byteLength ?? 0;
  }

  intern(source: Uint8Array, start: number, end: number): number {
    const table = this.withRoom(end - start, 1);
    for (let at = start; at < end; at++) table.window[at - start] = source[at];
    table.bounds[0] = 0;
    table.bounds[1] = end - start;
    table.codes[0] = -1;
    this.call(table, 0, 1);
    return ~table.codes[0];
  }

  /**
   * Replaces each negative one of `codes` by the complement of its id's number. Id i is `bounds[2 * i]` up to
   * `bounds[2 * i + 1]`. The ids lie near each other, and do not overlap.
   */
  internAll(source: Uint8Array, bounds: Int32Array, codes: Int32Array): void {
    for (let from = 0; from < codes.length; from += BATCH) {
      const count = Math.min(BATCH, codes.length - from);
      let start = source.length;
      let end = 0;
      let signs = 0;
      for (let i = from; i < from + count; i++) {
        start = Math.min(start, bounds[2 * i]);
        end = Math.max(end, bounds[2 * i + 1]);
        signs |= codes[i];
      }
      if (signs >= 0) continue;
      const table = this.withRoom(end - start, count);
      table.window.set(source.subarray(start, end));
      table.bounds.set(bounds.subarray(2 * from, 2 * (from + count)));
      table.codes.set(codes.subarray(from, from + count));
      this.call(table, start, count);
      codes.set(table.codes.subarray(0, count), from);
    }
  }

  /** The window holds the source from `start` on. */
  private call(
    { arena, window, bounds, codes, keys, slots, slotCount, offsets, bytes }: Table,
    start: number,
    count: number,
  ): void {
    const { intern } = arena.kernels(kernels);
    const source = window.byteOffset - start;
    this.count = intern(
      source,
      addressOf(bounds),
      addressOf(codes),
      count,
      addressOf(keys),
      addressOf(slots),
      slotCount - 1,
      addressOf(offsets),
      addressOf(bytes),
      this.count,
    );
  }

  private withRoom(windowBytes: number, ids: number): Table {
    const old = this.table;
    const used = this.offsets[this.count];
    // The kernel copies whole words.
    const textBytes = used + windowBytes + 8;
    const isCrowded = !old || this.count + ids > old.slotCount * MOST_LOAD;
    if (!isCrowded && textBytes <= old.bytes.length && windowBytes <= old.window.length) return old;

    const slotCount = isCrowded ? 2 * (old?.slotCount ?? BATCH) : old.slotCount;
    const room = Math.max(LEAST_WINDOW_BYTES, Math.ceil(2.25 * textBytes));
    this.reserve(slotCount * (SLOT_BYTES + 4) + room);
    const table = new Table(slotCount, room, Math.max(old?.window.length ?? LEAST_WINDOW_BYTES, 2 * windowBytes));
    table.offsets.set(this.offsets.subarray(0, this.count + 1));
    table.bytes.set(this.bytes.subarray(0, used));
    for (let at = 0; old && at < old.slots.length; at += LEAST_WINDOW_BYTES) {
      const slots = old.slots.subarray(at, at + LEAST_WINDOW_BYTES);
      table.window.set(slots);
      table.arena
        .kernels(kernels)
        .rehash(addressOf(table.window), slots.length / SLOT_BYTES, addressOf(table.slots), slotCount - 1);
    }
    this.table = table;
    this.bytes = table.bytes;
    this.offsets = table.offsets;
    return table;
  }
}
