import { chunksOf } from '../functions/delivery/place.ts';
import type { Column } from '../functions/engine/contract.ts';
import type { Store } from '../functions/engine/store.ts';
import { endOfRows } from '../functions/results/csv-writer.ts';
import { formatOfFile } from '../functions/results/format.ts';
import { PartRows } from '../functions/results/part-rows.ts';

/** Ids, and whole numbers past 2^53, are strings. An empty cell is null. */
export type Row = Record<string, string | number | null>;

async function* readCsv(store: Store, key: string, width: number): AsyncGenerator<PartRows> {
  // `PartRows` skips a header, so later chunks get a blank one.
  const blank = Buffer.from(`${','.repeat(width - 1)}\n`);
  let held = Buffer.alloc(0);
  for await (const chunk of chunksOf(store, key)) {
    held = Buffer.concat([held, chunk]);
    const end = endOfRows(held);
    if (end === 0) continue;
    yield new PartRows(held.subarray(0, end), width);
    held = Buffer.concat([blank, held.subarray(end)]);
  }
}

async function* readParquet(store: Store, key: string, columns: readonly Column[]): AsyncGenerator<PartRows> {
  const { parquetAsCsv, storedFile } = await import('../functions/results/parquet/decode.ts');
  for await (const part of parquetAsCsv(await storedFile(store, key), columns))
    yield new PartRows(part, columns.length);
}

/** Streams a table's file, in either format. */
export async function* readTableFile(store: Store, key: string, columns: readonly Column[]): AsyncGenerator<Row> {
  const stretches =
    formatOfFile(key) === 'parquet' ? readParquet(store, key, columns) : readCsv(store, key, columns.length);
  for await (const rows of stretches) {
    while (rows.next()) yield Object.fromEntries(columns.map(({ name, type }, at) => [name, rows.value(at, type)]));
  }
}
