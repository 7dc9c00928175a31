/** Exports a table that is short enough for a program to hold, such as a count for each size. */
import { type Column, defineStep, type Run } from '../engine/contract.ts';
import { nothing } from '../engine/fold.ts';
import { TableWriter } from './table-writer.ts';

export interface SmallTable {
  readonly name: string;
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly (string | number)[])[];
}

const writeSmallTable = defineStep({
  name: 'export.small-table',
  isExport: true,
  async map(task, { name, columns, rows }: SmallTable): Promise<null> {
    const writer = new TableWriter(task, name, columns);
    for (const row of rows) {
      for (const cell of row) writer.text(`${cell}`);
      writer.endRow();
    }
    await writer.close();
    return null;
  },
  reduce: nothing,
});

export async function exportSmallTable(run: Run, table: SmallTable): Promise<void> {
  await run.superstep(writeSmallTable, 1, table);
}
