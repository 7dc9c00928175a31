import { MB } from '../../../engine/memory.ts';
import { readAhead } from '../../../engine/read-ahead.ts';
import type { Store } from '../../../engine/store.ts';
import type { InputFile } from './files.ts';

const CHUNK_BYTES = 2 * MB;
const CHUNKS_IN_FLIGHT = 4;
const FIRST_TAIL_BYTES = 16 << 10;
const READS_BEFORE_FAILING = 3;

export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Exactly the bytes from `from` up to `to`, or up to the file's end. */
export async function readRange(store: Store, file: InputFile, from: number, to: number): Promise<Buffer> {
  const length = Math.min(to, file.size) - from;
  if (length <= 0) return Buffer.alloc(0);
  for (let attempt = 0; attempt < READS_BEFORE_FAILING; attempt++) {
    const bytes = await store.get(file.key, { offset: from, length, version: file.version });
    if (bytes.length === length) return asBuffer(bytes);
  }
  throw new Error(`${file.name}: reads at byte ${from} keep coming back short`);
}

/** The bytes from `from` up to `end`. Those up to `likelyEnd` are read ahead, and the rest only on demand. */
export async function* streamRange(
  store: Store,
  file: InputFile,
  from: number,
  likelyEnd: number,
  end = file.size,
): AsyncGenerator<Uint8Array> {
  const ahead = Math.min(end, Math.max(from, likelyEnd) + FIRST_TAIL_BYTES);
  const offsets = Array.from({ length: Math.ceil((ahead - from) / CHUNK_BYTES) }, (_, i) => from + i * CHUNK_BYTES);
  yield* readAhead(offsets, (at) => readRange(store, file, at, Math.min(ahead, at + CHUNK_BYTES)), CHUNKS_IN_FLIGHT);
  for (let at = ahead, length = FIRST_TAIL_BYTES; at < end; at += length) {
    length = Math.min(4 * length, CHUNK_BYTES);
    yield await readRange(store, file, at, Math.min(end, at + length));
  }
}
