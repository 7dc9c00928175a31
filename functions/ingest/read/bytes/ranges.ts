import type { Settings } from '../../../engine/contract.ts';
import { MB, shareMemory } from '../../../engine/memory.ts';
import type { Store } from '../../../engine/store.ts';
import type { InputFile } from './files.ts';

const CHUNK_BYTES = 2 * MB;
export const LEAST_AHEAD_BYTES = 8 * MB;
const MOST_AHEAD_BYTES = 128 * MB;
const FIRST_TAIL_BYTES = 16 << 10;
const READS_BEFORE_FAILING = 3;

/** How many stored bytes a reader will probably take, and how many may be fetched before it needs them. */
export interface Appetite {
  readonly likelyBytes: number;
  readonly aheadBytes?: number;
}

export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** How much of its input a task fetches before it needs it. A local disk answers at once, and gains nothing by more. */
export function aheadBytesFor({ isLocal, workerMemoryMb }: Settings): number {
  const share = isLocal ? 0 : shareMemory(workerMemoryMb).task / 8;
  return Math.floor(Math.max(LEAST_AHEAD_BYTES, Math.min(MOST_AHEAD_BYTES, share)));
}

/** For a read whose error is to surface when it is awaited, and not at all if it never is. */
export function unwatched<T>(reading: Promise<T>): Promise<T> {
  reading.catch(() => undefined);
  return reading;
}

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

/**
 * The bytes from `from` up to `end`. Those up to `likelyEnd` are read ahead, and the rest only on demand. Requests
 * go out in two batches of half of `aheadBytes` each, so that a batch waits for the store once.
 */
export async function* streamRange(
  store: Store,
  file: InputFile,
  from: number,
  likelyEnd: number,
  { end = file.size, aheadBytes = LEAST_AHEAD_BYTES }: { end?: number; aheadBytes?: number } = {},
): AsyncGenerator<Uint8Array> {
  const ahead = Math.min(end, Math.max(from, likelyEnd) + FIRST_TAIL_BYTES);
  const batch = Math.max(1, Math.floor(aheadBytes / 2 / CHUNK_BYTES));
  const inFlight: Promise<Buffer>[] = [];
  for (let at = from; at < ahead || inFlight.length > 0; ) {
    const wanted = inFlight.length <= batch ? 2 * batch : 0;
    for (; inFlight.length < wanted && at < ahead; at += CHUNK_BYTES) {
      inFlight.push(unwatched(readRange(store, file, at, Math.min(ahead, at + CHUNK_BYTES))));
    }
    yield await (inFlight.shift() as Promise<Buffer>);
  }
  for (let at = ahead, length = FIRST_TAIL_BYTES; at < end; at += length) {
    length = Math.min(4 * length, CHUNK_BYTES);
    yield await readRange(store, file, at, Math.min(end, at + length));
  }
}

/** Starts a stream's first reads now, and not when its turn comes. */
export function started<T>(stream: AsyncGenerator<T>): AsyncIterableIterator<T> {
  let first: Promise<IteratorResult<T>> | undefined = unwatched(stream.next());
  return {
    next(): Promise<IteratorResult<T>> {
      const result = first ?? stream.next();
      first = undefined;
      return result;
    },
    return: () => stream.return(undefined),
    [Symbol.asyncIterator](): AsyncIterableIterator<T> {
      return this;
    },
  };
}

/** Fetches ranges of a file together. The store that it returns answers from them where it can. */
export async function holding(
  store: Store,
  file: InputFile,
  ranges: readonly (readonly [from: number, to: number])[],
): Promise<Store> {
  const held = await Promise.all(ranges.map(([from, to]) => readRange(store, file, from, to)));
  const get: Store['get'] = async (key, options) => {
    const { offset = 0, length = Infinity } = options ?? {};
    const at = ranges.findIndex(([from], i) => from <= offset && offset + length <= from + held[i].length);
    if (key !== file.key || at < 0) return store.get(key, options);
    return held[at].subarray(offset - ranges[at][0], offset - ranges[at][0] + length);
  };
  return Object.create(store, { get: { value: get } });
}
