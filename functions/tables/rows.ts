/**
 * Reads a table's rows as bytes, a part at a time:
 *
 *     for await (const rows of readRows(task, table, partsFor(table, task.index, tasks))) {
 *       while (rows.next()) total += rows.number(1);
 *     }
 */
import type { Reader } from '../engine/contract.ts';
import { readAhead } from '../engine/read-ahead.ts';
import { parseNumber, parsePlainNumber } from '../ingest/read/rows/numbers.ts';
import { formatOfFile } from '../results/format.ts';
import { readPart } from '../results/part.ts';
import { PartRows } from '../results/part-rows.ts';
import type { Table } from './table.ts';

const POINT = 46;
const INFINITE = /^([+-]?)inf(inity)?$/i;

/** A side table's cells keep the user's spelling, so numbers are read as weights are. */
class TableRows extends PartRows {
  /** NaN for a cell that is empty or no number. `Infinity` is a number. */
  override number(column: number): number {
    if (this.isEmpty(column)) return Number.NaN;
    const plain = parsePlainNumber(this.bytes, this.starts[column], this.ends[column], POINT);
    if (!Number.isNaN(plain)) return plain;
    const text = this.text(column);
    const infinite = INFINITE.exec(text);
    return infinite ? Number(`${infinite[1]}Infinity`) : parseNumber(text, undefined);
  }
}

/** The parts that fall to one of several tasks. Some tasks may get none. */
export function partsFor({ parts }: Table, task: number, tasks: number): readonly string[] {
  return parts.filter((_, at) => at % tasks === task);
}

/** Holds two parts at most, and checks each against its checksum. */
export async function* readRows(reader: Reader, table: Table, parts = table.parts): AsyncGenerator<PartRows> {
  for await (const part of readAhead(parts, (key) => readPart(reader.store, key), 1)) {
    if (formatOfFile(parts[0]) === 'parquet') {
      const { heldFile, parquetAsCsv } = await import('../results/parquet/decode.ts');
      for await (const csv of parquetAsCsv(heldFile(part), table.columns))
        yield new TableRows(csv, table.columns.length);
    } else {
      yield new TableRows(part, table.columns.length);
    }
  }
}
