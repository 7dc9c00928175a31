/**
 * Decodes a column's pages straight into a typed array, where the library would make an object of each value. It takes
 * only what most files hold: a flat column with no nulls, plain or by dictionary. For anything else, damage included, it
 * gives undefined and leaves the column to the library.
 */
import type { CompressionCodec, Compressors, PageHeader } from 'hyparquet';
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
}

export interface Decoder<T> {
  readonly kind: new (length: number) => T;
  /** Fills the array from plain values. Returns false if one of them needs more care. */
  plain(values: Uint8Array, into: T): boolean;
}

interface Page {
  /** The number of its first row, or undefined for the dictionary. */
  readonly first?: number;
  readonly count: number;
  readonly encoding: string;
  readonly values: Uint8Array;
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
  for (const page of pagesOf(chunk, from)) {
    if (page.first === undefined) {
      if (!page.encoding.startsWith('PLAIN') || page.count > page.values.length) return undefined;
      dictionary = new decoder.kind(page.count);
      if (!decoder.plain(page.values, dictionary)) return undefined;
      continue;
    }
    const into = values.subarray(page.first, page.first + page.count) as T;
    const isDecoded = page.encoding.endsWith('DICTIONARY')
      ? lookUp(page.values, dictionary, into)
      : page.encoding === 'PLAIN' && decoder.plain(page.values, into);
    if (!isDecoded) return undefined;
    if (page.first + page.count >= to) return values.subarray(from, to) as T;
  }
}

/** The dictionary, and the pages from the one that holds row `from`. They end early at one that is not for us. */
function* pagesOf(chunk: Chunk, from: number): Generator<Page> {
  const reader = { view: viewOf(chunk.bytes), offset: 0 };
  try {
    for (let first = 0; first < chunk.rows; ) {
      const header = parquetHeader(reader);
      const isDictionary = header.type === 'DICTIONARY_PAGE';
      const about = header.dictionary_page_header ?? header.data_page_header ?? header.data_page_header_v2;
      if (!about || !(header.compressed_page_size >= 0 && about.num_values >= 0)) return;
      const { num_values: count, encoding } = about;
      const stored = chunk.bytes.subarray(reader.offset, reader.offset + header.compressed_page_size);
      reader.offset += header.compressed_page_size;
      if (!isDictionary && first + count > chunk.rows) return;
      if (isDictionary || first + count > from) {
        const values = valuesOf(chunk, header, stored);
        if (!values) return;
        yield { first: isDictionary ? undefined : first, count, encoding, values };
      }
      if (!isDictionary) first += count;
    }
  } catch {
    // The library will meet the same damage, and say what it is.
  }
}

/** A page's values, unpacked. Undefined if some are null. */
function valuesOf(
  { codec, codecs, isOptional }: Chunk,
  header: PageHeader,
  stored: Uint8Array,
): Uint8Array | undefined {
  const { data_page_header: v1, data_page_header_v2: v2, uncompressed_page_size: size } = header;
  if (v2) {
    if (v2.num_nulls > 0) return undefined;
    const levels = v2.definition_levels_byte_length + v2.repetition_levels_byte_length;
    return decompressPage(stored.subarray(levels), size - levels, v2.is_compressed ? codec : 'UNCOMPRESSED', codecs);
  }
  const page = decompressPage(stored, size, codec, codecs);
  if (!v1 || !isOptional) return page;
  const end = 4 + viewOf(page).getUint32(0, true);
  const levels = v1.definition_level_encoding === 'RLE' && readRuns(page.subarray(4, end), 1, v1.num_values);
  return levels && !levels.includes(0) ? page.subarray(end) : undefined;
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
