import fs from 'node:fs';
import type { Column } from '../functions/engine/contract.ts';
import { endOfRows } from '../functions/results/table-writer.ts';
import { PartRows } from '../functions/tables/rows.ts';

/** Ids, and whole numbers past 2^53, are strings. An empty cell is null. */
export type Row = Record<string, string | number | null>;

function cellOf(rows: PartRows, column: number, { type }: Column): Row[string] {
  if (rows.isEmpty(column)) return null;
  const number = type === 'text' ? undefined : rows.number(column);
  return number === undefined || (type === 'integer' && !Number.isSafeInteger(number)) ? rows.text(column) : number;
}

/** Streams a table's CSV file, given its path or its bytes. */
export async function* readTableFile(
  file: string | AsyncIterable<Uint8Array>,
  columns: readonly Column[],
): AsyncGenerator<Row> {
  // `PartRows` skips a header, so later chunks get a blank one.
  const blank = Buffer.from(`${','.repeat(columns.length - 1)}\n`);
  let held = Buffer.alloc(0);
  for await (const chunk of typeof file === 'string' ? fs.createReadStream(file) : file) {
    held = Buffer.concat([held, chunk]);
    const end = endOfRows(held);
    if (end === 0) continue;
    const rows = new PartRows(held.subarray(0, end), columns.length);
    while (rows.next()) yield Object.fromEntries(columns.map((column, at) => [column.name, cellOf(rows, at, column)]));
    held = Buffer.concat([blank, held.subarray(end)]);
  }
}
