/**
 * Loaded only for a bzip2 file. It drives the library's block decoder, since the library's own stream unpacks all
 * that it has at once, into lists of numbers.
 */
// @ts-expect-error The library has no types.
import library from 'unbzip2-stream/lib/bzip2.js';
import { grown } from '../../../graph/arrays.ts';
import { checkExpansion, damaged, type Progress, truncated } from './inflate.ts';

/** Gives so many bits, or for null, moves to the next byte. */
type ReadBits = (count: number | null) => number;

interface Decoder {
  /** The size of blocks, in units of 100,000. */
  header(bits: ReadBits): number;
  /** One block. Returns the stream's checksum so far, or null at its end. */
  decompress(bits: ReadBits, emit: (byte: number) => void, work: Int32Array, size: number, sum: number): number | null;
}

const BLOCK_UNIT = 100_000;
/** No encoder's block packs to more. */
const MOST_PACKED_BLOCK_BYTES = 1_100_000;

class Bits {
  bytes: Uint8Array = new Uint8Array(0);
  /** In bits. */
  at = 0;
  dropped = 0;

  get bytesLeft(): number {
    return this.bytes.length - Math.ceil(this.at / 8);
  }

  append(chunk: Uint8Array): void {
    this.dropped += this.at >> 3;
    this.bytes = Buffer.concat([this.bytes.subarray(this.at >> 3), chunk]);
    this.at &= 7;
  }

  readonly read: ReadBits = (count) => {
    const { bytes } = this;
    const end = count === null ? (this.at + 7) & ~7 : this.at + count;
    if (end > 8 * bytes.length) throw new RangeError('out of bits');
    let value = 0;
    for (let { at } = this; at < end; at++) value = (value << 1) | ((bytes[at >> 3] >> (7 - (at & 7))) & 1);
    this.at = end;
    return value;
  };
}

export async function* bunzip2(
  packed: AsyncIterable<Uint8Array>,
  name: string,
  progress: Progress,
): AsyncGenerator<Uint8Array> {
  // The library keeps its tables on the object that it is called on.
  const decoder = Object.create(library) as Decoder;
  const chunks = packed[Symbol.asyncIterator]();
  const bits = new Bits();
  const work = new Int32Array(9 * BLOCK_UNIT);
  let block: Uint8Array = new Uint8Array(10 * BLOCK_UNIT);
  let [filled, length, size] = [0, 0, 0];
  let checksum: number | null = null;
  const emit = (byte: number): void => {
    if (filled === block.length) block = grown(block, filled + 1);
    block[filled++] = byte;
  };
  for (let isEnded = false; ; filled = 0) {
    while (!isEnded && bits.bytesLeft < MOST_PACKED_BLOCK_BYTES) {
      const { done, value } = await chunks.next();
      if (done) isEnded = true;
      else bits.append(value);
    }
    if (checksum === null && bits.bytesLeft === 0) return;
    try {
      if (checksum === null) size = BLOCK_UNIT * decoder.header(bits.read);
      checksum = decoder.decompress(bits.read, emit, work, size, checksum ?? 0);
    } catch (error) {
      throw error instanceof RangeError && isEnded
        ? truncated(name, 'bzip2')
        : damaged(name, 'bzip2', 'a block fails its checks');
    }
    length += filled;
    progress.packedBytes = bits.dropped + (bits.at >> 3);
    checkExpansion(name, length, progress.packedBytes);
    yield block.slice(0, filled);
  }
}
