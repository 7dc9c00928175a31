/**
 * Decodes a column's pages straight into a typed array, where the library would make an object of each value. It takes
 * only what most files hold: a flat column with no nulls, plain or by dictionary. For anything else, damage included, it
 * gives undefined and leaves the column to the library.
 */
import type { CompressionCodec, Compressors } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { readVarInt } from 'hyparquet/src/thrift.js';

/** One column of one row group, as stored. */
export interface Chunk {
  readonly bytes: Uint8Array;
  readonly rows: number;
  readonly isOptional: boolean;
  readonly codec: CompressionCodec;
  readonly codecs: Compressors;
  /** Lets the next page be unpacked into the memory of the last. */
  afterPage(): void;
}

export interface Decoder<T> {
  readonly kind: new (length: number) => T;
  /** Fills the array from plain values. Returns false if one of them needs more care. */
  plain(values: Uint8Array, into: T): boolean;
}

export interface StoredPage {
  /** The number of its first row, or undefined for the dictionary. */
  readonly first?: number;
  readonly count: number;
  readonly encoding: string;
  readonly bytes: Uint8Array;
  readonly isPacked: boolean;
  /** Of the bytes, when unpacked. */
  readonly size: number;
  /** They begin with a length, and runs that say which values are null. */
  readonly hasLevels: boolean;
}

/** An index this wide, at any bit of a byte, lies within one word. */
const WIDEST_INDEX = 25;

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** The values of the rows `from` up to `to`. Pages outside them are not unpacked. */
export function decodeChunk<T extends Int32Array | Float64Array>(
  chunk: Chunk,
  [from, to]: readonly [number, number],
  decoder: Decoder<T>,
): T | undefined {
  const values = new decoder.kind(chunk.rows);
  let dictionary = new decoder.kind(0);
  for (const page of storedPages(chunk)) {
    if (page.first !== undefined && page.first + page.count <= from) continue;
    const bytes = valuesOf(chunk, page);
    if (!bytes) return undefined;
    if (page.first === undefined) {
      if (!page.encoding.startsWith('PLAIN') || page.count > bytes.length) return undefined;
      dictionary = new decoder.kind(page.count);
      if (!decoder.plain(bytes, dictionary)) return undefined;
      continue;
    }
    const into = values.subarray(page.first, page.first + page.count) as T;
    const isDecoded = page.encoding.endsWith('DICTIONARY')
      ? lookUp(bytes, dictionary, into)
      : page.encoding === 'PLAIN' && decoder.plain(bytes, into);
    if (!isDecoded) return undefined;
    if (page.first + page.count >= to) return values.subarray(from, to) as T;
    chunk.afterPage();
  }
}

const isCount = (value: number): boolean => Number.isInteger(value) && value >= 0;

/** The dictionary and the pages. They end early at one that is not for us. */
export function* storedPages({ bytes, rows, isOptional, codec }: Chunk): Generator<StoredPage> {
  const reader = { view: viewOf(bytes), offset: 0 };
  try {
    for (let first = 0; first < rows; ) {
      const header = parquetHeader(reader);
      const { data_page_header: v1, data_page_header_v2: v2, compressed_page_size: length } = header;
      const isDictionary = header.type === 'DICTIONARY_PAGE';
      const about = header.dictionary_page_header ?? v1 ?? v2;
      const levels = v2 ? v2.definition_levels_byte_length + v2.repetition_levels_byte_length : 0;
      if (!about || ![levels, length - levels, about.num_values].every(isCount) || v2?.num_nulls) return;
      const { num_values: count, encoding } = about;
      const hasLevels = v1 !== undefined && isOptional;
      if ((!isDictionary && first + count > rows) || (hasLevels && v1.definition_level_encoding !== 'RLE')) return;
      yield {
        first: isDictionary ? undefined : first,
        count,
        encoding,
        bytes: bytes.subarray(reader.offset + levels, reader.offset + length),
        isPacked: codec !== 'UNCOMPRESSED' && (!v2 || Boolean(v2.is_compressed)),
        size: header.uncompressed_page_size - levels,
        hasLevels,
      };
      reader.offset += length;
      if (!isDictionary) first += count;
    }
  } catch {
    // The library will meet the same damage, and say what it is.
  }
}

/** A page's values, unpacked. Undefined if some are null, or it is damaged. */
function valuesOf(
  { codec, codecs }: Chunk,
  { bytes, size, isPacked, hasLevels, count }: StoredPage,
): Uint8Array | undefined {
  try {
    const page = decompressPage(bytes, size, isPacked ? codec : 'UNCOMPRESSED', codecs);
    if (!hasLevels) return page;
    const end = 4 + viewOf(page).getUint32(0, true);
    return readRuns(page.subarray(4, end), 1, count)?.includes(0) === false ? page.subarray(end) : undefined;
  } catch {
    return undefined;
  }
}

function lookUp<T extends Int32Array | Float64Array>(page: Uint8Array, dictionary: T, into: T): boolean {
  const indices = readRuns(page.subarray(1), page[0], into.length);
  if (!indices) return false;
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] >= dictionary.length) return false;
    into[i] = dictionary[indices[i]];
  }
  return true;
}

let spare = new Int32Array(0);

/** Parquet's mix of repeated and bit-packed runs. The numbers are valid until the next call. */
function readRuns(bytes: Uint8Array, width: number, count: number): Int32Array | undefined {
  if (!(width <= WIDEST_INDEX)) return undefined;
  if (spare.length < count) spare = new Int32Array(count);
  // Words may be read past the last byte.
  const reader = { view: viewOf(Buffer.concat([bytes], bytes.length + 8)), offset: 0 };
  const mask = 2 ** width - 1;
  for (let done = 0; done < count; ) {
    if (reader.offset >= bytes.length) return undefined;
    const head = readVarInt(reader);
    const [isPacked, at] = [(head & 1) === 1, reader.offset];
    const length = Math.min(count - done, (head >>> 1) * (isPacked ? 8 : 1));
    if (at + Math.ceil(((isPacked ? length : 1) * width) / 8) > bytes.length) return undefined;
    if (isPacked) unpackBits(reader.view, at, width, spare, done, done + length);
    else spare.fill(reader.view.getUint32(at, true) & mask, done, done + length);
    reader.offset += isPacked ? (head >>> 1) * width : Math.ceil(width / 8);
    done += length;
  }
  return spare.subarray(0, count);
}

function unpackBits(view: DataView, start: number, width: number, into: Int32Array, from: number, to: number): void {
  const mask = (1 << width) - 1;
  for (let i = from, bit = 0; i < to; i++, bit += width)
    into[i] = (view.getInt32(start + (bit >>> 3), true) >>> (bit & 7)) & mask;
}
