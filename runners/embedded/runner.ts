/** Runs a job on this machine: the same map and reduce as a stack, in a loop, over a folder. */

import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { resolveNumericProps } from '../../functions/aws/numeric-props.ts';
import { deliverGraph } from '../../functions/delivery/deliver.ts';
import { type FetchOptions, fetchResults, summaryIn } from '../../functions/delivery/download.ts';
import { folderPlace } from '../../functions/delivery/place.ts';
import { reduceMemoryMb } from '../../functions/engine/billing.ts';
import { Cancelled, fromFailure, InputError } from '../../functions/engine/errors.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { createHost, type Host } from '../../functions/engine/host.ts';
import { resultsPrefix, scratchPrefix, tablePrefix } from '../../functions/engine/keys.ts';
import { readHalt } from '../../functions/engine/lifecycle.ts';
import { MB } from '../../functions/engine/memory.ts';
import type { Cursor } from '../../functions/engine/reduce.ts';
import { type RunRecord, readRecord } from '../../functions/engine/status.ts';
import type { KeptGraphs } from '../../functions/held/kept-graph.ts';
import type { InputLocation } from '../../functions/ingest/read/index.ts';
import {
  type AnyJob,
  createRun,
  failRun,
  inheritOptions,
  type Platform,
  readStatus,
  reduce,
  resumeRun,
  type Status,
} from '../../functions/job/index.ts';
import {
  type GivenOptions,
  type Job,
  parseOptions,
  type RunOptions,
  resolveJob,
  runOptions,
} from '../../functions/job/job.ts';
import type { Summary } from '../../functions/results/summary.ts';
import { fetchUpdate } from '../../functions/updates/download.ts';
import { baseRunOf, updateId } from '../../functions/updates/job.ts';
import { latestNumber } from '../../functions/updates/snapshot.ts';
import { withLock } from '../folder/folder-lock.ts';
import { checkFolder, recordedFootprint, updateFootprint } from '../folder/footprint.ts';
import { planTakeover } from '../folder/history.ts';
import { forgetOtherRuns, readMarker, storeRoot, writeMarker } from '../folder/result-folder.ts';
import { isStream, locateInput, openInput, spool } from '../inputs.ts';
import { interruptibly } from '../interrupt.ts';
import { inPlainWords, withWayOn } from '../way-on.ts';
import { loadOwnCode, saveOwnCode } from './own-code.ts';
import { WorkerPool } from './pool.ts';

/** Nothing here is billed, so this only stops a run that would never end. */
const DEFAULT_MOST_SUPERSTEPS = 100_000;
/** As on Lambda. A long task saves its place, so less is lost when a run is stopped. */
const WORKER_SECONDS = 900;
const HALT_POLL_MS = 200;
const LEAST_DEFAULT_MEMORY_MB = 512;
const MOST_DEFAULT_MEMORY_MB = 6144;
const NO_UPDATES_IN_S3 =
  'Snapshots are not uploaded, so these paths cannot be updated. For that, give --out a local folder or add --stack.';

export interface EmbeddedRun extends FetchOptions {
  readonly folder: string;
  /** The `s3://` prefix that the results go on to, after which the folder is deleted. */
  readonly destination?: string;
  onStatus?(status: Status): void;
  /** Cancels the run, which can then be resumed. */
  readonly signal?: AbortSignal;
}

export type FanOut = Pick<WorkerPool, 'fanOut' | 'close'>;

export function localPlatform(workerMemoryMb?: number, maxSupersteps = DEFAULT_MOST_SUPERSTEPS): Platform {
  const usableMb = (0.7 * Math.min(os.totalmem(), process.constrainedMemory() || Infinity)) / MB;
  const fitting = Math.floor(usableMb / (workerMemoryMb ?? LEAST_DEFAULT_MEMORY_MB));
  const concurrency = Math.max(1, Math.min(os.availableParallelism(), fitting));
  const share = Math.max(256, Math.min(MOST_DEFAULT_MEMORY_MB, Math.floor(usableMb / concurrency)));
  return {
    workerMemoryMb: workerMemoryMb ?? share,
    workerSeconds: WORKER_SECONDS,
    concurrency,
    maxSupersteps,
    isLocal: true,
    cores: os.availableParallelism(),
  };
}

/** A cold run is planned as on a stack with the default settings, but for what it asks. */
function platformFor(asked: RunOptions): Platform {
  const local = localPlatform(asked['worker-memory'], asked['max-supersteps']);
  if (!asked.cold) return { ...local, concurrency: asked.concurrency ?? local.concurrency };
  const stack = resolveNumericProps({});
  const [workerMemoryMb, concurrency] = [
    asked['worker-memory'] ?? stack.workerMemoryMb,
    asked.concurrency ?? stack.concurrency,
  ];
  return { ...local, workerMemoryMb, concurrency, isLocal: false, isCold: true, cores: undefined };
}

export function openFolder(folder: string): Host {
  return createHost({ store: new FolderStore(storeRoot(folder)), openInput, isResident: true });
}

export async function runEmbedded(request: Omit<Job, 'input'>, input: string, options: EmbeddedRun): Promise<Summary> {
  resolveJob(request);
  const run = `${new Date().toISOString().replace(/[-:]|\..*/g, '')}-${randomBytes(4).toString('hex')}`;
  const streamed = isStream(input);
  return withLock(options.folder, () =>
    begin(run, input, streamed, (location) => ({ ...request, input: location }), options),
  );
}

/** Applies a batch to the sssp run in the folder. */
export async function updateEmbedded(
  run: string,
  given: GivenOptions,
  batch: string,
  options: EmbeddedRun,
): Promise<Summary> {
  const { store } = openFolder(options.folder);
  const streamed = isStream(batch);
  return withLock(options.folder, async () => {
    const update = { run, number: (await latestNumber(store, run)) + 1 };
    if (update.number === 0) throw new InputError(`${options.folder} has no snapshot to update. Run sssp again.`);
    await checkFolder(options.folder, () => updateFootprint(store, run, [batch]));
    const id = updateId(update, randomBytes(4).toString('hex'));
    return begin(id, batch, streamed, (input) => inheritOptions(store, { update, options: given, input }), options);
  });
}

/** Continues the run or update that was last started in the folder. */
export function resumeEmbedded(limits: GivenOptions, options: EmbeddedRun): Promise<Summary> {
  const { folder } = options;
  return withLock(folder, async () => {
    const marker = readMarker(folder, 'latest');
    if (!marker || marker.stack) throw new InputError(`${folder} holds no run that was made on this machine.`);
    const host = openFolder(folder);
    await loadOwnCode(storeRoot(folder), marker.run);
    // What it reads was checked when it began, and a copy of standard input is rightly in the folder's store.
    await checkFolder(folder, async () => ({ ...(await recordedFootprint(host.store, marker.run)), reads: [] }));
    return finish(host, await resumeRun(host, marker.run, limits, {}), { ...options, destination: marker.destination });
  });
}

async function begin(
  run: string,
  input: string,
  streamed: boolean,
  jobFor: (input: InputLocation) => AnyJob | Promise<AnyJob>,
  options: EmbeddedRun,
): Promise<Summary> {
  const { folder, destination } = options;
  writeMarker(folder, 'latest', { run, destination });
  forgetOtherRuns(folder);
  const host = openFolder(folder);
  const source = streamed ? await spool(input, host.store.url(`${scratchPrefix(run)}input`)) : input;
  const job = await jobFor(locateInput(source, input));
  if ('own' in job && job.own) await saveOwnCode(storeRoot(folder), run, job.own);
  const platform = platformFor(parseOptions(runOptions, job.options));
  return finish(host, await createRun(host, run, job, platform), options);
}

/** Takes a recorded run to its results. Whatever stops it leaves it resumable. */
function finish(host: Host, cursor: Cursor, options: EmbeddedRun): Promise<Summary> {
  const { run } = cursor;
  return interruptibly(async (stop) => {
    // `graphstep cancel` leaves a halt, which reduce would find only once the superstep is over.
    const watch = setInterval(async () => {
      if (options.signal?.aborted) stop.abort(new Cancelled('The run was cancelled.'));
      const halt = await readHalt(host.store, run).catch(() => undefined);
      if (halt) stop.abort(fromFailure(halt));
    }, HALT_POLL_MS);
    try {
      if (cursor.state === 'running') {
        const record = await readRecord<AnyJob>(host.store, run);
        const { isCold, workerMemoryMb } = record.settings;
        const reducer = isCold
          ? createHost({ ...host, isResident: false, modelledMb: reduceMemoryMb(workerMemoryMb) })
          : host;
        await driveRun(reducer, cursor, poolFor(record, options.folder), options.onStatus, stop.signal);
      }
      return await deliverResults(host, run, options);
    } catch (error) {
      throw withWayOn(error, options.folder);
    } finally {
      clearInterval(watch);
    }
  });
}

/** However many workers a run plans for, it gets as many as this machine has room for. */
function poolFor({ job, settings }: RunRecord<AnyJob>, folder: string): WorkerPool {
  const { isCold, workerMemoryMb, concurrency } = settings;
  const isCapped = isCold || parseOptions(runOptions, job.options)['worker-memory'] !== undefined;
  const size = Math.min(concurrency, localPlatform(workerMemoryMb).concurrency);
  return new WorkerPool(storeRoot(folder), size, isCapped ? workerMemoryMb : undefined, isCold);
}

/** Runs supersteps until the run ends or the signal stops it, and closes the pool. Throws unless the run is done. */
export async function driveRun(
  host: Host,
  start: Cursor,
  pool: FanOut,
  onStatus?: (status: Status) => void,
  signal?: AbortSignal,
): Promise<void> {
  const { run } = start;
  let cursor = start;
  signal?.addEventListener('abort', () => pool.close());
  try {
    while (cursor.state === 'running') {
      const failure = await pool.fanOut(cursor);
      signal?.throwIfAborted();
      cursor = await reduce(host, { run, superstep: cursor.superstep, shards: cursor.shards, failure });
      const status = (await readStatus(host.store, run)) as Status;
      onStatus?.(status);
      if (cursor.state === 'failed' && status.error) throw fromFailure(status.error);
    }
  } catch (error) {
    await failRun(host, run, inPlainWords(error)).catch(() => undefined);
    throw error;
  } finally {
    pool.close();
  }
}

/**
 * Moves the tables and kept graphs of a finished run or update out of the store, in place of the folder's earlier results.
 * It can be repeated from wherever it was cut short.
 */
export async function deliverResults(host: Host, run: string, options: EmbeddedRun): Promise<Summary> {
  const { folder } = options;
  const base = baseRunOf(run);
  const held = summaryIn(folder);
  const isDelivered = held !== undefined && (held.update?.id ?? held.run) === run;
  const takeover = await planTakeover(folder, { run: base });
  const losesSnapshots = options.destination !== undefined && (await latestNumber(host.store, base)) >= 0;
  const warnings = [...takeover.warnings, ...(losesSnapshots ? [NO_UPDATES_IN_S3] : [])];
  const summary: Summary & KeptGraphs = isDelivered
    ? held
    : await (run === base ? fetchResults : fetchUpdate)(host.store, run, folder, { ...options, warnings });
  for (const { location } of Object.values(summary.graphs ?? {})) {
    await deliverGraph(host.store.url(resultsPrefix(base)), location, folderPlace(folder));
  }
  takeover.complete();
  for (const prefix of [scratchPrefix(run), ...Object.keys(summary.tables).map((table) => tablePrefix(run, table))]) {
    fs.rmSync(path.join(storeRoot(folder), prefix), { recursive: true, force: true });
  }
  return summary;
}
