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
  /** Without export steps, or those that reduce ran itself. */
  readonly trace: TraceEntry[] = [];
  readonly tables: Record<string, WrittenTable> = {};
  readonly notes: Record<string, unknown> = {};
  exportSeconds = 0;
  private reduceSeconds = 0;
  /** Of its tasks, export included, and of the mail that reduce carried for them. */
  usage: Usage = noUsage();

  constructor(readonly stage: string) {}

  get seconds(): number {
    return Math.round((this.reduceSeconds + sum(this.trace.map((entry) => entry.seconds))) * 1000) / 1000;
  }

  record(entry: SuperstepEntry, tasks: number, as: 'superstep' | 'export' | 'reduce'): void {
    const { name, seconds, messageBytes, tables, usage } = entry;
    const { modelledSeconds } = usage;
    if (as === 'export') this.exportSeconds = Math.round((this.exportSeconds + seconds) * 1000) / 1000;
    else if (as === 'reduce') this.reduceSeconds += seconds;
    else this.trace.push({ step: name, tasks, seconds, messageBytes, ...(modelledSeconds && { modelledSeconds }) });
    addTables(this.tables, tables);
    this.usage = addUsage(this.usage, usage);
  }
}
