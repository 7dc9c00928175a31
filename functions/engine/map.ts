import { type Receipt, readCommit } from './checkpoint.ts';
import { loadStep } from './contract.ts';
import { CorruptObject, type Failure, isLasting, MissingObject, toFailure } from './errors.ts';
import { beginInvocation, type Host } from './host.ts';
import { outputKey } from './keys.ts';
import { wasOvertaken } from './lifecycle.ts';
import { RunningTask } from './task.ts';

export interface TaskRequest {
  readonly run: string;
  readonly superstep: number;
  /** From 0 to the cursor's `tasks` - 1. The plan says which shard that is. */
  readonly task: number;
}

/** What a task was, for the log. */
export interface TaskNote {
  step?: string;
  shard?: number;
  failure?: Failure;
}

/**
 * The map worker: runs one task and stores its output. It throws only what another try might get past;
 * any other failure is stored for reduce to act on. It fills in `note` as it learns.
 */
export async function runTask(
  host: Host,
  { run, superstep, task: position }: TaskRequest,
  note: TaskNote = {},
): Promise<void> {
  const invocation = beginInvocation(host);
  const plan = (await readCommit(invocation, run, superstep - 1))?.plan;
  // The highest shards are the densest, so they start first.
  const index = plan?.tasks[plan.tasks.length - 1 - position];
  if (!plan || index === undefined) {
    if (await wasOvertaken(host, run, superstep)) return;
    throw new Error(`run ${run} has no task ${position} in superstep ${superstep}`);
  }
  Object.assign(note, { step: plan.step, shard: index });
  host.lastArgs = plan.args;
  const task = new RunningTask(host, invocation, run, superstep, plan, index);
  let ending: Pick<Receipt, 'report' | 'failure'>;
  try {
    ending = { report: await (await loadStep(plan.step)).map(task, plan.args) };
  } catch (error) {
    const isMissing = error instanceof MissingObject;
    if (isMissing && (await wasOvertaken(host, run, superstep))) return task.withdrawLateParts();
    if (!isMissing && !isLasting(error)) throw error;
    // An object that has expired is as good as corrupt.
    ending = { failure: toFailure(isMissing ? new CorruptObject(error.message) : error) };
    note.failure = ending.failure;
  } finally {
    task.endTeams();
  }
  const isFirst = await task.store.put(outputKey(run, superstep, index), task.output(ending), { ifAbsent: true });
  if (isFirst) await task.cacheSaved();
  await task.withdrawLateParts();
  invocation.settle();
}
