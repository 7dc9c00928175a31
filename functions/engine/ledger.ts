import { addTables, type SuperstepEntry, type WrittenTable } from './checkpoint.ts';
import { sum } from './fold.ts';
import { addUsage, noUsage, type Usage } from './usage.ts';

export interface TraceEntry {
  readonly step: string;
  readonly tasks: number;
  readonly seconds: number;
  readonly messageBytes: number;
  [figure: string]: number | string | boolean;
}

/** What one stage of a run, such as ingest or an analysis, has done. */
export class Ledger {
  /** Without export steps. */
  readonly trace: TraceEntry[] = [];
  readonly tables: Record<string, WrittenTable> = {};
  exportSeconds = 0;
  /** Of its map workers, export included. */
  usage: Usage = noUsage();

  constructor(readonly stage: string) {}

  get seconds(): number {
    return Math.round(sum(this.trace.map((entry) => entry.seconds)) * 1000) / 1000;
  }

  record({ name, seconds, messageBytes, tables, usage }: SuperstepEntry, tasks: number, isExport: boolean): void {
    if (isExport) this.exportSeconds = Math.round((this.exportSeconds + seconds) * 1000) / 1000;
    else this.trace.push({ step: name, tasks, seconds, messageBytes });
    addTables(this.tables, tables);
    this.usage = addUsage(this.usage, usage);
  }
}
