/** Loaded only for a Zstandard file. */
import { Decompress, ZstdErrorCode } from 'fzstd';
import { InputError } from '../../../engine/errors.ts';
import { MB } from '../../../engine/memory.ts';
import { MOST_ZSTD_WINDOW_BYTES } from '../limits.ts';
import { checkExpansion, damaged, type Progress, truncated } from './inflate.ts';
import { asBuffer } from './ranges.ts';
import { Xxh64 } from './xxh64.ts';

const FRAME = 0xfd2fb528;
const SKIPPABLE_FRAME = 0x184d2a5;
const LONGEST_HEADER = 18;
const RUN_BLOCK = 1;

/** A stream from which exact numbers of bytes can be taken. */
class Bytes {
  taken = 0;
  private held: Buffer = Buffer.alloc(0);

  constructor(
    private readonly chunks: AsyncIterator<Uint8Array>,
    private readonly name: string,
  ) {}

  /** Fewer at the end. */
  async peek(length: number): Promise<Buffer> {
    while (this.held.length < length) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      this.held = this.held.length > 0 ? Buffer.concat([this.held, value]) : asBuffer(value);
    }
    return this.held.subarray(0, length);
  }

  async take(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    if (bytes.length < length) throw truncated(this.name, 'Zstandard');
    this.held = this.held.subarray(length);
    this.taken += length;
    return bytes;
  }
}

/** From a frame's first bytes (RFC 8878, 3.1.1.1). */
function headerOf(start: Buffer): { length: number; windowBytes: number; hasChecksum: boolean } {
  const bytes = Buffer.concat([start], LONGEST_HEADER);
  const flags = bytes[4];
  const isSingle = (flags & 32) !== 0;
  const sizeAt = (isSingle ? 5 : 6) + [0, 1, 2, 4][flags & 3];
  const sizeBytes = [Number(isSingle), 2, 4, 8][flags >> 6];
  const windowBytes = isSingle
    ? bytes.readUIntLE(sizeAt, Math.min(6, sizeBytes))
    : 2 ** (10 + (bytes[5] >> 3)) * (1 + (bytes[5] & 7) / 8);
  return { length: sizeAt + sizeBytes, windowBytes, hasChecksum: (flags & 4) !== 0 };
}

/**
 * The library unpacks all that it is given at once, takes any window that a frame asks for, and checks no sums. So
 * frames are walked here, and it gets a block at a time.
 */
export async function* unzstd(
  packed: AsyncIterable<Uint8Array>,
  name: string,
  progress: Progress,
): AsyncGenerator<Uint8Array> {
  const bytes = new Bytes(packed[Symbol.asyncIterator](), name);
  let length = 0;
  for (let start = await bytes.peek(LONGEST_HEADER); start.length > 0; start = await bytes.peek(LONGEST_HEADER)) {
    if (start.length < 8) throw truncated(name, 'Zstandard');
    if (start.readUInt32LE(0) >>> 4 === SKIPPABLE_FRAME) {
      for (let left = 8 + start.readUInt32LE(4); left > 0; left -= MB) await bytes.take(Math.min(MB, left));
      continue;
    }
    if (start.readUInt32LE(0) !== FRAME) throw damaged(name, 'Zstandard', 'something else follows a frame');
    for await (const block of blocksOfFrame(bytes, headerOf(start), name)) {
      length += block.length;
      progress.packedBytes = bytes.taken;
      checkExpansion(name, length, bytes.taken);
      yield block;
    }
  }
}

async function* blocksOfFrame(
  bytes: Bytes,
  header: ReturnType<typeof headerOf>,
  name: string,
): AsyncGenerator<Uint8Array> {
  if (header.windowBytes > MOST_ZSTD_WINDOW_BYTES) {
    throw new InputError(
      `${name} was packed with a window of more than ${MOST_ZSTD_WINDOW_BYTES / MB} MB, which is the limit. Unpack it with unzstd --long=31.`,
    );
  }
  const blocks: Uint8Array[] = [];
  const decoder = new Decompress((block) => blocks.push(block));
  const hash = new Xxh64();
  let pending = [await bytes.take(header.length)];
  for (let isLast = false; !isLast; pending = []) {
    const head = await bytes.take(3);
    const word = head.readUIntLE(0, 3);
    isLast = (word & 1) === 1;
    pending.push(head, await bytes.take(((word >> 1) & 3) === RUN_BLOCK ? 1 : word >> 3));
    if (isLast && header.hasChecksum) pending.push(await bytes.take(4));
    try {
      decoder.push(Buffer.concat(pending), isLast);
    } catch (error) {
      const isCut = (error as { code?: number }).code === ZstdErrorCode.UnexpectedEOF;
      throw isCut ? truncated(name, 'Zstandard') : damaged(name, 'Zstandard', (error as Error).message);
    }
    if (header.hasChecksum) for (const block of blocks) hash.update(block);
    if (isLast && header.hasChecksum && hash.lowWord() !== pending[pending.length - 1].readUInt32LE(0)) {
      throw damaged(name, 'Zstandard', 'it fails its checksum');
    }
    yield* blocks.splice(0);
  }
}
