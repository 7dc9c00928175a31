import { addTables, type JournalEntry, type Plan, type Receipt, toRanges, type WrittenTable } from './checkpoint.ts';
import { findStep } from './contract.ts';
import { asJson } from './coordinator.ts';
import { type Failure, isLasting, MissingObject, toFailure } from './errors.ts';
import { sum } from './fold.ts';
import type { Invocation } from './host.ts';
import { outputKey } from './keys.ts';
import { collect, readAhead } from './read-ahead.ts';
import { addUsage, noUsage, type Usage } from './usage.ts';

export interface FanIn {
  readonly entry: JournalEntry;
  /** What the tasks used, whether or not the superstep succeeded. */
  readonly usage: Usage;
}

/**
 * Reads every task's receipt and folds the reports. `mapFailure` is what the fan-out itself said, if it failed:
 * it counts only if a task really left no output.
 */
export async function foldReceipts(
  { reader }: Invocation,
  run: string,
  superstep: number,
  plan: Plan,
  mapFailure?: Failure,
): Promise<FanIn> {
  const readReceipt = async (task: number): Promise<Receipt | Pick<Receipt, 'failure'>> => {
    try {
      return await reader.read<Receipt>({ key: outputKey(run, superstep, task), section: 'receipt' });
    } catch (error) {
      if (isLasting(error)) return { failure: toFailure(error) };
      if (!(error instanceof MissingObject)) throw error;
      const message = `shard ${task} did not report in superstep ${superstep} (${plan.step})`;
      return { failure: mapFailure ?? { name: 'MissingReport', message } };
    }
  };
  const found = await collect(readAhead(plan.tasks, readReceipt, 48));
  const receipts = found.filter((receipt): receipt is Receipt => 'usage' in receipt);
  const usage = receipts.map((receipt) => receipt.usage).reduce(addUsage, noUsage());
  const failures = found.flatMap(({ failure }) => failure ?? []);
  const failure = failures.find(({ name }) => name === 'InputError') ?? failures[0];
  if (failure) return { usage, entry: { kind: 'failure', name: plan.step, failure } };

  const tables: Record<string, WrittenTable> = {};
  for (const receipt of receipts) addTables(tables, receipt.tables);
  const savers = (name: string): number[] => plan.tasks.filter((_, i) => receipts[i].saved.includes(name));
  const savedNames = new Set(receipts.flatMap((receipt) => receipt.saved));
  const reports = receipts.map((receipt) => receipt.report);
  const entry = asJson({
    kind: 'superstep',
    name: plan.step,
    result: findStep(plan.step).reduce(reports, plan.args),
    sent: receipts.flatMap(({ sentTo }, i) => (sentTo.length > 0 ? [[plan.tasks[i], sentTo] as const] : [])),
    saved: Object.fromEntries([...savedNames].map((name) => [name, toRanges(savers(name))])),
    tables,
    seconds: (Date.now() - Math.min(...receipts.map((receipt) => receipt.startedAt))) / 1000,
    messageBytes: sum(receipts.map((receipt) => receipt.messageBytes)),
    usage,
  });
  return { usage, entry };
}
