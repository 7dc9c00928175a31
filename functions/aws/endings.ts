/** When a run's execution ends: makes sure that the run has a status, and words the announcement. */
import { beginInvocation, type Host } from '../engine/host.ts';
import { resultsPrefix } from '../engine/keys.ts';
import { haltRun } from '../engine/lifecycle.ts';
import { readStatus, type Status } from '../engine/status.ts';
import { isLive } from '../updates/queue.ts';
import { currentExecution, failureOf } from './executions.ts';
import type { StackSettings } from './settings.ts';
import { runMachine, startNextBatch } from './start-run.ts';

const MOST_SUBJECT_CHARACTERS = 99;

/** From the `detail` of Step Functions' event. */
export interface EndedExecution {
  readonly execution: { readonly name: string; readonly status: string; readonly input: string };
}

export interface Announcement {
  readonly topic: string;
  readonly subject: string;
  readonly message: string;
  readonly state: Status['state'];
}

/** Undefined for an execution that someone started by hand, with other input. */
export function runOf({ execution }: EndedExecution): string | undefined {
  const run: unknown = JSON.parse(execution.input)?.run;
  return typeof run === 'string' ? run : undefined;
}

export async function recordEnding(
  host: Host,
  settings: StackSettings,
  event: EndedExecution,
): Promise<Announcement | undefined> {
  const { name, status: ending } = event.execution;
  const { store } = beginInvocation(host).reader;
  const run = runOf(event);
  if (run === undefined) return undefined;
  const wasInterrupted = ending === 'ABORTED' || ending === 'TIMED_OUT';
  // A resume changes the current execution before the status, so in this order its status is never taken for ours.
  let status = await readStatus(store, run);
  const isCurrent = name === (await currentExecution(store, run));
  if (isCurrent && isLive(status)) {
    await haltRun(host, run, failureOf(ending));
    status = await readStatus(store, run);
  }
  if (wasInterrupted) await runMachine().stop(name);
  if (!isCurrent || !status) return undefined;
  // The execution was cut short of its last duty.
  if (status.state === 'done' && ending !== 'SUCCEEDED') await startNextBatch(host, settings, run);
  if (!settings.topic) return undefined;
  return {
    topic: settings.topic,
    subject: `graphstep ${status.state}: ${run}`.slice(0, MOST_SUBJECT_CHARACTERS),
    message: JSON.stringify({ ...status, results: store.url(resultsPrefix(run)) }, null, 2),
    state: status.state,
  };
}
