/**
 * Packs arrays of whole numbers. A worker moves 78 MB a second, and unpacks about fifty times as much, so every stored
 * array is packed if that pays. Sorted lists, counts and small values shrink to between 1 and 12 bits a number.
 *
 * A packed array is a series of chunks, each a 32-bit length and then frames of eight values. A frame is a byte and
 * then eight codes of one width. The byte's low 6 bits are that width, and its high 2 say what a code is: 0 the value,
 * 1 its gap from the value before, 2 that gap with its sign in the lowest bit. With 3 there are no codes, and the value
 * before repeats for as many frames as the low bits say. Floats are packed as whole numbers from 1, with 0 for Infinity.
 */
import { Arena, addressOf, Kernels, type NumberArray } from '../wasm/arena.ts';
import { binary } from '../wasm/generated/pack.ts';

const FRAME = 8;
const CHUNK = 1 << 15;
const MOST_CHUNK_BYTES = 4 + (CHUNK / FRAME) * (1 + 4 * FRAME);
/** A shorter array, or a smaller saving, is not worth the time. */
const LEAST_LENGTH = 48;
const MOST_PACKED_SHARE = 0.85;

const kernels = new Kernels<Record<'pack' | 'unpack', (...args: number[]) => number>>(binary);

class Bench {
  private readonly arena = new Arena(4 * (CHUNK + 16) + MOST_CHUNK_BYTES + 64);
  readonly kernels = this.arena.kernels(kernels);
  /** What lies before these stays 0. */
  readonly values = this.arena.zeroed(Int32Array, CHUNK + 16).subarray(16);
  readonly bytes = this.arena.blank(Uint8Array, MOST_CHUNK_BYTES + 64);
  readonly length = new Uint32Array(this.bytes.buffer, this.bytes.byteOffset, 1);
}

let bench: Bench | undefined;

const isFloats = (array: NumberArray): boolean => array instanceof Float64Array || array instanceof Float32Array;

function toWhole(floats: NumberArray, target: Int32Array): boolean {
  for (let i = 0; i < floats.length; i++) {
    const value = floats[i];
    const whole = value === Infinity ? 0 : (value + 1) | 0;
    if (value !== Infinity && (whole < 1 || whole - 1 !== value || 1 / value < 0)) return false;
    target[i] = whole;
  }
  return true;
}

/** The array's packed bytes, or undefined if it is better left as it is. */
export function packArray(array: NumberArray): Uint8Array[] | undefined {
  if (array.length < LEAST_LENGTH) return undefined;
  bench ??= new Bench();
  const { values, bytes } = bench;
  const chunks: Uint8Array[] = [];
  for (let start = 0, total = 0; start < array.length; start += CHUNK) {
    const some = array.subarray(start, start + CHUNK);
    if (!isFloats(array)) values.set(some);
    else if (!toWhole(some, values)) return undefined;
    const frames = Math.ceil(some.length / FRAME);
    values.fill(values[some.length - 1], some.length, frames * FRAME);
    const length = bench.kernels.pack(addressOf(values), frames, addressOf(bytes) + 4);
    total += 4 + length;
    if (total > MOST_PACKED_SHARE * (start + some.length) * array.BYTES_PER_ELEMENT) return undefined;
    bench.length[0] = length;
    chunks.push(bytes.slice(0, 4 + length));
  }
  return chunks;
}

/** Fills `target`, which has the array's type and length. */
export function unpackArray(packed: Uint8Array, target: NumberArray): void {
  bench ??= new Bench();
  const { values, bytes } = bench;
  const lengths = new DataView(packed.buffer, packed.byteOffset, packed.length);
  for (let start = 0, at = 0; start < target.length; start += CHUNK) {
    const count = Math.min(CHUNK, target.length - start);
    const end = at + 4 + lengths.getUint32(at, true);
    bytes.set(packed.subarray(at + 4, end));
    bench.kernels.unpack(addressOf(bytes), Math.ceil(count / FRAME), addressOf(values));
    if (!isFloats(target)) target.set(values.subarray(0, count), start);
    else for (let i = 0; i < count; i++) target[start + i] = values[i] === 0 ? Infinity : values[i] - 1;
    at = end;
  }
}
