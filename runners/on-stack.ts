/** What `run`, `update`, `resume` and `fetch` do on a deployed stack. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseS3Url } from '../functions/aws/upload-key.ts';
import { type FetchOptions, fetchResults, summaryIn } from '../functions/delivery/download.ts';
import { Cancelled, fromFailure, InputError } from '../functions/engine/errors.ts';
import { resultsPrefix } from '../functions/engine/keys.ts';
import type { Status } from '../functions/engine/status.ts';
import type { Store } from '../functions/engine/store.ts';
import type { KeptGraphs } from '../functions/held/kept-graph.ts';
import type { GivenOptions } from '../functions/job/job.ts';
import type { Summary } from '../functions/results/summary.ts';
import { fetchUpdate } from '../functions/updates/download.ts';
import { baseRunOf } from '../functions/updates/job.ts';
import { currentOf } from '../functions/updates/publish.ts';
import { withDestination } from './destination.ts';
import { withLock } from './folder/folder-lock.ts';
import { checkFolder, type Footprint, recordedFootprint, updateFootprint } from './folder/footprint.ts';
import { planTakeover } from './folder/history.ts';
import { writeMarker } from './folder/result-folder.ts';
import { isStream, spool } from './inputs.ts';
import { interruptibly } from './interrupt.ts';
import { withProgress } from './progress.ts';
import type { LocalRequest } from './request.ts';
import type { DeployedStack } from './stack/index.ts';
import { withWayOn } from './way-on.ts';

export interface StackRun extends FetchOptions {
  /** Takes the place of all that is otherwise printed. */
  onStatus?(status: Status): void;
  /** Cancels the run, which can then be resumed. */
  readonly signal?: AbortSignal;
}

function tell({ onStatus }: StackRun, line: string): void {
  if (!onStatus) process.stderr.write(`${line}\n`);
}

export async function connect(name: string): Promise<DeployedStack> {
  return (await import('./stack/index.ts')).openStack(name);
}

/** Results would start runs in the inbox, and would mix with the stack's own records in its work bucket. */
export function checkOutsideStack({ name, outputs }: DeployedStack, out: string): void {
  const { bucket, key = '' } = parseS3Url(out) ?? {};
  if (bucket === outputs.InboxBucket) {
    throw new InputError(`${out} is in the inbox of ${name}, where each file starts a run. Choose another --out.`);
  }
  if (bucket === outputs.WorkBucket && /^(runs|scratch|uploads)(\/|$)/.test(key)) {
    throw new InputError(`${out} is where ${name} keeps its own records. Choose another --out.`);
  }
}

export function runOnStack(
  name: string,
  request: LocalRequest,
  input: string,
  folder: string,
  options: StackRun,
): Promise<Summary> {
  return submitAndFetch(name, input, folder, options, (stack, source, label) =>
    stack.start(request, source, request.takesInput ? label : 'generated'),
  );
}

export function updateOnStack(
  name: string,
  run: string,
  given: GivenOptions,
  batch: string,
  folder: string,
  options: StackRun,
): Promise<Summary> {
  return submitAndFetch(name, batch, folder, options, async (stack, source, label) => {
    await checkFolder(folder, () => updateFootprint(stack.store, run, [batch]));
    return stack.update(run, given, source, label);
  });
}

async function submitAndFetch(
  name: string,
  input: string,
  folder: string,
  options: StackRun,
  submit: (stack: DeployedStack, source: string, label: string) => Promise<string>,
): Promise<Summary> {
  const streamed = isStream(input);
  const stack = await connect(name);
  return withLock(folder, async () => {
    const spooled = streamed ? fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-')) : undefined;
    let run: string;
    try {
      const source = spooled ? await spool(input, path.join(spooled, 'stdin')) : input;
      run = await submit(stack, source, input === '-' ? 'standard input' : input);
    } finally {
      if (spooled) fs.rmSync(spooled, { recursive: true, force: true });
    }
    writeMarker(folder, 'latest', { run, stack: name });
    tell(options, `Started run ${run}. It goes on if you leave; then use: graphstep fetch ${run} --stack ${name}`);
    return fetchWhenDone(stack, run, folder, options);
  });
}

/** A fetch brings the run's tables, unless the folder has them, and lays those of its latest update over them. */
async function fetchFootprint(store: Store, id: string, out: string): Promise<Footprint> {
  const run = baseRunOf(id);
  const update = await updateFootprint(store, run, []);
  if (id !== run && summaryIn(out)?.run === run) return update;
  const isUpdated = id !== run || (await currentOf(store, run)) !== run;
  const first = await recordedFootprint(store, run);
  return { ...first, tables: [...first.tables, ...(isUpdated ? update.tables : [])], graphs: [] };
}

/**
 * Waits for the run or update to end, then downloads the run's results as they now stand, or throws its error.
 * With `limits`, it first resumes it.
 */
export function followAndFetch(
  stack: DeployedStack,
  id: string,
  out: string,
  options: StackRun,
  limits?: GivenOptions,
): Promise<Summary> {
  checkOutsideStack(stack, out);
  return withDestination(
    out,
    () => fetchFootprint(stack.store, id, out),
    (folder) =>
      withLock(folder, async () => {
        if (limits) {
          await stack.resume(id, limits);
          writeMarker(folder, 'latest', { run: id, stack: stack.name });
        }
        return fetchWhenDone(stack, id, folder, options);
      }),
  );
}

function followAloud(stack: DeployedStack, id: string, target: string): Promise<Status> {
  return withProgress((show) => {
    const onStatus = (now: Status): void => {
      if (now.state === 'waiting') process.stderr.write(`Queued: it starts once ${now.waitingFor} is done.\n`);
      show(now);
    };
    return interruptibly(({ signal }) =>
      stack.follow(id, onStatus, signal).catch((error: unknown) => {
        if (!signal.aborted) throw error;
        throw new Cancelled(`The run goes on without this command. To stop it: graphstep cancel ${target}`);
      }),
    );
  });
}

async function followQuietly(stack: DeployedStack, id: string, { onStatus, signal }: StackRun): Promise<Status> {
  try {
    return await stack.follow(id, onStatus, signal);
  } catch (error) {
    if (!signal?.aborted) throw error;
    await stack.cancel(id);
    return stack.follow(id, onStatus);
  }
}

async function waitUntilDone(stack: DeployedStack, id: string, options: StackRun): Promise<void> {
  const target = `${id} --stack ${stack.name}`;
  const status = await (options.onStatus ? followQuietly(stack, id, options) : followAloud(stack, id, target));
  if (status.state === 'done') return;
  throw withWayOn(fromFailure(status.error ?? { name: 'Error', message: `Run ${id} ${status.state}.` }), target);
}

async function fetchWhenDone(stack: DeployedStack, id: string, folder: string, options: StackRun): Promise<Summary> {
  await waitUntilDone(stack, id, options);
  const run = baseRunOf(id);
  const held = id === run ? undefined : summaryIn(folder);
  const marker = { run, stack: stack.name };
  const takeover = await planTakeover(folder, marker);
  const fetching = { ...options, warnings: takeover.warnings };
  const first: Summary & KeptGraphs = held?.run === run ? held : await fetchResults(stack.store, run, folder, fetching);
  writeMarker(folder, 'latest', marker);
  takeover.complete();
  for (const { location } of Object.values(first.graphs ?? {})) {
    tell(options, `Kept a graph at ${stack.store.url(resultsPrefix(run) + location)}`);
  }
  const current = await currentOf(stack.store, run);
  return current === run ? first : fetchUpdate(stack.store, current, folder, fetching);
}
