/** The three calls that drive a run: `createRun`, then `reduce` and `runTask` in turn. */
import type { Host } from '../engine/host.ts';
import { beginRun } from '../engine/lifecycle.ts';
import { type Cursor, type Program, type ReduceRequest, reduceSuperstep } from '../engine/reduce.ts';
import type { Store } from '../engine/store.ts';
import type { SnapshotJob, UpdateJob } from '../updates/job.ts';
import { exportSnapshot, runUpdate } from '../updates/program.ts';
import { type Ending, publishEnding } from '../updates/publish.ts';
import { readSnapshot } from '../updates/snapshot.ts';
import { type Job, parseOptions, runOptions } from './job.ts';
import { runJob } from './program.ts';

export { defaultAnalyses } from '../algorithms/registry.ts';
export { failRun, reopenRun } from '../engine/lifecycle.ts';
export { runTask, type TaskRequest } from '../engine/map.ts';
export type { Cursor, ReduceRequest } from '../engine/reduce.ts';
export { readStatus, type Status } from '../engine/status.ts';
export { fetchResults } from '../results/download.ts';
export { type Job, parseJob } from './job.ts';

/** Where a run runs. A job may ask for less than these, never for more. */
export interface Platform {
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

/** The update, with the shards and memory that its run was given, unless it asks for others. */
export async function inheritOptions(store: Store, job: UpdateJob): Promise<UpdateJob> {
  const { options } = await readSnapshot(store, job.update.run, job.update.number - 1);
  return { ...job, options: { shards: options.shards, 'worker-memory': options['worker-memory'], ...job.options } };
}

export function createRun(host: Host, run: string, job: AnyJob, platform: Platform): Promise<Cursor> {
  const asked = parseOptions(runOptions, job.options);
  const { workerSeconds, concurrency } = platform;
  const workerMemoryMb = Math.min(asked['worker-memory'] ?? Infinity, platform.workerMemoryMb);
  const maxCost = Math.min(asked['max-cost'] ?? Infinity, platform.maxCost ?? Infinity);
  return beginRun(host, run, {
    job,
    settings: { shards: asked.shards, workerMemoryMb, workerSeconds, concurrency },
    limits: {
      maxSupersteps: Math.min(asked['max-supersteps'] ?? Infinity, platform.maxSupersteps),
      maxCost: Number.isFinite(maxCost) ? maxCost : undefined,
    },
    billedMemoryMb: platform.workerMemoryMb,
  });
}

export function reduce(host: Host, request: ReduceRequest): Promise<Cursor> {
  return reduceSuperstep(host, program, request);
}
