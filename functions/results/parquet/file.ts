/** The frame of a Parquet file: its schema, and the footer that lists its row groups. */
import { type FileMetaData, parquetMetadata, type RowGroup, type SchemaElement } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { Column } from '../../engine/contract.ts';

export const MAGIC = Buffer.from('PAR1');
export const CREATOR = 'graphstep';
export const PHYSICAL_TYPES = { text: 'BYTE_ARRAY', integer: 'INT64', real: 'DOUBLE' } as const;

function elementOf({ name, type }: Column): SchemaElement {
  const element: SchemaElement = { name, type: PHYSICAL_TYPES[type], repetition_type: 'OPTIONAL' };
  return type === 'text' ? { ...element, converted_type: 'UTF8', logical_type: { type: 'STRING' } } : element;
}

export function footerOf(columns: readonly Column[], groups: RowGroup[]): Uint8Array {
  const writer = new ByteWriter();
  const metadata: FileMetaData = {
    version: 1,
    created_by: CREATOR,
    schema: [{ name: 'schema', num_children: columns.length }, ...columns.map(elementOf)],
    num_rows: groups.reduce((rows, group) => rows + group.num_rows, 0n),
    row_groups: groups,
    metadata_length: 0,
  };
  // The writer is typed for an earlier release of the reader, which knows fewer encodings.
  writeMetadata(writer, metadata as Parameters<typeof writeMetadata>[1]);
  writer.appendBytes(MAGIC);
  return writer.getBytes();
}

/** Makes one file of a table's parts. Their pages are copied as they are, under a new footer. */
export async function* joinParquet(
  columns: readonly Column[],
  parts: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const groups: RowGroup[] = [];
  let shift = 0n;
  yield MAGIC;
  for await (const part of parts) {
    const end = part.length - MAGIC.length - 4 - Buffer.from(part.subarray(-8)).readUInt32LE();
    for (const group of parquetMetadata(new Uint8Array(part.subarray(end)).buffer).row_groups) {
      for (const { meta_data: chunk } of group.columns) if (chunk) chunk.data_page_offset += shift;
      groups.push(group);
    }
    yield part.subarray(MAGIC.length, end);
    shift += BigInt(end - MAGIC.length);
  }
  yield footerOf(columns, groups);
}
