/**
 * Reads a packed file a stretch at a time, so that another worker can go on. Node's zlib cannot give up its state,
 * so this uses a port of it, which is slower. Loaded only for a file that might outlast a function.
 */
import { deserialize, serialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  ZStream,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
} from 'pako';
import type { Store } from '../../../engine/store.ts';
import { afterLastLineEnd, needsDecoding, toUtf8 } from './encodings.ts';
import { checkExpansion, damaged, truncated } from './inflate.ts';
import { streamRange } from './ranges.ts';
import type { TextFile } from './text.ts';
import { checkEntry, isStored, startOfEntry } from './zip.ts';

export interface Bookmark {
  /** Bytes taken from the container, and bytes that came of them. */
  readonly packedBytes: number;
  readonly rawBytes: number;
  /** Of a zip entry so far. A gzip member's is in the inflater. */
  readonly checksum: number;
  /** Its 32 KB window, its code tables and the bits in hand. */
  readonly inflater?: Uint8Array;
  /** Raw bytes that follow the last line end, since a decoder cannot be stopped inside a character. */
  readonly undecoded: Uint8Array;
}

const CHUNK_BYTES = 256 << 10;
const WINDOW_BITS = { gzip: 16 + 15, zip: -15 } as const;

class Inflater {
  private readonly stream = new ZStream();
  /** After a member, and past the zeros that may pad a gzip file. */
  private stage: 'within' | 'between' | 'ended' = 'within';

  constructor(
    private readonly name: string,
    private readonly kind: 'gzip' | 'zip',
    saved?: Uint8Array,
  ) {
    zlibInflateInit2(this.stream, WINDOW_BITS[kind]);
    if (!saved) return;
    const { stage, state } = deserialize(saved);
    this.stage = stage;
    Object.assign(this.stream.state, state, { strm: this.stream });
  }

  save(): Uint8Array {
    return serialize({ stage: this.stage, state: { ...this.stream.state, strm: undefined } });
  }

  /** Each chunk of output, with how much input it took. */
  *inflate(input: Uint8Array): Generator<[output: Uint8Array, taken: number]> {
    const stream = Object.assign(this.stream, { input, next_in: 0, avail_in: input.length });
    while (stream.avail_in > 0 || (this.stage === 'within' && stream.avail_out === 0)) {
      if (this.stage === 'between' && (this.kind === 'zip' || input[stream.next_in] === 0)) this.stage = 'ended';
      if (this.stage === 'ended') return;
      if (this.stage === 'between') zlibInflateReset(stream);
      const from = stream.next_in;
      Object.assign(stream, { output: new Uint8Array(CHUNK_BYTES), next_out: 0, avail_out: CHUNK_BYTES });
      const status = zlibInflate(stream, Z_NO_FLUSH);
      if (status !== Z_OK && status !== Z_STREAM_END && status !== Z_BUF_ERROR) {
        throw damaged(this.name, this.kind, stream.msg);
      }
      this.stage = status === Z_STREAM_END ? 'between' : 'within';
      yield [stream.output.subarray(0, stream.next_out), stream.next_in - from];
    }
  }

  finish(): void {
    if (this.stage === 'within') throw truncated(this.name, this.kind);
  }
}

/** The text from a bookmark on, until it ends or `isDue`, which is told the size of each chunk. */
export class TextStretch {
  /** Set if the text stopped before its end. */
  next?: Bookmark;

  constructor(
    private readonly store: Store,
    private readonly file: TextFile,
    private readonly from: Bookmark = { packedBytes: 0, rawBytes: 0, checksum: 0, undecoded: new Uint8Array(0) },
  ) {}

  text(aheadBytes: number, isDue: (bytes: number) => boolean): AsyncIterable<Uint8Array> {
    const { encoding, name } = this.file;
    const raw = this.raw(aheadBytes, isDue);
    return needsDecoding(encoding) ? toUtf8(raw, encoding, name) : raw;
  }

  private async *raw(aheadBytes: number, isDue: (bytes: number) => boolean): AsyncGenerator<Uint8Array> {
    const { store, file, from } = this;
    const { container, name } = file;
    const entry = typeof container === 'object' ? container : undefined;
    const start = entry ? await startOfEntry(store, file, entry) : 0;
    const end = entry ? start + entry.packedSize : file.size;
    const isPacked = entry ? !isStored(entry) : container !== undefined;
    const inflater = isPacked ? new Inflater(name, entry ? 'zip' : 'gzip', from.inflater) : undefined;
    let { packedBytes, rawBytes, checksum } = from;
    let isStopping = false;
    yield from.undecoded;
    for await (const packed of streamRange(store, file, start + packedBytes, end, { end, aheadBytes })) {
      for (const [chunk, taken] of inflater?.inflate(packed) ?? [[packed, packed.length] as const]) {
        isStopping ||= isDue(chunk.length);
        const cut = isStopping && chunk.length > 0 ? afterLastLineEnd(chunk, rawBytes, file.encoding) : -1;
        packedBytes += taken;
        rawBytes += chunk.length;
        checkExpansion(name, rawBytes, packedBytes);
        if (entry && chunk.length > 0) checksum = crc32(chunk, checksum);
        // The last input stays with this stretch, so that whatever the inflater still holds comes out.
        if (cut < 0 || start + packedBytes >= end) {
          yield chunk;
          continue;
        }
        this.next = { packedBytes, rawBytes, checksum, inflater: inflater?.save(), undecoded: chunk.subarray(cut) };
        yield chunk.subarray(0, cut);
        return;
      }
    }
    inflater?.finish();
    if (entry) checkEntry(file, entry, checksum);
  }
}
