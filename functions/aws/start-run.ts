/** Checks a job against the stack's limits, records it, and starts its execution. */
import { SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { InputError } from '../engine/errors.ts';
import type { Host } from '../engine/host.ts';
import { createRun, defaultAnalyses, parseJob } from '../job/index.ts';
import { RUN_ID } from './run-id.ts';
import { clientOptions, nameOf } from './sdk.ts';
import { RUN_MACHINE_VARIABLE, requireVariable, type StackSettings } from './settings.ts';
import { type StartReply, type StartRequest, stagedInputPrefix } from './start-request.ts';
import { planStep } from './step.ts';

const sfn = new SFNClient({ ...clientOptions(), maxAttempts: 6 });

function checkReadable({ inboxBucket, inputBuckets, workBucket }: StackSettings, { run, input }: StartRequest): void {
  if (input.bucket === inboxBucket || inputBuckets.includes(input.bucket)) return;
  const isStaged = (key: string): boolean => key.startsWith(stagedInputPrefix(run));
  if (input.bucket === workBucket && [input.key, ...(input.more ?? [])].every(isStaged)) return;
  throw new InputError(
    `This stack may not read s3://${input.bucket}/${input.key}. Copy it to s3://${inboxBucket}/data/, ` +
      `or deploy with -c inputBuckets=${input.bucket}.`,
  );
}

/** Starts the run once, however often it is called. Throws InputError for a job that cannot run. */
export async function startRun(host: Host, settings: StackSettings, request: StartRequest): Promise<void> {
  const { run, analyses = [...defaultAnalyses], options, input } = request;
  if (!RUN_ID.test(run)) throw new InputError(`"${run}" is not a run id: use up to 80 letters, digits, "-", "_", ".".`);
  checkReadable(settings, request);
  const { workerMemoryMb, workerSeconds, concurrency, maxCost, maxSupersteps } = settings;
  const platform = { workerMemoryMb, workerSeconds, concurrency, maxCost, maxSupersteps };
  const cursor = await createRun(host, run, parseJob({ analyses, options, input }), platform);
  const execution = new StartExecutionCommand({
    stateMachineArn: requireVariable(RUN_MACHINE_VARIABLE),
    name: run,
    input: JSON.stringify(planStep(cursor, settings)),
  });
  await sfn.send(execution).catch((error: unknown) => {
    if (nameOf(error) !== 'ExecutionAlreadyExists') throw error;
  });
}

/** Answers the command, which reports a refusal itself. */
export async function startRequested(host: Host, settings: StackSettings, request: StartRequest): Promise<StartReply> {
  try {
    await startRun(host, settings, request);
    return {};
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}
