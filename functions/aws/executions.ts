/** Finds, starts and stops the executions of runs. */
import {
  DescribeExecutionCommand,
  GetExecutionHistoryCommand,
  SFNClient,
  StartExecutionCommand,
  StopExecutionCommand,
} from '@aws-sdk/client-sfn';
import type { Failure } from '../engine/errors.ts';
import { readRecord } from '../engine/status.ts';
import { ifPresent, type Store } from '../engine/store.ts';
import { executionName } from './run-id.ts';
import { clientOptions, nameOf } from './sdk.ts';
import type { Execution } from './step.ts';

/** A child's start is among the last few events of its parent's history for as long as it runs. */
const RECENT_EVENTS = 20;

/** The name of the execution that now answers for the run. Each resume starts another. */
export async function currentExecution(store: Store, run: string): Promise<string> {
  return executionName(run, (await ifPresent(readRecord(store, run)))?.resumes);
}

/** What to tell the user of an execution that ended while its run had not. */
export function failureOf(ending: string): Failure {
  const message = `The run's execution ended as ${ending} before it was done.`;
  if (ending === 'TIMED_OUT') return { name: 'LimitReached', message: `${message} It passed the stack's runHours.` };
  return { name: ending === 'ABORTED' ? 'Cancelled' : 'ExecutionEnded', message };
}

function ignoring(name: string): (error: unknown) => undefined {
  return (error) => {
    if (nameOf(error) !== name) throw error;
  };
}

export class RunMachine {
  private readonly sfn = new SFNClient({ ...clientOptions(), maxAttempts: 6 });

  constructor(readonly arn: string) {}

  /** Starts it once, however often it is called. */
  async start({ name, input }: Execution): Promise<void> {
    const request = new StartExecutionCommand({ stateMachineArn: this.arn, name, input: JSON.stringify(input) });
    await this.sfn.send(request).catch(ignoring('ExecutionAlreadyExists'));
  }

  /** `RUNNING`, or how the execution ended. Undefined if there is none. */
  async statusOf(name: string): Promise<string | undefined> {
    const request = new DescribeExecutionCommand({ executionArn: this.executionArn(name) });
    return (await this.sfn.send(request).catch(ignoring('ExecutionDoesNotExist')))?.status;
  }

  /** Stops the execution and then its child, which AWS only tries to stop, and LocalStack leaves running. */
  async stop(name: string): Promise<void> {
    const executionArn = this.executionArn(name);
    if (!(await this.stopIfRunning(executionArn))) return;
    const { events = [] } = await this.sfn.send(
      new GetExecutionHistoryCommand({ executionArn, reverseOrder: true, maxResults: RECENT_EVENTS }),
    );
    const started = events.find((event) => event.taskSubmittedEventDetails)?.taskSubmittedEventDetails;
    const child: string | undefined = JSON.parse(started?.output ?? '{}').ExecutionArn;
    if (child) await this.stopIfRunning(child);
  }

  /** False if there is no such execution. */
  private async stopIfRunning(executionArn: string): Promise<boolean> {
    const found = await this.sfn
      .send(new DescribeExecutionCommand({ executionArn }))
      .catch(ignoring('ExecutionDoesNotExist'));
    if (found?.status === 'RUNNING') {
      await this.sfn.send(new StopExecutionCommand({ executionArn, error: 'Graphstep.Cancelled' }));
    }
    return found !== undefined;
  }

  private executionArn(name: string): string {
    return `${this.arn.replace(':stateMachine:', ':execution:')}:${name}`;
  }
}
