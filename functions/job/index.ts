/** The three calls that drive a run: `createRun`, then `reduce` and `runTask` in turn. */
import type { Host } from '../engine/host.ts';
import { beginRun } from '../engine/lifecycle.ts';
import { type Cursor, type Program, type ReduceRequest, reduceSuperstep } from '../engine/reduce.ts';
import { publishResults, type Results } from '../results/summary.ts';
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

const program: Program<Job, Results> = { run: runJob, publish: publishResults };

export function createRun(host: Host, run: string, job: Job, platform: Platform): Promise<Cursor> {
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
