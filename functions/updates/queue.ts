/**
 * Batches arrive twice and in any order. Each leaves an entry in its run's queue, and `nextBatch` picks the one
 * that may start. Whoever adds an entry, or ends a run or an update, writes first and calls `nextBatch` afterwards.
 * The store is strongly consistent, so of two who race, at least one sees the other's write: no batch is left
 * waiting. Both may pick the same batch, which starts once all the same.
 */
import { InputError, toFailure } from '../engine/errors.ts';
import { jobKey, resultsPrefix, statusKey } from '../engine/keys.ts';
import { collect, readAhead } from '../engine/read-ahead.ts';
import { type RunRecord, readStatus, type Status, writeFailure } from '../engine/status.ts';
import { getJson, ifPresent, putJson, type Store } from '../engine/store.ts';
import type { UpdateJob } from './job.ts';
import { alreadyApplied } from './publish.ts';
import { latestNumber } from './snapshot.ts';

export interface QueuedBatch {
  /** The update's run id. */
  readonly id: string;
  readonly job: UpdateJob;
  readonly receivedAt: string;
}

interface Entry {
  readonly key: string;
  readonly id: string;
  readonly number: number;
}

const queuePrefix = (run: string): string => `${resultsPrefix(run)}queue/`;
export const isLive = (status?: Status): boolean => status?.state === 'waiting' || status?.state === 'running';

async function listQueue(store: Store, run: string): Promise<Entry[]> {
  const prefix = queuePrefix(run);
  return (await store.list(prefix)).flatMap(({ key }) => {
    const [, name, number] = /^((\d+)-.+)\.json$/.exec(key.slice(prefix.length)) ?? [];
    return name ? [{ key, id: `${run}/updates/${name}`, number: Number(number) }] : [];
  });
}

/** Throws unless the run computes shortest paths. It need not have finished. */
async function checkUpdatable(store: Store, run: string): Promise<void> {
  const record = await ifPresent(getJson<RunRecord<{ analyses?: string[] }>>(store, jobKey(run)));
  if (!record) throw new InputError(`There is no run ${run} to update. The runs are in ${store.url('runs/')}.`);
  if (!record.job.analyses?.includes('sssp')) {
    throw new InputError(`Run ${run} has no shortest paths to update. Start one with sssp and --source.`);
  }
}

/** Puts a batch in its run's queue, once however often it is called. */
export async function enqueue(store: Store, id: string, job: UpdateJob): Promise<void> {
  const { run, number } = job.update;
  await checkUpdatable(store, run);
  const receivedAt = new Date().toISOString();
  const waitingFor = number > 1 ? `batch ${number - 1}` : `run ${run}`;
  const status: Status = { run: id, state: 'waiting', superstep: 0, waitingFor, updatedAt: receivedAt };
  if (!(await putJson(store, statusKey(id), status, { ifAbsent: true })) && !isLive(await readStatus(store, id)))
    return;
  const queued: QueuedBatch = { id, job, receivedAt };
  await putJson(store, `${queuePrefix(run)}${id.split('/').at(-1)}.json`, queued, { ifAbsent: true });
}

/**
 * The batch that follows the latest snapshot, if it has come and has not failed: the newest, of several with that
 * number. It may be running already. Waiting batches whose number has been taken are refused on the way.
 */
export async function nextBatch(store: Store, run: string): Promise<QueuedBatch | undefined> {
  const entries = await listQueue(store, run);
  const latest = entries.length > 0 ? await latestNumber(store, run) : -1;
  let next: QueuedBatch | undefined;
  for (const { key, id, number } of entries.filter((entry) => entry.number <= latest + 1)) {
    const status = await readStatus(store, id);
    if (number <= latest) {
      if (status?.state === 'waiting') await writeFailure(store, id, toFailure(alreadyApplied({ run, number })));
      await store.delete([key]);
    } else if (isLive(status)) {
      const queued = await ifPresent(getJson<QueuedBatch>(store, key));
      if (queued && queued.receivedAt >= (next?.receivedAt ?? '')) next = queued;
    }
  }
  return next;
}

export interface QueueState {
  /** The number of the current snapshot, or -1 before the run has finished. */
  readonly applied: number;
  /** The lowest number after that for which no batch is waiting or running. */
  readonly nextNumber: number;
  /** Those that have come and are not applied, in order. */
  readonly batches: readonly (Status & { readonly number: number })[];
}

export async function readQueue(store: Store, run: string): Promise<QueueState> {
  const [applied, entries] = await Promise.all([latestNumber(store, run), listQueue(store, run)]);
  const ahead = entries.filter(({ number }) => number > applied).sort((a, b) => a.number - b.number);
  const statuses = await collect(readAhead(ahead, ({ id }) => readStatus(store, id), 32));
  const batches = statuses.flatMap((status, i) => (status ? [{ ...status, number: ahead[i].number }] : []));
  let nextNumber = Math.max(1, applied + 1);
  while (batches.some((batch) => batch.number === nextNumber && isLive(batch))) nextNumber++;
  return { applied, nextNumber, batches };
}
