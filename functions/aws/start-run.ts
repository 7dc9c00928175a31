/** Checks a job against the stack's limits, records it, and starts its execution. */

import { InputError } from '../engine/errors.ts';
import { beginInvocation, type Host } from '../engine/host.ts';
import { isKeptKey } from '../held/kept-graph.ts';
import type { InputLocation } from '../ingest/read/index.ts';
import { createRun, defaultAnalyses, parseJob } from '../job/index.ts';
import { type Job, locateSideFiles, resolveUpdate, resolveWhole } from '../job/job.ts';
import { digestsFor } from '../job/own-code.ts';
import { updateId } from '../updates/job.ts';
import { enqueue } from '../updates/queue.ts';
import { RunMachine } from './executions.ts';
import { fittedSettings } from './fitted-settings.ts';
import { prepareNextBatch } from './next-batch.ts';
import { RUN_ID } from './run-id.ts';
import { RUN_MACHINE_VARIABLE, requireVariable, type StackSettings } from './settings.ts';
import { type StartRequest, stagedInputPrefix, type UpdateRequest } from './start-request.ts';
import { executionFor } from './step.ts';

let machine: RunMachine | undefined;

export function runMachine(): RunMachine {
  machine ??= new RunMachine(requireVariable(RUN_MACHINE_VARIABLE));
  return machine;
}

function checkReadable(
  { inboxBucket, inputBuckets, workBucket }: StackSettings,
  run: string,
  input: InputLocation,
): void {
  if (input.bucket === inboxBucket || inputBuckets.includes(input.bucket)) return;
  const isStaged = (key: string): boolean => key.startsWith(stagedInputPrefix(run));
  if (input.bucket === workBucket && [input.key, ...(input.more ?? [])].every(isStaged)) return;
  throw new InputError(
    `This stack may not read s3://${input.bucket}/${input.key}. Copy it to s3://${inboxBucket}/data/, ` +
      `or deploy with -c inputBuckets=${input.bucket}.`,
  );
}

/** Of other runs' results, a job may read only a kept graph, as its input. */
export async function checkJob(settings: StackSettings, run: string, job: Job): Promise<void> {
  const { input } = job;
  const isKept = input.bucket === settings.workBucket && !input.more && isKeptKey(input.key);
  if (!isKept) checkReadable(settings, run, input);
  for (const table of Object.values(locateSideFiles(job, await resolveWhole(job)))) checkReadable(settings, run, table);
}

/** Starts the run once, however often it is called. Throws InputError for a job that cannot run. */
export async function startRun(host: Host, settings: StackSettings, request: StartRequest): Promise<void> {
  const { run, workflow, analyses = workflow ? [] : defaultAnalyses, own, options, input, tables } = request;
  if (!RUN_ID.test(run)) throw new InputError(`"${run}" is not a run id: use up to 80 letters, digits, "-", "_", ".".`);
  const asked = parseJob({ analyses, workflow, own, options, input, tables });
  await checkJob(settings, run, asked);
  const job = { ...asked, own: digestsFor(asked) };
  const fitted = await fittedSettings(settings);
  await runMachine().start(executionFor(await createRun(host, run, job, fitted), fitted));
}

/** Queues the batch once, however often it is called, and starts whichever batch is due. */
export async function startUpdate(host: Host, settings: StackSettings, request: UpdateRequest): Promise<void> {
  const { run, update, options, input } = request;
  const token = /[0-9a-f]{16}$/.exec(run)?.[0] ?? '';
  if (
    !RUN_ID.test(update.run) ||
    !Number.isInteger(update.number) ||
    update.number < 1 ||
    run !== updateId(update, token)
  ) {
    throw new InputError(`"${run}" is not the id of batch ${update.number} of run ${update.run}.`);
  }
  checkReadable(settings, run, input);
  resolveUpdate(options);
  await enqueue(beginInvocation(host).reader.store, run, { update, options, input });
  await startNextBatch(host, settings, run);
}

/** Starts the batch whose turn it is among those of the run that `id` belongs to, if it has come. */
export async function startNextBatch(host: Host, settings: StackSettings, id: string): Promise<void> {
  const next = await prepareNextBatch(host, await fittedSettings(settings), id);
  if (next) await runMachine().start(next);
}

/** A refused upload gets an execution that fails at once, so that the alarm and the topic learn of it like any other. */
export function reportRefusal(settings: StackSettings, run: string): Promise<void> {
  return runMachine().start(executionFor({ run, superstep: 0, tasks: 0, state: 'failed' }, settings));
}
