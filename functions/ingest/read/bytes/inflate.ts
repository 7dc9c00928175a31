import { Readable } from 'node:stream';
import { createGunzip, createInflateRaw } from 'node:zlib';
import { InputError } from '../../../engine/errors.ts';
import { FREE_EXPANSION_BYTES, MOST_EXPANSION } from '../limits.ts';

/** How much of an archive its text so far has come from. */
export interface Progress {
  packedBytes: number;
}

/** Inflates gzip members, or the raw stream of a zip entry, in bounded memory. */
export async function* inflate(
  packed: AsyncIterable<Uint8Array>,
  container: 'gzip' | 'zip',
  name: string,
  progress: Progress,
): AsyncGenerator<Uint8Array> {
  const inflater = (container === 'gzip' ? createGunzip : createInflateRaw)({ chunkSize: 256 << 10 });
  const feed = Readable.from(packed, { objectMode: false });
  feed.on('error', (error) => inflater.destroy(error)).pipe(inflater);
  let length = 0;
  try {
    for await (const chunk of inflater as AsyncIterable<Buffer>) {
      length += chunk.length;
      progress.packedBytes = inflater.bytesWritten;
      checkExpansion(name, length, inflater.bytesWritten);
      yield chunk;
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'Z_BUF_ERROR') throw truncated(name, container);
    if (code === 'Z_DATA_ERROR' || code === 'Z_NEED_DICT') throw damaged(name, container, message);
    throw error;
  } finally {
    feed.destroy();
  }
}

export function checkExpansion(name: string, length: number, packedBytes: number): void {
  if (length <= FREE_EXPANSION_BYTES + MOST_EXPANSION * packedBytes) return;
  throw new InputError(
    `${name} expands to more than ${MOST_EXPANSION} times its size, the limit for an archive. If it is sound, unpack it first.`,
  );
}

export const truncated = (name: string, kind: string): InputError =>
  new InputError(`${name} is truncated: the ${kind} data ends early. Download or copy the file again.`);

export const damaged = (name: string, kind: string, cause: string): InputError =>
  new InputError(`${name} is a damaged ${kind} file (${cause}). Download or copy it again.`);
