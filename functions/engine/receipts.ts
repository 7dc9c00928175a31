/** The fan-in: reads every task's receipt, folds the reports, and routes the mail. */
import { decodeBundle } from './bundle.ts';
import { addTables, type JournalEntry, type Plan, type Receipt, toRanges, type WrittenTable } from './checkpoint.ts';
import { fanOutSeconds } from './clock.ts';
import { findStep } from './contract.ts';
import { asJson } from './coordinator.ts';
import { type Failure, isLasting, MissingObject, toFailure } from './errors.ts';
import { sum } from './fold.ts';
import type { Invocation } from './host.ts';
import { outputKey } from './keys.ts';
import { type Outbox, outboxOf, receiversOf, routeMail } from './mail.ts';
import { collect, readAhead } from './read-ahead.ts';
import { REQUESTS_IN_FLIGHT, readHead } from './section-reader.ts';
import { type Extent, splitSealed } from './sections.ts';
import { type Store, untilSound } from './store.ts';
import { STATE } from './task.ts';
import { addUsage, noUsage, type Usage } from './usage.ts';

export interface FanIn {
  readonly entry: JournalEntry;
  /** What the tasks used, whether or not the superstep succeeded. */
  readonly usage: Usage;
}

/** What reduce keeps of a task's output. */
interface Delivered extends Receipt {
  readonly task: number;
  readonly outbox?: Outbox;
  readonly states: readonly (readonly [name: string, at: Extent])[];
}

/** The first GET of each output should hold its index and receipt, and all of them together should be small. */
export const receiptBytes = (tasks: number): number => Math.round(Math.max(32 << 10, Math.min(128 << 10, 2e6 / tasks)));

async function readOutput(store: Store, key: string, task: number, headBytes: number): Promise<Delivered> {
  const { bytes: head, extents } = await readHead(store, key, headBytes);
  const [offset, length] = extents.get('receipt') as Extent;
  const body = await untilSound(store, key, async (attempt) => {
    const isHere = attempt === 0 && offset + length <= head.length;
    return splitSealed(isHere ? head.subarray(offset, offset + length) : await store.get(key, { offset, length }))?.[0];
  });
  const states = [...extents].flatMap(([name, at]) =>
    name.startsWith(STATE) ? [[name.slice(STATE.length), at] as const] : [],
  );
  return { ...decodeBundle<Receipt>(body), task, outbox: outboxOf(task, extents), states };
}

/** By the clock of a cold run, whose receipts give each task's modelled time as its `workerSeconds`. */
function modelFanOut({ settings, isInReduce }: Plan, outputs: readonly Delivered[], gets: number): number {
  const seconds = outputs.map(({ usage }) => usage.workerSeconds).reverse();
  return isInReduce ? sum(seconds) : fanOutSeconds(seconds, gets, settings.concurrency);
}

/** A task's output, or why it cannot be read. Undefined if the task left none. */
export type Found = Delivered | Pick<Receipt, 'failure'> | undefined;

export function readOutputs(store: Store, run: string, superstep: number, tasks: readonly number[]): Promise<Found[]> {
  const read = async (task: number): Promise<Found> => {
    try {
      return await readOutput(store, outputKey(run, superstep, task), task, receiptBytes(tasks.length));
    } catch (error) {
      if (isLasting(error)) return { failure: toFailure(error) };
      if (error instanceof MissingObject) return undefined;
      throw error;
    }
  };
  return collect(readAhead(tasks, read, 2 * REQUESTS_IN_FLIGHT));
}

/** `mapFailure` is what the fan-out itself said, if it failed: it counts only if a task really left no output. */
export async function foldReceipts(
  invocation: Invocation,
  run: string,
  superstep: number,
  plan: Plan,
  read: readonly Found[],
  mapFailure?: Failure,
): Promise<FanIn> {
  const unreported = (task: number): Pick<Receipt, 'failure'> => {
    const message = `shard ${task} did not report in superstep ${superstep} (${plan.step})`;
    return { failure: mapFailure ?? { name: 'MissingReport', message } };
  };
  const found = plan.tasks.map((task, i) => read[i] ?? unreported(task));
  const outputs = found.filter((output): output is Delivered => 'usage' in output);
  const usage = outputs.map((output) => output.usage).reduce(addUsage, noUsage());
  if (plan.settings.isCold) usage.modelledSeconds = modelFanOut(plan, outputs, usage.gets);
  const failed = (failure: Failure): FanIn => ({ usage, entry: { kind: 'failure', name: plan.step, failure } });
  const failures = found.flatMap(({ failure }) => failure ?? []);
  const failure = failures.find(({ name }) => name === 'InputError') ?? failures[0];
  if (failure) return failed(failure);

  const outboxes = outputs.map(({ outbox }) => outbox).filter((outbox) => outbox !== undefined);
  const routing = noUsage();
  const mail = await routeMail(invocation.metered(routing), run, superstep, outboxes).catch((error: unknown) => {
    if (isLasting(error)) return toFailure(error);
    throw error;
  });
  if ('message' in mail) return failed(mail);
  const tables: Record<string, WrittenTable> = {};
  const saved: Record<string, number[]> = {};
  for (const { task, states, ...receipt } of outputs) {
    addTables(tables, receipt.tables);
    for (const [name, at] of states) {
      saved[name] ??= [];
      saved[name].push(task, ...at);
    }
  }
  const entry = asJson({
    kind: 'superstep',
    name: plan.step,
    result: findStep(plan.step).reduce(
      outputs.map((output) => output.report),
      plan.args,
    ),
    receivers: toRanges(receiversOf(outboxes)),
    mail: outboxes.length > 0 ? mail : undefined,
    saved,
    tables,
    seconds: (Date.now() - Math.min(...outputs.map((output) => output.startedAt))) / 1000,
    messageBytes: sum(outputs.map((output) => output.messageBytes)),
    // Mail that reduce carries is the stage's traffic too.
    usage: addUsage(usage, routing),
  });
  return { usage, entry };
}
