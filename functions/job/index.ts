/** The three calls that drive a run: `createRun`, then `reduce` and `runTask` in turn. */
import type { Settings } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { beginInvocation, type Host } from '../engine/host.ts';
import { beginRun, reopenRun } from '../engine/lifecycle.ts';
import { type Cursor, type Program, type ReduceRequest, reduceSuperstep } from '../engine/reduce.ts';
import { type Limits, readRecord } from '../engine/status.ts';
import { ifPresent, type Store } from '../engine/store.ts';
import type { SnapshotJob, UpdateJob } from '../updates/job.ts';
import { exportSnapshot, runUpdate } from '../updates/program.ts';
import { alreadyApplied, type Ending, publishEnding } from '../updates/publish.ts';
import { findSnapshot, readSnapshot } from '../updates/snapshot.ts';
import { type GivenOptions, type Job, parseOptions, type RunOptions, runOptions } from './job.ts';
import { runJob } from './program.ts';

export { defaultAnalyses } from '../algorithms/registry.ts';
export { fetchResults } from '../delivery/download.ts';
export { failRun, reopenRun } from '../engine/lifecycle.ts';
export { runTask, type TaskRequest } from '../engine/map.ts';
export type { Cursor, ReduceRequest } from '../engine/reduce.ts';
export { readStatus, type Status } from '../engine/status.ts';
export { type Job, parseJob } from './job.ts';

/** The highest limits that a job, or a resume, may ask for. */
export interface Ceilings {
  readonly superstepCeiling?: number;
  readonly costCeiling?: number;
}

/** Where a run runs. A job may ask for less than these, and for higher limits as far as their ceilings, if any. */
export interface Platform extends Ceilings, Pick<Settings, 'isLocal' | 'isCold' | 'cores'> {
  readonly workerMemoryMb: number;
  readonly workerSeconds: number;
  readonly concurrency: number;
  readonly maxSupersteps: number;
  /** Absent where there is no bill. */
  readonly maxCost?: number;
}

export type AnyJob = Job | UpdateJob | SnapshotJob;

const program: Program<AnyJob, Ending> = {
  run(run, job) {
    if ('update' in job) return runUpdate(run, job);
    return 'snapshot' in job ? exportSnapshot(run, job) : runJob(run, job);
  },
  publish: publishEnding,
};

/** The update, with the shards and memory that its run was given, unless it asks for others, and with its tables' format. */
export async function inheritOptions(store: Store, job: UpdateJob): Promise<UpdateJob> {
  const { options } = await readSnapshot(store, job.update.run, job.update.number - 1);
  const { shards, 'worker-memory': memory, 'table-format': format = 'csv' } = options;
  if ((job.options['table-format'] ?? format) !== format) {
    throw new InputError(`The run's tables are ${format}, and its updates keep that format. Leave out --table-format.`);
  }
  return { ...job, options: { shards, 'worker-memory': memory, ...job.options, 'table-format': format } };
}

/** What a job asks for, or else the platform's defaults, within its ceilings. */
export function limitsFor(asked: RunOptions, platform: Platform): Limits {
  const { superstepCeiling = platform.maxSupersteps, costCeiling = platform.maxCost ?? Infinity } = platform;
  const maxCost = Math.min(asked['max-cost'] ?? platform.maxCost ?? Infinity, costCeiling);
  return {
    maxSupersteps: Math.min(asked['max-supersteps'] ?? platform.maxSupersteps, superstepCeiling),
    maxCost: Number.isFinite(maxCost) ? maxCost : undefined,
  };
}

/** A job may ask for less memory, and plan for fewer workers, than the platform has. */
export function settingsFor(asked: RunOptions, platform: Platform): Settings {
  const { workerSeconds, isLocal, isCold, cores } = platform;
  const workerMemoryMb = Math.min(asked['worker-memory'] ?? Infinity, platform.workerMemoryMb);
  const concurrency = Math.min(asked.concurrency ?? Infinity, platform.concurrency);
  return {
    shards: asked.shards,
    placement: asked.placement,
    workerMemoryMb,
    workerSeconds,
    concurrency,
    isLocal,
    isCold,
    cores,
    tableFormat: asked['table-format'],
  };
}

export async function createRun(host: Host, run: string, job: AnyJob, platform: Platform): Promise<Cursor> {
  const asked = parseOptions(runOptions, job.options);
  if (asked.cold && !platform.isCold)
    throw new InputError('--cold models a stack on this machine, so a stack does not take it.');
  return beginRun(host, run, {
    job,
    settings: settingsFor(asked, platform),
    limits: limitsFor(asked, platform),
    billedMemoryMb: platform.workerMemoryMb,
  });
}

/** The options that a resume may change. */
export const limitOptions = runOptions.pick({ 'max-supersteps': true, 'max-cost': true });

function checkCeiling(flag: string, asked: number | undefined, setting: keyof Ceilings, ceilings: Ceilings): void {
  const ceiling = ceilings[setting] ?? Infinity;
  if (asked === undefined || asked <= ceiling) return;
  throw new InputError(`--${flag} may be at most ${ceiling} on this stack. Its setting ${setting} decides that.`);
}

/** Makes an unfinished run or update runnable again, with the limits that are given. */
export async function resumeRun(host: Host, run: string, given: GivenOptions, ceilings: Ceilings): Promise<Cursor> {
  const { 'max-supersteps': maxSupersteps, 'max-cost': maxCost } = parseOptions(limitOptions, given);
  checkCeiling('max-supersteps', maxSupersteps, 'superstepCeiling', ceilings);
  checkCeiling('max-cost', maxCost, 'costCeiling', ceilings);
  const { store } = beginInvocation(host).reader;
  const job = (await ifPresent(readRecord<AnyJob>(store, run)))?.job;
  if (job && 'update' in job) {
    const snapshot = await findSnapshot(store, job.update.run, job.update.number);
    if (snapshot && snapshot.madeBy !== run) throw alreadyApplied(job.update);
  }
  return reopenRun(host, run, { ...(maxSupersteps && { maxSupersteps }), ...(maxCost && { maxCost }) });
}

export function reduce(host: Host, request: ReduceRequest): Promise<Cursor> {
  return reduceSuperstep(host, program, request);
}
