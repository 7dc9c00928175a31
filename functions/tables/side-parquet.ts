/** The cells of a user's Parquet side table, spelled as an edge list's ids would be. Loaded only for such a table. */
import { isUtf8 } from 'node:buffer';
import { parquetMetadataAsync, parquetRead, type SchemaElement } from 'hyparquet';
import type { Column, Task } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import type { Store } from '../engine/store.ts';
import type { InputFile } from '../ingest/read/bytes/files.ts';
import { codecsFor } from '../ingest/read/parquet/codecs.ts';
import { columnsOf, withFile } from '../ingest/read/parquet/file.ts';
import { cellOf, forLibrary, stringFromBytes, typeOf } from '../ingest/read/parquet/values.ts';

/** What the library and the spelling hold for one cell, generously. */
const BYTES_PER_CELL = 200;

/** Without a type for a column that folders hold: only its cells can tell. */
export async function parquetColumns(
  store: Store,
  input: InputFile,
): Promise<{ name: string; type?: Column['type'] }[]> {
  return columnsOf(await withFile(store, input, (file) => parquetMetadataAsync(file)), input).map((column) => {
    const stored = typeOf(column);
    const isReal = /^(FLOAT|DOUBLE)/.test(stored) || (stored === 'DECIMAL' && column.scale !== 0);
    const type = isReal ? 'real' : /^(U?INT(?!ERVAL)|DECIMAL)/.test(stored) ? 'integer' : 'text';
    return { name: column.name, type: column.constant === undefined ? type : undefined };
  });
}

function spell(column: SchemaElement, value: unknown): string {
  if (Number.isNaN(value)) return '';
  if (value instanceof Uint8Array) {
    const isBinary = typeOf(column) !== 'DECIMAL' && (value.includes(0) || !isUtf8(value));
    if (isBinary) return Buffer.from(value).toString('hex');
  } else if (typeof value === 'object' && value !== null && !(value instanceof Date)) {
    return JSON.stringify(value, (_, inner) => {
      if (typeof inner !== 'bigint') return inner;
      return Number.isSafeInteger(Number(inner)) ? Number(inner) : `${inner}`;
    });
  }
  return cellOf(column, value) ?? '';
}

/** The rows from number `from` on, in stretches that fit the task. `next` is absent from the last. */
export async function* parquetCells(
  task: Pick<Task, 'memory'>,
  store: Store,
  input: InputFile,
  names: readonly string[],
  from = 0,
): AsyncGenerator<{ rows: string[][]; next?: number }> {
  const stored = await withFile(store, input, (file) => parquetMetadataAsync(file));
  const own = columnsOf(stored, input);
  const order = names.map((name) => own.findIndex((column) => column.name === name));
  if (order.includes(-1) || own.length !== names.length) {
    throw new InputError(
      `${input.name} has the columns ${own.map(({ name }) => name).join(', ')}, but the table's first file has ${names.join(', ')}. Make them alike.`,
    );
  }
  // Decimals within a list or a struct are left to the library.
  const metadata = { ...stored, schema: stored.schema.map((each) => (own.includes(each) ? forLibrary(each) : each)) };
  const decoding = { metadata, compressors: await codecsFor(stored), utf8: false, parsers: { stringFromBytes } };
  const longest = Math.ceil(task.memory / BYTES_PER_CELL / names.length);
  const total = stored.row_groups.reduce((rows, group) => rows + Number(group.num_rows), 0);
  let [rowStart, groupEnd] = [from, 0];
  for (const group of stored.row_groups) {
    groupEnd += Number(group.num_rows);
    while (rowStart < groupEnd) {
      const rowEnd = Math.min(groupEnd, rowStart + longest);
      let read: unknown[][] = [];
      const onComplete = (rows: unknown[][]): void => {
        read = rows;
      };
      await withFile(store, input, (file) => parquetRead({ file, ...decoding, rowStart, rowEnd, onComplete }));
      const rows = read.map((row) => order.map((at) => spell(own[at], own[at].constant ?? row[at])));
      yield { rows, next: rowEnd < total ? rowEnd : undefined };
      rowStart = rowEnd;
    }
  }
}
