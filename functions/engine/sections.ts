/**
 * The one binary format: an object of named sections, each a bundle with a checksum of its own, so that a reader
 * fetches only what it needs, by ranged GET.
 *
 *   "GSTP" | format version | index length | CRC-32 of the index     four 32-bit words, little-endian
 *   index: JSON, [name, length, CRC-32] for each section in order    padded to 8 bytes
 *   the sections
 */
import { crc32 } from 'node:zlib';
import { type Bundle, decodeBundle, encodeBundle, padded } from './bundle.ts';
import { InputError } from './errors.ts';
import { collect, readAhead } from './read-ahead.ts';
import { byteLength, type Store, untilSound } from './store.ts';

export const OBJECT_FORMAT = 1;
const MAGIC = 'GSTP';
const PREAMBLE = 16;
/** The first GET takes this much, so a small object costs one request. */
const HEAD_BYTES = 64 << 10;
/** Neighbouring sections share a GET up to this size. */
const SPAN_BYTES = 4 << 20;
const BYTES_IN_FLIGHT = 16 << 20;
const REQUESTS_IN_FLIGHT = 32;

export type Sections = Iterable<readonly [name: string, bundle: Bundle]>;

/** One section of one object. */
export interface Ref {
  readonly key: string;
  readonly section: string;
}

type IndexEntry = [name: string, length: number, checksum: number];

interface Extent {
  readonly offset: number;
  readonly length: number;
  readonly checksum: number;
}

interface Head {
  readonly bytes: Uint8Array;
  readonly extents: ReadonlyMap<string, Extent>;
}

interface Span {
  readonly key: string;
  readonly head: Head;
  readonly offset: number;
  length: number;
  readonly extents: Extent[];
}

export function checksumOf(chunks: readonly Uint8Array[]): number {
  // Given no bytes, zlib starts the sum afresh.
  return chunks.reduce((sum, chunk) => (chunk.length > 0 ? crc32(chunk, sum) : sum), 0);
}

export function encodeSections(sections: Sections): Uint8Array[] {
  const index: IndexEntry[] = [];
  const body: Uint8Array[] = [];
  for (const [name, bundle] of sections) {
    const chunks = encodeBundle(bundle);
    index.push([name, byteLength(chunks), checksumOf(chunks)]);
    body.push(...chunks);
  }
  const text = Buffer.from(JSON.stringify(index));
  const head = Buffer.alloc(padded(PREAMBLE + text.length));
  head.write(MAGIC);
  head.writeUInt32LE(OBJECT_FORMAT, 4);
  head.writeUInt32LE(text.length, 8);
  head.writeUInt32LE(crc32(text, crc32(head.subarray(0, 12))), 12);
  head.set(text, PREAMBLE);
  return [head, ...body];
}

function readHead(store: Store, key: string): Promise<Head> {
  return untilSound(store, key, async () => {
    let bytes = await store.get(key, { offset: 0, length: HEAD_BYTES });
    if (bytes.length < PREAMBLE) return undefined;
    const preamble = Buffer.from(bytes.subarray(0, PREAMBLE));
    if (preamble.toString('latin1', 0, 4) !== MAGIC) return undefined;
    const indexEnd = PREAMBLE + preamble.readUInt32LE(8);
    if (indexEnd > bytes.length) bytes = await store.get(key, { offset: 0, length: indexEnd });
    const text = bytes.subarray(PREAMBLE, indexEnd);
    if (crc32(text, crc32(preamble.subarray(0, 12))) !== preamble.readUInt32LE(12)) return undefined;
    if (preamble.readUInt32LE(4) > OBJECT_FORMAT) {
      throw new InputError(`${store.url(key)} was written by a newer graphstep. Upgrade to open it.`);
    }
    const extents = new Map<string, Extent>();
    let offset = padded(indexEnd);
    for (const [name, length, checksum] of JSON.parse(new TextDecoder().decode(text)) as IndexEntry[]) {
      extents.set(name, { offset, length, checksum });
      offset += length;
    }
    return { bytes, extents };
  });
}

function readSpan(store: Store, { key, head, offset, length, extents }: Span): Promise<Uint8Array[]> {
  return untilSound(store, key, async (attempt) => {
    const bytes =
      attempt === 0 && offset + length <= head.bytes.length
        ? new Uint8Array(head.bytes.subarray(offset, offset + length))
        : await store.get(key, { offset, length });
    const pieces = extents.map((at) => bytes.subarray(at.offset - offset, at.offset - offset + at.length));
    return bytes.length === length && pieces.every((piece, i) => crc32(piece) === extents[i].checksum)
      ? pieces
      : undefined;
  });
}

/** Reads sections for one invocation. Each object's index is fetched once. What it returns is the caller's to change. */
export class SectionReader {
  private readonly heads = new Map<string, Promise<Head>>();

  constructor(private readonly store: Store) {}

  async read<T extends Bundle>(ref: Ref): Promise<T> {
    return (await collect(this.stream<T>([ref])))[0];
  }

  /** The names of an object's sections, in stored order. */
  async names(key: string): Promise<string[]> {
    return [...(await this.head(key)).extents.keys()];
  }

  /** Yields the sections in the order asked, reading ahead within a bounded window. */
  async *stream<T extends Bundle>(refs: readonly Ref[]): AsyncGenerator<T> {
    const keys = [...new Set(refs.map((ref) => ref.key))];
    await collect(readAhead(keys, (key) => this.head(key), REQUESTS_IN_FLIGHT));
    const spans = await this.spansOf(refs);
    const weigh = (span: Span): number => Math.max(span.length, BYTES_IN_FLIGHT / REQUESTS_IN_FLIGHT);
    for await (const pieces of readAhead(spans, (span) => readSpan(this.store, span), BYTES_IN_FLIGHT, weigh)) {
      for (const piece of pieces) yield decodeBundle<T>(piece);
    }
  }

  private head(key: string): Promise<Head> {
    const head = this.heads.get(key) ?? readHead(this.store, key);
    this.heads.set(key, head);
    return head;
  }

  private async spansOf(refs: readonly Ref[]): Promise<Span[]> {
    const spans: Span[] = [];
    for (const { key, section } of refs) {
      const head = await this.head(key);
      const extent = head.extents.get(section);
      if (!extent) throw new Error(`${this.store.url(key)} has no section "${section}"`);
      const last = spans.at(-1);
      if (
        last?.key === key &&
        last.offset + last.length === extent.offset &&
        last.length + extent.length <= SPAN_BYTES
      ) {
        last.length += extent.length;
        last.extents.push(extent);
      } else {
        spans.push({ key, head, offset: extent.offset, length: extent.length, extents: [extent] });
      }
    }
    return spans;
  }
}
