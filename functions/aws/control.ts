/** What the start function does for `graphstep cancel` and `graphstep resume`. */
import { Cancelled, InputError } from '../engine/errors.ts';
import { beginInvocation, type Host } from '../engine/host.ts';
import { haltRun } from '../engine/lifecycle.ts';
import { readStatus } from '../engine/status.ts';
import { resumeRun } from '../job/index.ts';
import { isLive } from '../updates/queue.ts';
import { currentExecution } from './executions.ts';
import { fittedSettings } from './fitted-settings.ts';
import type { StackSettings } from './settings.ts';
import type { ResumeRequest } from './start-request.ts';
import { runMachine } from './start-run.ts';
import { planStep } from './step.ts';

/** The halt comes first: it holds the reason, and ends any worker or child that the stop should miss. */
export async function cancelRun(host: Host, run: string): Promise<void> {
  const { store } = beginInvocation(host).reader;
  if (isLive(await readStatus(store, run))) await haltRun(host, run, new Cancelled('The run was cancelled.'));
  if ((await readStatus(store, run))?.state === 'cancelled')
    await runMachine().stop(await currentExecution(store, run));
}

/** Does nothing to a run that is done, or that needs no help to go on. */
export async function resumeOnStack(host: Host, settings: StackSettings, request: ResumeRequest): Promise<void> {
  const { resume: run, options } = request;
  const { store } = beginInvocation(host).reader;
  const state = (await readStatus(store, run))?.state;
  const execution = await runMachine().statusOf(await currentExecution(store, run));
  if (state === 'running' ? execution === 'RUNNING' : state === 'waiting' && (execution ?? 'RUNNING') === 'RUNNING') {
    if (Object.keys(options).length === 0) return;
    throw new InputError(`Run ${run} is still ${state}. To change its limits, cancel it and then resume it.`);
  }
  const cursor = await resumeRun(host, run, options, settings);
  if (cursor.state !== 'running') return;
  const input = planStep(cursor, await fittedSettings(settings));
  await runMachine().start({ name: await currentExecution(store, run), input });
}
