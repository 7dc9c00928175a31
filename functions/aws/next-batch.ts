/** Makes ready the batch whose turn it is. The start function asks when one arrives, and the run machine at its end. */
import { isLasting } from '../engine/errors.ts';
import { beginInvocation, type Host } from '../engine/host.ts';
import { createRun, failRun, inheritOptions } from '../job/index.ts';
import { baseRunOf } from '../updates/job.ts';
import { nextBatch } from '../updates/queue.ts';
import type { StackSettings } from './settings.ts';
import { type Execution, executionFor } from './step.ts';

/** The run machine's question: a run or an update has ended, well or badly. */
export interface Ended {
  readonly ended: string;
  readonly fanOut: number;
}

export async function prepareNextBatch(
  host: Host,
  settings: StackSettings,
  id: string,
): Promise<Execution | undefined> {
  const { store } = beginInvocation(host).reader;
  const next = await nextBatch(store, baseRunOf(id));
  if (!next) return undefined;
  try {
    return executionFor(await createRun(host, next.id, await inheritOptions(store, next.job), settings), settings);
  } catch (error) {
    if (!isLasting(error)) throw error;
    await failRun(host, next.id, error);
    return undefined;
  }
}
