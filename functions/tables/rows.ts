/**
 * Reads a table's rows as bytes, a part at a time:
 *
 *     for await (const rows of readRows(task, table, partsFor(table, task.index, tasks))) {
 *       while (rows.next()) total += rows.number(1);
 *     }
 */
import type { Reader } from '../engine/contract.ts';
import { readAhead } from '../engine/read-ahead.ts';
import { formatOfFile } from '../results/format.ts';
import { readPart } from '../results/part.ts';
import { PartRows } from '../results/part-rows.ts';
import type { Table } from './table.ts';

/** The parts that fall to one of several tasks. Some tasks may get none. */
export function partsFor({ parts }: Table, task: number, tasks: number): readonly string[] {
  return parts.filter((_, at) => at % tasks === task);
}

/** Holds two parts at most, and checks each against its checksum. */
export async function* readRows(reader: Reader, table: Table, parts = table.parts): AsyncGenerator<PartRows> {
  for await (const part of readAhead(parts, (key) => readPart(reader.store, key), 1)) {
    if (formatOfFile(parts[0]) === 'parquet') {
      const { heldFile, readParquetRows } = await import('../results/parquet/decode.ts');
      yield* readParquetRows(heldFile(part), table.columns);
    } else {
      yield new PartRows(part, table.columns.length);
    }
  }
}
