/** Runs a job on this machine: the same map and reduce as a stack, in a loop, over a folder. */
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fromFailure, InputError } from '../../functions/engine/errors.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { createHost, type Host } from '../../functions/engine/host.ts';
import { scratchPrefix, tablePrefix } from '../../functions/engine/keys.ts';
import { MB } from '../../functions/engine/memory.ts';
import type { Cursor } from '../../functions/engine/reduce.ts';
import type { InputLocation } from '../../functions/ingest/read/index.ts';
import {
  type AnyJob,
  createRun,
  failRun,
  inheritOptions,
  type Platform,
  readStatus,
  reduce,
  type Status,
} from '../../functions/job/index.ts';
import { type GivenOptions, type Job, parseOptions, resolveJob, runOptions } from '../../functions/job/job.ts';
import { type FetchOptions, fetchResults } from '../../functions/results/download.ts';
import type { Summary } from '../../functions/results/summary.ts';
import { fetchUpdate } from '../../functions/updates/download.ts';
import { baseRunOf, updateId } from '../../functions/updates/job.ts';
import { latestNumber } from '../../functions/updates/snapshot.ts';
import { forgetOtherRuns, storeRoot, writeMarker } from '../result-folder.ts';
import { isStream, locateInput, openInput, spool } from './inputs.ts';
import { WorkerPool } from './pool.ts';

/** Nothing here is billed, so this only stops a run that would never end. */
const DEFAULT_MOST_SUPERSTEPS = 100_000;
/** As on Lambda. A long task saves its place, so less is lost when a run is stopped. */
const WORKER_SECONDS = 900;
const LEAST_DEFAULT_MEMORY_MB = 512;
const MOST_DEFAULT_MEMORY_MB = 6144;

export interface EmbeddedRun extends FetchOptions {
  readonly folder: string;
  onStatus?(status: Status): void;
}

export type FanOut = Pick<WorkerPool, 'fanOut' | 'close'>;

export function localPlatform(workerMemoryMb?: number, maxSupersteps = DEFAULT_MOST_SUPERSTEPS): Platform {
  const usableMb = (0.7 * Math.min(os.totalmem(), process.constrainedMemory() || Infinity)) / MB;
  const fitting = Math.floor(usableMb / (workerMemoryMb ?? LEAST_DEFAULT_MEMORY_MB));
  const concurrency = Math.max(1, Math.min(os.availableParallelism(), fitting));
  const share = Math.max(256, Math.min(MOST_DEFAULT_MEMORY_MB, Math.floor(usableMb / concurrency)));
  return { workerMemoryMb: workerMemoryMb ?? share, workerSeconds: WORKER_SECONDS, concurrency, maxSupersteps };
}

export function openFolder(folder: string): Host {
  return createHost({ store: new FolderStore(storeRoot(folder)), openInput });
}

export async function runEmbedded(request: Omit<Job, 'input'>, input: string, options: EmbeddedRun): Promise<Summary> {
  resolveJob(request);
  const run = `${new Date().toISOString().replace(/[-:]|\..*/g, '')}-${randomBytes(4).toString('hex')}`;
  return execute(run, input, (location) => ({ ...request, input: location }), options);
}

/** Applies a batch to the sssp run in the folder. */
export async function updateEmbedded(
  run: string,
  given: GivenOptions,
  batch: string,
  options: EmbeddedRun,
): Promise<Summary> {
  const { store } = openFolder(options.folder);
  const update = { run, number: (await latestNumber(store, run)) + 1 };
  if (update.number === 0) throw new InputError(`${options.folder} has no snapshot to update. Run sssp again.`);
  const id = updateId(update, randomBytes(4).toString('hex'));
  return execute(id, batch, (input) => inheritOptions(store, { update, options: given, input }), options);
}

async function execute(
  run: string,
  input: string,
  jobFor: (input: InputLocation) => AnyJob | Promise<AnyJob>,
  options: EmbeddedRun,
): Promise<Summary> {
  const { folder } = options;
  const streamed = isStream(input);
  writeMarker(folder, 'latest', { run });
  forgetOtherRuns(folder);
  const host = openFolder(folder);
  const source = streamed ? await spool(input, host.store.url(`${scratchPrefix(run)}input`)) : input;
  const job = await jobFor(locateInput(source, input));
  const asked = parseOptions(runOptions, job.options);
  const platform = localPlatform(asked['worker-memory'], asked['max-supersteps']);
  const cursor = await createRun(host, run, job, platform);
  const kind = asked['worker-memory'] === undefined ? 'thread' : 'process';
  await driveRun(host, cursor, new WorkerPool(storeRoot(folder), platform.concurrency, kind), options.onStatus);
  return deliverResults(host, run, options);
}

/** Runs supersteps until the run ends, and closes the pool. Throws the run's error if it fails. */
export async function driveRun(
  host: Host,
  start: Cursor,
  pool: FanOut,
  onStatus?: (status: Status) => void,
): Promise<void> {
  const { run } = start;
  let cursor = start;
  try {
    while (cursor.state === 'running') {
      cursor = await reduce(host, { run, superstep: cursor.superstep, failure: await pool.fanOut(cursor) });
      const status = (await readStatus(host.store, run)) as Status;
      onStatus?.(status);
      if (cursor.state === 'failed' && status.error) throw fromFailure(status.error);
    }
  } catch (error) {
    if (cursor.state === 'running') await failRun(host, run, error).catch(() => undefined);
    throw error;
  } finally {
    pool.close();
  }
}

/** Moves the tables of a finished run or update out of the store, in place of the folder's earlier results. */
export async function deliverResults(host: Host, run: string, options: EmbeddedRun): Promise<Summary> {
  const { folder } = options;
  const base = baseRunOf(run);
  const summary = await (run === base ? fetchResults : fetchUpdate)(host.store, run, folder, options);
  writeMarker(folder, 'results', { run: base });
  forgetOtherRuns(folder);
  for (const prefix of [scratchPrefix(run), ...Object.keys(summary.tables).map((table) => tablePrefix(run, table))]) {
    fs.rmSync(path.join(storeRoot(folder), prefix), { recursive: true, force: true });
  }
  return summary;
}
