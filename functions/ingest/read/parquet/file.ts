/** A Parquet file as the library sees it. */
import { type AsyncBuffer, type FileMetaData, parquetSchema, type SchemaElement } from 'hyparquet';
import type { Store } from '../../../engine/store.ts';
import type { InputFile } from '../bytes/files.ts';
import { damaged } from '../bytes/inflate.ts';
import { readRange, unwatched } from '../bytes/ranges.ts';

/** Runs the library on a file. Whatever it throws of its own means that the file is damaged. */
export async function withFile<T>(
  store: Store,
  input: InputFile,
  action: (file: AsyncBuffer) => Promise<T>,
): Promise<T> {
  let storeError: unknown;
  const read = async (from: number, to = input.size): Promise<ArrayBuffer> => {
    if (!(from >= 0 && from <= to && Number.isSafeInteger(from + to)))
      throw new RangeError('an offset is out of range');
    try {
      return new Uint8Array(await readRange(store, input, from, to)).buffer;
    } catch (error) {
      storeError = error;
      throw error;
    }
  };
  // The library fetches ahead, and abandons those reads when it meets an error.
  const slice = (from: number, to?: number): Promise<ArrayBuffer> => unwatched(read(from, to));
  try {
    return await action({ byteLength: input.size, slice });
  } catch (error) {
    throw storeError ?? damaged(input.name, 'Parquet', String((error as Error).message).slice(0, 200));
  }
}

/** A column that a file's folders hold, and that is the same in all its rows. */
export interface Column extends SchemaElement {
  readonly constant?: string | null;
}

export function columnsOf(metadata: FileMetaData, { partition = {} }: InputFile): Column[] {
  const stored = parquetSchema(metadata).children.map((child) => child.element);
  const others = Object.entries(partition).filter(([name]) => !stored.some((column) => column.name === name));
  return [
    ...stored,
    ...others.map(
      ([name, text]): Column => ({ name, type: 'BYTE_ARRAY', converted_type: 'UTF8', constant: text || null }),
    ),
  ];
}
