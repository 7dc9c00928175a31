/**
 * Turns a CSV part into a Parquet file, so both formats always hold the same values. An empty cell is null.
 * The library frames and compresses the pages. Their values are laid out here, since it would want an object for each.
 */
import type { ColumnChunk, RowGroup } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import type { Column } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { MB } from '../../engine/memory.ts';
import { PartRows } from '../part-rows.ts';
import { footerOf, MAGIC, PHYSICAL_TYPES } from './file.ts';

/** A row group has one page for each column, and is what a reader holds at once. */
const GROUP = { rows: 1 << 17, bytes: 4 * MB };

/** One column of a row group, in the plain encoding. */
class Page {
  readonly values = new ByteWriter();
  /** A bit for each row: whether it has a value. */
  private readonly present = new Uint8Array(GROUP.rows / 8);

  constructor(private readonly column: Column) {}

  add(rows: PartRows, at: number, row: number): void {
    if (rows.isEmpty(at)) return;
    this.present[row >> 3] |= 1 << (row & 7);
    const { type } = this.column;
    if (type === 'text') this.addText(rows.bytes, rows.starts[at], rows.ends[at]);
    else if (type === 'real') this.values.appendFloat64(rows.number(at));
    else this.addInteger(rows, at);
  }

  writeTo(file: ByteWriter, rows: number): ColumnChunk {
    // The bits are definition levels: one packed run, after its length in bytes.
    const page = new ByteWriter(this.values.offset + this.present.length + 16);
    const bytes = Math.ceil(rows / 8);
    page.appendUint32(0);
    page.appendVarInt(2 * bytes + 1);
    page.appendBytes(this.present.subarray(0, bytes));
    page.view.setUint32(0, page.offset - 4, true);
    page.appendBytes(this.values.getBytes());
    const compressed = snappyCompress(page.getBytes());
    const start = file.offset;
    const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
    writePageHeader(file, {
      type: 'DATA_PAGE',
      uncompressed_page_size: page.offset,
      compressed_page_size: compressed.length,
      data_page_header: { num_values: rows, encoding: 'PLAIN', ...levels },
    });
    const header = file.offset - start;
    file.appendBytes(compressed);
    return {
      file_offset: 0n,
      meta_data: {
        type: PHYSICAL_TYPES[this.column.type],
        encodings: ['PLAIN', 'RLE'],
        path_in_schema: [this.column.name],
        codec: 'SNAPPY',
        num_values: BigInt(rows),
        total_uncompressed_size: BigInt(header + page.offset),
        total_compressed_size: BigInt(header + compressed.length),
        data_page_offset: BigInt(start),
      },
    };
  }

  private addText(bytes: Uint8Array, start: number, end: number): void {
    const { values } = this;
    values.appendUint32(end - start);
    for (let i = start; i < end; i++) values.appendUint8(bytes[i]);
  }

  private addInteger(rows: PartRows, at: number): void {
    const value = rows.number(at);
    if (value >>> 0 === value) {
      this.values.appendUint32(value);
      this.values.appendUint32(0);
      return;
    }
    const text = rows.text(at);
    if (!/^-?\d+$/.test(text) || BigInt.asIntN(64, BigInt(text)) !== BigInt(text)) {
      throw new InputError(
        `The column ${this.column.name} holds ${text}, which is no 64-bit integer. Write it as CSV.`,
      );
    }
    this.values.appendInt64(BigInt(text));
  }
}

function writeGroup(file: ByteWriter, columns: readonly Column[], rows: PartRows): RowGroup | undefined {
  const pages = columns.map((column) => new Page(column));
  const end = rows.offset + GROUP.bytes;
  let count = 0;
  for (; count < GROUP.rows && rows.offset < end && rows.next(); count++) {
    for (let at = 0; at < pages.length; at++) pages[at].add(rows, at, count);
  }
  if (count === 0) return undefined;
  const chunks = pages.map((page) => page.writeTo(file, count));
  const size = chunks.reduce((bytes, chunk) => bytes + (chunk.meta_data?.total_uncompressed_size ?? 0n), 0n);
  return { columns: chunks, num_rows: BigInt(count), total_byte_size: size };
}

/** `csv` begins with its header, and is used up. */
export function encodeParquet(columns: readonly Column[], csv: Uint8Array): Uint8Array[] {
  const rows = new PartRows(csv, columns.length);
  const file = new ByteWriter(csv.length >> 1);
  file.appendBytes(MAGIC);
  const groups: RowGroup[] = [];
  for (let group = writeGroup(file, columns, rows); group; group = writeGroup(file, columns, rows)) groups.push(group);
  return [file.getBytes(), footerOf(columns, groups)];
}
