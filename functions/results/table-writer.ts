import { PART_BYTES } from '../engine/billing.ts';
import type { Column, Task } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { MB } from '../engine/memory.ts';
import { byteLength } from '../engine/store.ts';
import { countsOf, greatestOf } from '../graph/arrays.ts';
import { CsvWriter } from './csv-writer.ts';
import { type Cells, NUMBER_BYTES } from './spelling.ts';

export { writeDigits } from './csv-writer.ts';

const MOST_BATCH_ROWS = 1 << 12;
const BATCH_BYTES = MB / 2;
const MOST_PART_BYTES = 64 * MB;
/** A task's first parts each go up in one request. Later ones are larger, so that a huge table has few files. */
const FIRST_PARTS = { count: 8, bytes: PART_BYTES - MB / 2 };

/**
 * Writes one task's rows of a result table. Write a row's cells and call `endRow`; `await flush()` whenever `isFull`;
 * `await close()` at the end. Every part is a whole file. Parts go up while later ones are written, and hold no more
 * than an eighth of the task's memory meanwhile.
 */
export class TableWriter extends CsvWriter {
  private parts = 0;
  private partLimit: number;
  private readonly mostPartBytes: number;
  private uploads: Promise<void>[] = [];
  private uploadBytes = 0;

  constructor(
    private readonly task: Pick<Task, 'memory' | 'isFirst' | 'writePart' | 'tableFormat'>,
    private readonly table: string,
    columns: readonly Column[],
  ) {
    super(columns);
    // A part that becomes Parquet is held three times over for a moment.
    this.mostPartBytes = Math.min(MOST_PART_BYTES, task.memory / (task.tableFormat === 'parquet' ? 24 : 8));
    this.partLimit = Math.min(FIRST_PARTS.bytes, this.mostPartBytes);
  }

  get isFull(): boolean {
    return this.heldBytes >= this.partLimit;
  }

  /** How many rows to give `addRows` at once, so that a part of the longest ids still grows by little past its limit. */
  batchRows(columns: readonly Pick<Cells, 'ids'>[]): number {
    const cellBytes = ({ ids }: Pick<Cells, 'ids'>): number =>
      NUMBER_BYTES + (ids ? 2 * greatestOf(countsOf(ids.offsets)) : 0);
    return Math.max(1, Math.min(MOST_BATCH_ROWS, Math.floor(BATCH_BYTES / sum(columns.map(cellBytes)))));
  }

  async flush(): Promise<void> {
    const { task, table, columns } = this;
    let { rows, chunks } = this.take();
    if (task.tableFormat === 'parquet') {
      chunks = (await import('./parquet/encode.ts')).encodeParquet(columns, Buffer.concat(chunks));
    }
    const upload = task.writePart({ table, columns, rows, chunks });
    // A failure is thrown by `finishUploads`.
    upload.catch(() => undefined);
    this.uploads.push(upload);
    this.uploadBytes += byteLength(chunks);
    if (++this.parts === FIRST_PARTS.count) this.partLimit = this.mostPartBytes;
    if (this.uploadBytes + this.partLimit > task.memory / 8) await this.finishUploads();
  }

  /** The first task writes a part even with no rows, so that an empty table still has its header. */
  async close(): Promise<void> {
    if (this.rows > 0 || (this.task.isFirst && this.parts === 0)) await this.flush();
    await this.finishUploads();
  }

  private async finishUploads(): Promise<void> {
    await Promise.all(this.uploads);
    this.uploads = [];
    this.uploadBytes = 0;
  }
}
