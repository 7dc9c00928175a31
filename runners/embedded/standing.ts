/** An embedded run, as another process sees it and stops it. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Cancelled, InputError } from '../../functions/engine/errors.ts';
import { haltRun } from '../../functions/engine/lifecycle.ts';
import { readStatus, type Status } from '../../functions/engine/status.ts';
import { ownerOf } from '../folder/folder-lock.ts';
import { openFolder } from './runner.ts';

const POLL_MS = 50;
const PATIENCE_MS = 30_000;

/** A run that was killed had no chance to say so, but it no longer holds its folder. */
export async function embeddedStatus(folder: string, run: string): Promise<Status> {
  const wasOwned = ownerOf(folder) !== undefined;
  const status = await readStatus(openFolder(folder).store, run);
  if (wasOwned || ownerOf(folder)) {
    return status ?? { run, state: 'running', superstep: 0, updatedAt: new Date().toISOString() };
  }
  if (!status) throw new InputError(`The run in ${folder} never started. Run it again.`);
  if (status.state !== 'running') return status;
  const message = `Its process ended before it was done. To go on: graphstep resume ${folder}`;
  return { ...status, state: 'failed', error: { name: 'Killed', message } };
}

/** The run's process watches for the halt, so this works from any machine that shares the folder. */
export async function cancelEmbedded(folder: string, run: string): Promise<void> {
  await haltRun(openFolder(folder), run, new Cancelled('The run was cancelled.'));
  for (const deadline = Date.now() + PATIENCE_MS; ownerOf(folder); await sleep(POLL_MS)) {
    if (Date.now() < deadline) continue;
    throw new Error(
      `Process ${ownerOf(folder)?.pid} has not stopped yet. It will when it next looks, or end it yourself.`,
    );
  }
}
