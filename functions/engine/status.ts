/** `job.json`, `status.json` and `error.txt`: what a run is, and how it stands, readable with `aws s3` alone. */
import type { TaskRanges } from './checkpoint.ts';
import type { Settings } from './contract.ts';
import { Cancelled, type Failure, fromFailure, InputError, LimitReached } from './errors.ts';
import { errorKey, jobKey, statusKey } from './keys.ts';
import { getJson, ifPresent, putJson, type Store } from './store.ts';

export interface Limits {
  readonly maxSupersteps: number;
  /** US dollars. Absent where there is no bill. */
  readonly maxCost?: number;
}

export interface RunRecord<Job = unknown> {
  readonly format: 1;
  readonly job: Job;
  /** Plans follow from these, so they never change during a run. */
  readonly settings: Settings;
  readonly limits: Limits;
  readonly billedMemoryMb: number;
  /** The number of the first commit, if that is not 0 because the run lost its checkpoints and started again. */
  readonly origin?: number;
  /** How often it has been resumed, if ever. */
  readonly resumes?: number;
  readonly createdAt: string;
}

/** All that passes between the states of a run: which superstep is next, and how many tasks it has. */
export interface Cursor {
  readonly run: string;
  readonly superstep: number;
  readonly tasks: number;
  /** Which they are, for the reduce that follows. */
  readonly shards?: TaskRanges;
  readonly state: 'running' | 'done' | 'failed';
  /** The function that runs the tasks, if not the map function. */
  readonly worker?: 'sql';
}

export interface Status {
  readonly run: string;
  /** `stopped` is a run that reached a limit, and `waiting` one that must follow another. */
  readonly state: 'waiting' | 'running' | 'done' | 'failed' | 'stopped' | 'cancelled';
  /** The superstep under way, or the last one tried. */
  readonly superstep: number;
  readonly stage?: string;
  readonly step?: string;
  readonly tasks?: number;
  readonly estimatedCost?: number;
  /** Those raised so far, if any. A finished run's are in its summary. */
  readonly warnings?: readonly string[];
  /** A phrase, such as "batch 1". */
  readonly waitingFor?: string;
  readonly error?: Failure;
  readonly updatedAt: string;
}

export function readRecord<Job>(store: Store, run: string): Promise<RunRecord<Job>> {
  return getJson<RunRecord<Job>>(store, jobKey(run));
}

export function readStatus(store: Store, run: string): Promise<Status | undefined> {
  return ifPresent(getJson<Status>(store, statusKey(run)));
}

export async function writeStatus(store: Store, status: Omit<Status, 'updatedAt'>): Promise<void> {
  await putJson(store, statusKey(status.run), { ...status, updatedAt: new Date().toISOString() });
}

export function stateAfter(failure: Failure): Status['state'] {
  const known = fromFailure(failure);
  return known instanceof LimitReached ? 'stopped' : known instanceof Cancelled ? 'cancelled' : 'failed';
}

/** Ends a run with a readable reason, unless it is already done. */
export async function writeFailure(store: Store, run: string, failure: Failure): Promise<void> {
  const last = await readStatus(store, run);
  if (last?.state === 'done') return;
  const known = fromFailure(failure);
  const error = { name: known instanceof InputError ? known.name : failure.name, message: failure.message };
  await store.put(errorKey(run), [Buffer.from(`${error.message}\n`)]);
  await writeStatus(store, {
    superstep: 0,
    ...last,
    run,
    state: stateAfter(failure),
    error,
  });
}
