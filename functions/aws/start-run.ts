/** Checks a job against the stack's limits, records it, and starts its execution. */
import { SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { InputError } from '../engine/errors.ts';
import { beginInvocation, type Host } from '../engine/host.ts';
import { createRun, defaultAnalyses, parseJob } from '../job/index.ts';
import { resolveUpdate } from '../job/job.ts';
import { updateId } from '../updates/job.ts';
import { enqueue } from '../updates/queue.ts';
import { prepareNextBatch } from './next-batch.ts';
import { RUN_ID } from './run-id.ts';
import { clientOptions, nameOf } from './sdk.ts';
import { RUN_MACHINE_VARIABLE, requireVariable, type StackSettings } from './settings.ts';
import { type StartReply, type StartRequest, stagedInputPrefix, type UpdateRequest } from './start-request.ts';
import { type Execution, executionFor } from './step.ts';

const sfn = new SFNClient({ ...clientOptions(), maxAttempts: 6 });

function checkReadable(
  { inboxBucket, inputBuckets, workBucket }: StackSettings,
  { run, input }: StartRequest | UpdateRequest,
): void {
  if (input.bucket === inboxBucket || inputBuckets.includes(input.bucket)) return;
  const isStaged = (key: string): boolean => key.startsWith(stagedInputPrefix(run));
  if (input.bucket === workBucket && [input.key, ...(input.more ?? [])].every(isStaged)) return;
  throw new InputError(
    `This stack may not read s3://${input.bucket}/${input.key}. Copy it to s3://${inboxBucket}/data/, ` +
      `or deploy with -c inputBuckets=${input.bucket}.`,
  );
}

async function execute({ name, input }: Execution): Promise<void> {
  const stateMachineArn = requireVariable(RUN_MACHINE_VARIABLE);
  await sfn
    .send(new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(input) }))
    .catch((error: unknown) => {
      if (nameOf(error) !== 'ExecutionAlreadyExists') throw error;
    });
}

/** Starts the run once, however often it is called. Throws InputError for a job that cannot run. */
export async function startRun(host: Host, settings: StackSettings, request: StartRequest): Promise<void> {
  const { run, analyses = [...defaultAnalyses], options, input } = request;
  if (!RUN_ID.test(run)) throw new InputError(`"${run}" is not a run id: use up to 80 letters, digits, "-", "_", ".".`);
  checkReadable(settings, request);
  await execute(executionFor(await createRun(host, run, parseJob({ analyses, options, input }), settings), settings));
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
  checkReadable(settings, request);
  resolveUpdate(options);
  await enqueue(beginInvocation(host).reader.store, run, { update, options, input });
  const next = await prepareNextBatch(host, settings, run);
  if (next) await execute(next);
}

/** Answers the command, which reports a refusal itself. */
export async function startRequested(
  host: Host,
  settings: StackSettings,
  request: StartRequest | UpdateRequest,
): Promise<StartReply> {
  try {
    await ('update' in request ? startUpdate(host, settings, request) : startRun(host, settings, request));
    return {};
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}
