/** Fetches sections: with few requests, all in flight together, in bounded memory. */
import { type Bundle, decodeBundle } from './bundle.ts';
import { collect, readAhead } from './read-ahead.ts';
import { decodeIndex, type Index, indexEnd, type Ref, verify } from './sections.ts';
import { type Store, untilSound } from './store.ts';

/** The first GET for an index takes this much, so a small object costs one request. */
export const HEAD_BYTES = 64 << 10;
/** Neighbouring sections share a GET up to this size. */
export const SPAN_BYTES = 4 << 20;
/** To fetch bytes that lie between two sections takes less than a second request, up to here. */
const MOST_GAP_BYTES = 8 << 10;
export const REQUESTS_IN_FLIGHT = 128;
export const LEAST_BYTES_IN_FLIGHT = 16 << 20;
/** Heads are kept up to this many bytes in all. Beyond, only their indexes are. */
const MOST_HEAD_BYTES = 4 << 20;

export interface Head extends Index {
  /** The object's first bytes. */
  readonly bytes: Uint8Array;
}

export function readHead(store: Store, key: string, length = HEAD_BYTES): Promise<Head> {
  return untilSound(store, key, async () => {
    let bytes = await store.get(key, { offset: 0, length });
    const end = indexEnd(bytes) ?? 0;
    if (end > bytes.length) bytes = await store.get(key, { offset: 0, length: end + length });
    const index = decodeIndex(bytes, store.url(key));
    return index && { ...index, bytes };
  });
}

interface Piece {
  readonly offset: number;
  readonly length: number;
  readonly oldChecksum?: number;
}

interface Span {
  readonly key: string;
  /** Bytes from the object's start that are already here. */
  readonly known?: Uint8Array;
  readonly offset: number;
  length: number;
  readonly pieces: Piece[];
}

/** For each piece, its bundles. */
function readSpan(store: Store, { key, known, offset, length, pieces }: Span): Promise<Uint8Array[][]> {
  return untilSound(store, key, async (attempt) => {
    const bytes =
      attempt === 0 && known && offset + length <= known.length
        ? new Uint8Array(known.subarray(offset, offset + length))
        : await store.get(key, { offset, length });
    if (bytes.length !== length) return undefined;
    const bodies = pieces.map((at) =>
      verify(bytes.subarray(at.offset - offset, at.offset - offset + at.length), at.oldChecksum),
    );
    return bodies.every((body) => body !== undefined) ? bodies : undefined;
  });
}

/** Reads sections for one invocation. Each object's index is fetched once. What it returns is the caller's to change. */
export class SectionReader {
  /** Of one stream. */
  bytesInFlight = LEAST_BYTES_IN_FLIGHT;
  private readonly heads = new Map<string, Promise<Head>>();
  private headBytes = 0;

  constructor(private readonly store: Store) {}

  async read<T extends Bundle>(ref: Ref): Promise<T> {
    return (await collect(this.stream<T>([ref])))[0];
  }

  /** Yields the sections in the order asked, reading ahead within a bounded window. */
  async *stream<T extends Bundle>(refs: readonly Ref[]): AsyncGenerator<T> {
    for await (const [body] of this.bodies(refs)) yield decodeBundle<T>(body);
  }

  /** For each ref, what is yet to be decoded of every section that its extent covers. */
  async *bodies(refs: readonly Ref[]): AsyncGenerator<Uint8Array[]> {
    const keys = [...new Set(refs.filter((ref) => !ref.at).map((ref) => ref.key))];
    const heads = await collect(readAhead(keys, (key) => this.head(key), REQUESTS_IN_FLIGHT));
    const spans = this.spansOf(refs, new Map(keys.map((key, i) => [key, heads[i]])));
    const weigh = (span: Span): number => Math.max(span.length, this.bytesInFlight / REQUESTS_IN_FLIGHT);
    for await (const pieces of readAhead(spans, (span) => readSpan(this.store, span), this.bytesInFlight, weigh)) {
      yield* pieces;
    }
  }

  /** `length` is how much to fetch with the index, the first time. */
  head(key: string, length?: number): Promise<Head> {
    const fetch = async (): Promise<Head> => {
      const head = await readHead(this.store, key, length);
      this.headBytes += head.bytes.length;
      return length || this.headBytes <= MOST_HEAD_BYTES ? head : { ...head, bytes: new Uint8Array(0) };
    };
    const head = this.heads.get(key) ?? fetch();
    this.heads.set(key, head);
    return head;
  }

  private spansOf(refs: readonly Ref[], heads: ReadonlyMap<string, Head>): Span[] {
    const spans: Span[] = [];
    for (const { key, section, at } of refs) {
      const head = heads.get(key);
      const extent = at ?? head?.extents.get(section);
      if (!extent) throw new Error(`${this.store.url(key)} has no section "${section}"`);
      const piece = { offset: extent[0], length: extent[1], oldChecksum: head?.checksums?.get(section) };
      const last = spans.at(-1);
      const gap = last?.key === key ? piece.offset - last.offset - last.length : -1;
      if (last && gap >= 0 && gap <= MOST_GAP_BYTES && last.length + gap + piece.length <= SPAN_BYTES) {
        last.length += gap + piece.length;
        last.pieces.push(piece);
      } else {
        spans.push({ key, known: head?.bytes, offset: piece.offset, length: piece.length, pieces: [piece] });
      }
    }
    return spans;
  }
}
