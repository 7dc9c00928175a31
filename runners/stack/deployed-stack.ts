import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { currentExecution, failureOf, RunMachine } from '../../functions/aws/executions.ts';
import type { StackOutputs } from '../../functions/aws/outputs.ts';
import { executionName, newRunId, RUN_ID, uploadToken } from '../../functions/aws/run-id.ts';
import { S3Store } from '../../functions/aws/s3-store.ts';
import { clientOptions, explain, nameOf } from '../../functions/aws/sdk.ts';
import {
  type CommandRequest,
  type ResumeRequest,
  type StartReply,
  type StartRequest,
  stagedInputPrefix,
  type UpdateRequest,
} from '../../functions/aws/start-request.ts';
import { type JobRequest, parseS3Url, pointerKey } from '../../functions/aws/upload-key.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { DEFAULT_RETRY, retrying } from '../../functions/engine/retry.ts';
import { readStatus, type Status, stateAfter } from '../../functions/engine/status.ts';
import { deletePrefix, ifPresent, type Store } from '../../functions/engine/store.ts';
import type { InputLocation } from '../../functions/ingest/read/index.ts';
import { baseRunOf, type UpdateJob, updateId } from '../../functions/updates/job.ts';
import { isLive, readQueue } from '../../functions/updates/queue.ts';
import { stageInput } from './stage-input.ts';

const POLL_MS = 500;
/** A status that stands still for this many polls may belong to an execution that was stopped. */
const QUIET_POLLS = 10;

interface LocalJob extends Omit<JobRequest, 'input' | 'tables'> {
  readonly tables?: Readonly<Record<string, string>>;
}

/** A deployment, as the command uses it. */
export class DeployedStack {
  /** The work bucket. */
  readonly store: Store;
  // An account's concurrency may be all in use, so the start function is worth waiting for.
  private readonly lambda = new LambdaClient({ ...clientOptions(), maxAttempts: 10 });
  private readonly machine: RunMachine;

  constructor(
    readonly name: string,
    readonly outputs: StackOutputs,
  ) {
    this.store = retrying(new S3Store(outputs.WorkBucket), DEFAULT_RETRY);
    this.machine = new RunMachine(outputs.RunMachine);
  }

  /**
   * Starts a run on an `s3://` URL, or on a local file or folder, which it uploads first and messages call `label`.
   * Side tables are given, and uploaded, in the same way. Returns the run's id.
   */
  async start(
    { analyses, workflow, own, options, tables: files = {} }: LocalJob,
    source: string,
    label = source,
  ): Promise<string> {
    const run = newRunId(label);
    const tables: Record<string, InputLocation> = {};
    for (const [name, file] of Object.entries(files)) tables[name] = await this.stage(run, file, file, name);
    return this.submit({ run, analyses, workflow, own, options, tables }, source, label);
  }

  /** Queues a batch for an sssp run, under the lowest number that is free. Returns the update's id. */
  async update(run: string, options: UpdateJob['options'], source: string, label = source): Promise<string> {
    const update = { run, number: (await readQueue(this.store, run)).nextNumber };
    return this.submit({ run: updateId(update, uploadToken(label, randomUUID())), update, options }, source, label);
  }

  /** Stops the run or update, unless it has ended. */
  cancel(run: string): Promise<void> {
    return this.request({ cancel: run });
  }

  /** Sets the run or update going again, unless it is going or done. */
  resume(run: string, options: ResumeRequest['options'] = {}): Promise<void> {
    return this.request({ resume: run, options });
  }

  /** The run's status. That of an execution stopped from outside is written a little later, so this asks. */
  async status(run: string): Promise<Status> {
    const written = await this.writtenStatus(run);
    if (written.state !== 'running') return written;
    const name = await currentExecution(this.store, run);
    const ending = await this.executionStatus(name);
    if (!ending || ending === 'RUNNING') return written;
    const last = await this.writtenStatus(run);
    if (last.state !== 'running' || name !== (await currentExecution(this.store, run))) return last;
    const error = failureOf(ending);
    return { ...last, state: stateAfter(error), error };
  }

  /** Calls `onStatus` with each new status, and returns the one that ends the run. */
  async follow(
    run: string,
    onStatus: (status: Status) => void = () => undefined,
    signal?: AbortSignal,
  ): Promise<Status> {
    let shown = '';
    for (let quiet = 1; ; quiet++) {
      const status = await (quiet % QUIET_POLLS === 0 ? this.status(run) : this.writtenStatus(run));
      if (JSON.stringify(status) !== shown) {
        shown = JSON.stringify(status);
        quiet = 0;
        onStatus(status);
      }
      if (!isLive(status) && !(await this.isOutdated(status))) return status;
      await sleep(POLL_MS);
      signal?.throwIfAborted();
    }
  }

  /** Takes the id of a run or an update, or the key or `s3://` URL of an upload, whose latest run it gives. */
  async findRun(name: string): Promise<string> {
    if (RUN_ID.test(baseRunOf(name)) && (await readStatus(this.store, name))) return name;
    const pointer = await ifPresent(this.store.get(pointerKey(parseS3Url(name)?.key ?? name)));
    if (pointer) return new TextDecoder().decode(pointer).trim();
    throw new InputError(
      `The stack ${this.name} has no run or upload named ${name}. A new upload takes a few seconds to start. ` +
        `To list runs: aws s3 ls ${this.store.url('runs/')}`,
    );
  }

  private async stage(run: string, source: string, label: string, table?: string): Promise<InputLocation> {
    const bucket = this.outputs.WorkBucket;
    return parseS3Url(source) ?? { bucket, key: await stageInput(new S3Store(bucket), run, source, table), label };
  }

  private async submit(
    request: Omit<StartRequest, 'input'> | Omit<UpdateRequest, 'input'>,
    source: string,
    label: string,
  ): Promise<string> {
    const { run } = request;
    const input = await this.stage(run, source, label);
    const { refusal } = await this.invokeStart({ ...request, input });
    if (refusal === undefined) return run;
    // What cannot be deleted now expires with other scratch data.
    await deletePrefix(this.store, stagedInputPrefix(run)).catch(() => undefined);
    throw new InputError(refusal);
  }

  private async writtenStatus(run: string): Promise<Status> {
    const status = await readStatus(this.store, run);
    if (!status) throw new InputError(`The stack ${this.name} has no run ${run}.`);
    return status;
  }

  /** A worker from before a resume may yet write the ending that the resume undid. The next superstep replaces it. */
  private async isOutdated({ run, state }: Status): Promise<boolean> {
    if (state === 'done') return false;
    const name = await currentExecution(this.store, run);
    if (name === executionName(run)) return false;
    return (await this.executionStatus(name)) === 'RUNNING' || (await this.status(run)).state !== state;
  }

  private async executionStatus(name: string): Promise<string | undefined> {
    try {
      return await this.machine.statusOf(name);
    } catch (error) {
      // A user who can read only the bucket can still follow a run.
      if (/^(AccessDenied|Throttling)/.test(nameOf(error))) return undefined;
      throw explain(error, `the execution ${name}`);
    }
  }

  private async request(request: CommandRequest): Promise<void> {
    const { refusal } = await this.invokeStart(request);
    if (refusal !== undefined) throw new InputError(refusal);
  }

  private async invokeStart(request: CommandRequest): Promise<StartReply> {
    const FunctionName = this.outputs.StartFunction;
    const { Payload, FunctionError } = await this.lambda
      .send(new InvokeCommand({ FunctionName, Payload: JSON.stringify(request) }))
      .catch((error: unknown) => {
        throw explain(error, `the function ${FunctionName}`);
      });
    const reply = JSON.parse(Payload?.transformToString() ?? '{}');
    if (FunctionError) throw new Error(`The function ${FunctionName} failed: ${reply.errorMessage}`);
    return reply;
  }
}
