/** Beginning a run, ending one from outside, and picking one up again. */
import { lastCommitted, type Receipt, readCommit } from './checkpoint.ts';
import { InputError, toFailure } from './errors.ts';
import { beginInvocation, type Host } from './host.ts';
import { errorKey, jobKey, outputKey } from './keys.ts';
import { collect, readAhead } from './read-ahead.ts';
import type { Cursor } from './reduce.ts';
import { type Limits, type RunRecord, readRecord, readStatus, writeFailure, writeStatus } from './status.ts';
import { putJson } from './store.ts';

/** Records a run, once however often it is called. Superstep 0 has no tasks: its reduce plans the first real one. */
export async function beginRun(
  host: Host,
  run: string,
  record: Omit<RunRecord, 'format' | 'createdAt'>,
): Promise<Cursor> {
  const { store } = beginInvocation(host).reader;
  await putJson(store, jobKey(run), { format: 1, ...record, createdAt: new Date().toISOString() }, { ifAbsent: true });
  if (!(await readStatus(store, run))) await writeStatus(store, { run, state: 'running', superstep: 0 });
  return { run, superstep: 0, tasks: 0, state: 'running' };
}

/** Leaves a status and a readable error for a run that cannot go on. */
export function failRun(host: Host, run: string, error: unknown): Promise<void> {
  return writeFailure(beginInvocation(host).reader.store, run, toFailure(error));
}

/**
 * Makes an unfinished run runnable again, with new limits if given. The cursor has no tasks: its reduce finds the
 * last commit already made, and answers with the superstep after it.
 */
export async function reopenRun(host: Host, run: string, limits: Partial<Limits> = {}): Promise<Cursor> {
  const invocation = beginInvocation(host);
  const { reader } = invocation;
  const status = await readStatus(reader.store, run);
  if (!status) throw new InputError(`There is no run ${run} in ${reader.store.url('')}.`);
  if (status.state === 'done') return { run, superstep: status.superstep, tasks: 0, state: 'done' };
  const record = await readRecord(reader.store, run);
  await putJson(reader.store, jobKey(run), { ...record, limits: { ...record.limits, ...limits } });

  const superstep = Math.max(0, await lastCommitted(reader.store, run));
  const tasks = (await readCommit(invocation, run, superstep))?.plan?.tasks ?? [];
  const keyIfFailed = async (task: number): Promise<string[]> => {
    const key = outputKey(run, superstep + 1, task);
    const receipt = await reader.read<Receipt>({ key, section: 'receipt' }).catch(() => undefined);
    return receipt && !receipt.failure ? [] : [key];
  };
  await reader.store.delete([errorKey(run), ...(await collect(readAhead(tasks, keyIfFailed, 48))).flat()]);
  await writeStatus(reader.store, { run, state: 'running', superstep });
  return { run, superstep, tasks: 0, state: 'running' };
}

/** True when the superstep is committed. A slow twin then finds its inputs deleted, which is no failure of the run. */
export async function wasOvertaken(host: Host, run: string, superstep: number): Promise<boolean> {
  const invocation = beginInvocation(host);
  if (await readCommit(invocation, run, superstep)) return true;
  return (await readStatus(invocation.reader.store, run))?.state === 'done';
}
