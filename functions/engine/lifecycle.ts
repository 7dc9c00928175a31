/** Beginning a run, ending one from outside, and picking one up again. */
import { lastCommitted, originAfter, type Receipt, readCommit, readJournal } from './checkpoint.ts';
import { CorruptObject, type Failure, InputError, MissingObject, toFailure } from './errors.ts';
import { beginInvocation, type Host, type Invocation } from './host.ts';
import { errorKey, haltKey, jobKey, outputKey, summaryKey } from './keys.ts';
import { collect, readAhead } from './read-ahead.ts';
import {
  type Cursor,
  type Limits,
  type RunRecord,
  readRecord,
  readStatus,
  writeFailure,
  writeStatus,
} from './status.ts';
import { getJson, ifPresent, putJson, type Store } from './store.ts';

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
 * As `failRun`, for a run whose workers may still be going, as after a cancel or an abort. Its next reduce commits what
 * the tasks finished, and goes no further.
 */
export async function haltRun(host: Host, run: string, reason: unknown): Promise<void> {
  const { store } = beginInvocation(host).reader;
  if ((await readStatus(store, run))?.state === 'done') return;
  await putJson(store, haltKey(run), toFailure(reason), { ifAbsent: true });
  await writeFailure(store, run, (await readHalt(store, run)) ?? toFailure(reason));
}

export function readHalt(store: Store, run: string): Promise<Failure | undefined> {
  return ifPresent(getJson<Failure>(store, haltKey(run)));
}

/**
 * Makes an unfinished run runnable again, with new limits if given. The cursor has no tasks: its reduce finds the
 * last commit already made, and answers with the superstep after it.
 */
export async function reopenRun(host: Host, run: string, limits: Partial<Limits> = {}): Promise<Cursor> {
  const invocation = beginInvocation(host);
  const { reader } = invocation;
  const status = await readStatus(reader.store, run);
  if (status?.state === 'done') return { run, superstep: status.superstep, tasks: 0, state: 'done' };
  const record = await ifPresent(readRecord(reader.store, run));
  if (!record) {
    const reason = status?.error ? ` ${status.error.message}` : '';
    throw new InputError(`Run ${run} never started, so it cannot be resumed. Start it again.${reason}`);
  }
  const { origin, superstep } = await resumePoint(invocation, run, record.origin ?? 0);
  await putJson(reader.store, jobKey(run), {
    ...record,
    origin: origin || undefined,
    resumes: (record.resumes ?? 0) + 1,
    limits: { ...record.limits, ...limits },
  });

  const tasks = (await readCommit(beginInvocation(host), run, superstep))?.plan?.tasks ?? [];
  const keyIfFailed = async (task: number): Promise<string[]> => {
    const key = outputKey(run, superstep + 1, task);
    const receipt = await reader.read<Receipt>({ key, section: 'receipt' }).catch(() => undefined);
    return receipt && !receipt.failure ? [] : [key];
  };
  await reader.store.delete([
    errorKey(run),
    haltKey(run),
    ...(await collect(readAhead(tasks, keyIfFailed, 48))).flat(),
  ]);
  await writeStatus(reader.store, { run, state: 'running', superstep });
  return { run, superstep, tasks: 0, state: 'running' };
}

/** The last commit, or a new origin if the checkpoints are corrupt or have partly expired. */
async function resumePoint(
  invocation: Invocation,
  run: string,
  origin: number,
): Promise<{ origin: number; superstep: number }> {
  const last = await lastCommitted(invocation.reader.store, run);
  try {
    if (last >= origin)
      await Promise.all([readJournal(invocation, run, origin, last), readCommit(invocation, run, last)]);
    return { origin, superstep: Math.max(origin, last) };
  } catch (error) {
    if (!(error instanceof CorruptObject || error instanceof MissingObject)) throw error;
    return { origin: originAfter(last), superstep: originAfter(last) };
  }
}

/** True when the superstep is committed. A slow twin then finds its inputs deleted, which is no failure of the run. */
export async function wasOvertaken(host: Host, run: string, superstep: number): Promise<boolean> {
  const invocation = beginInvocation(host);
  if (await readCommit(invocation, run, superstep)) return true;
  const { store } = invocation.reader;
  // A slow twin may have written over the last status.
  return (await readStatus(store, run))?.state === 'done' || (await store.stat(summaryKey(run))) !== undefined;
}
