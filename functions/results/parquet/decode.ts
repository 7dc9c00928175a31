/** Reads the Parquet that graphstep wrote, a row group at a time. */
import { type AsyncBuffer, parquetMetadataAsync, parquetRead } from 'hyparquet';
import type { Column } from '../../engine/contract.ts';
import { MissingObject } from '../../engine/errors.ts';
import type { Store } from '../../engine/store.ts';
import { CsvWriter } from '../csv-writer.ts';
import { CREATOR } from './file.ts';

type Value = string | number | bigint | null;

export const heldFile = (bytes: Uint8Array): AsyncBuffer => ({
  byteLength: bytes.length,
  slice: (from, to) => new Uint8Array(bytes.subarray(from, to)).buffer,
});

export async function storedFile(store: Store, key: string): Promise<AsyncBuffer> {
  const size = (await store.stat(key))?.size;
  if (size === undefined) throw new MissingObject(store.url(key));
  return {
    byteLength: size,
    slice: async (offset, to = size) => new Uint8Array(await store.get(key, { offset, length: to - offset })).buffer,
  };
}

/** A decoder would drop a byte-order mark that begins an id. */
const stringFromBytes = (bytes: Uint8Array): string =>
  bytes && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();

/** Each row group as the CSV part that it would have been. */
export async function* parquetAsCsv(file: AsyncBuffer, columns: readonly Column[]): AsyncGenerator<Uint8Array> {
  const metadata = await parquetMetadataAsync(file);
  const writer = new CsvWriter(columns);
  for (const group of metadata.row_groups) {
    let rows: Value[][] = [];
    const onComplete = (read: Value[][]): void => {
      rows = read;
    };
    await parquetRead({
      file,
      metadata: { ...metadata, row_groups: [group] },
      parsers: { stringFromBytes },
      onComplete,
    });
    for (const row of rows) {
      for (const value of row) {
        if (typeof value === 'number') writer.number(value);
        else writer.text(`${value ?? ''}`);
      }
      writer.endRow();
    }
    yield Buffer.concat(writer.take().chunks);
  }
}

/** Whether the footer is graphstep's, for a table of this shape. */
export async function isParquetOf(file: AsyncBuffer, columns: readonly Column[], rows: number): Promise<boolean> {
  const metadata = await parquetMetadataAsync(file).catch(() => undefined);
  if (metadata?.created_by !== CREATOR || Number(metadata.num_rows) !== rows) return false;
  return `${metadata.schema.slice(1).map(({ name }) => name)}` === `${columns.map(({ name }) => name)}`;
}
