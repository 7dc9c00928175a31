/**
 * The one binary format: an object of named sections, each a bundle with a checksum of its own, so that a reader
 * fetches only what it needs, by ranged GET. docs/formats.md has the layout.
 */
import { crc32 } from 'node:zlib';
import { type Bundle, encodeBundle, padded } from './bundle.ts';
import { InputError } from './errors.ts';
import { byteLength } from './store.ts';

export const OBJECT_FORMAT = 2;
const MAGIC = 'GSTP';
const PREAMBLE = 16;
/** A section begins with its checksum and its length. */
const SEAL = 8;

/** A bundle as it is stored. Sealing one early lets go of its arrays. */
export class Sealed {
  readonly chunks: readonly Uint8Array[];
  readonly length: number;
  readonly checksum: number;

  constructor(bundle: Bundle, packs = true) {
    const body = encodeBundle(bundle, SEAL, packs);
    const first = Buffer.from(body[0].buffer, body[0].byteOffset, body[0].length);
    this.chunks = body;
    this.length = byteLength(body);
    first.writeUInt32LE(this.length, 4);
    this.checksum = checksumOf([first.subarray(4), ...body.slice(1)]);
    first.writeUInt32LE(this.checksum, 0);
  }
}

export type Sections = Iterable<readonly [name: string, bundle: Bundle | Sealed]>;

export type Extent = readonly [offset: number, length: number];

/** One section of one object. */
export interface Ref {
  readonly key: string;
  readonly section: string;
  /** Where it lies, if that is known. It saves fetching the object's index. */
  readonly at?: Extent;
}

export interface Encoded {
  readonly chunks: Uint8Array[];
  readonly extents: ReadonlyMap<string, Extent>;
  /** Of the whole object. */
  readonly checksum: number;
}

export function checksumOf(chunks: readonly Uint8Array[]): number {
  // Given no bytes, zlib starts the sum afresh.
  return chunks.reduce((sum, chunk) => (chunk.length > 0 ? crc32(chunk, sum) : sum), 0);
}

export function encodeObject(sections: Sections, packs = true): Encoded {
  const seal = (bundle: Bundle): Sealed => (bundle instanceof Sealed ? bundle : new Sealed(bundle, packs));
  const sealed = Array.from(sections, ([name, bundle]) => [name, seal(bundle)] as const);
  const index = sealed.map(([name, { length }]): IndexEntry => [name, length]);
  const text = Buffer.from(JSON.stringify(index));
  const head = Buffer.alloc(padded(PREAMBLE + text.length));
  head.write(MAGIC);
  head.writeUInt32LE(OBJECT_FORMAT, 4);
  head.writeUInt32LE(text.length, 8);
  head.writeUInt32LE(crc32(text, crc32(head.subarray(0, 12))), 12);
  head.set(text, PREAMBLE);
  const seals = sealed.map(([, { chunks }]) => chunks[0].subarray(0, SEAL));
  return {
    chunks: [head, ...sealed.flatMap(([, { chunks }]) => chunks)],
    extents: extentsOf(index, head.length),
    checksum: checksumOf([head, ...seals]),
  };
}

export const encodeSections = (sections: Sections): Uint8Array[] => encodeObject(sections).chunks;

/** Format 1 kept each section's checksum here, and sealed none. */
type IndexEntry = [name: string, length: number, checksum?: number];

export interface Index {
  readonly extents: ReadonlyMap<string, Extent>;
  /** Only in format 1. */
  readonly checksums?: ReadonlyMap<string, number>;
}

function extentsOf(index: readonly IndexEntry[], start: number): Map<string, Extent> {
  const extents = new Map<string, Extent>();
  let offset = start;
  for (const [name, length] of index) {
    extents.set(name, [offset, length]);
    offset += length;
  }
  return extents;
}

/** How far an object's index reaches, from its first bytes. Undefined if they are not an object's. */
export function indexEnd(bytes: Uint8Array): number | undefined {
  const preamble = Buffer.from(bytes.subarray(0, PREAMBLE));
  const isOurs = preamble.length === PREAMBLE && preamble.toString('latin1', 0, 4) === MAGIC;
  return isOurs ? PREAMBLE + preamble.readUInt32LE(8) : undefined;
}

/** Undefined if it is cut short or fails its checksum. */
export function decodeIndex(bytes: Uint8Array, url: string): Index | undefined {
  const end = indexEnd(bytes);
  if (end === undefined) return undefined;
  const preamble = Buffer.from(bytes.subarray(0, PREAMBLE));
  const text = bytes.subarray(PREAMBLE, end);
  if (crc32(text, crc32(preamble.subarray(0, 12))) !== preamble.readUInt32LE(12)) return undefined;
  const format = preamble.readUInt32LE(4);
  if (format > OBJECT_FORMAT) throw new InputError(`${url} was written by a newer graphstep. Upgrade to open it.`);
  const index = JSON.parse(new TextDecoder().decode(text)) as IndexEntry[];
  const checksums = format === 1 ? new Map(index.map(([name, , checksum]) => [name, checksum as number])) : undefined;
  return { extents: extentsOf(index, padded(end)), checksums };
}

/** The sealed sections that lie end to end in the bytes. Undefined unless they fill them, and all are sound. */
export function splitSealed(bytes: Uint8Array): Uint8Array[] | undefined {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const bodies: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; ) {
    const end = at + SEAL <= bytes.length ? at + words.getUint32(at + 4, true) : 0;
    if (end <= at + SEAL || end > bytes.length) return undefined;
    if (crc32(bytes.subarray(at + 4, end)) !== words.getUint32(at, true)) return undefined;
    bodies.push(bytes.subarray(at + SEAL, end));
    at = end;
  }
  return bodies;
}

/** The bundles in one section's bytes, or in several adjacent ones', as `decodeBundle` takes them. */
export function verify(bytes: Uint8Array, oldChecksum?: number): Uint8Array[] | undefined {
  if (oldChecksum === undefined) return splitSealed(bytes);
  return crc32(bytes) === oldChecksum ? [bytes] : undefined;
}
