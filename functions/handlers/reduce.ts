import { advance, type Crash, type FinishedStep, recordCrash } from '../aws/advance.ts';
import { loadDeployedAnalyses } from '../aws/deployed-analyses.ts';
import { unwrapFailure } from '../aws/failures.ts';
import { createFunctionHost } from '../aws/function-host.ts';
import { logged } from '../aws/log.ts';
import { type Ended, prepareNextBatch } from '../aws/next-batch.ts';
import { readSettings } from '../aws/settings.ts';

const settings = readSettings();
const host = createFunctionHost(settings);
await loadDeployedAnalyses();

export async function handler(event: FinishedStep | Crash | Ended): Promise<unknown> {
  if ('ended' in event) {
    const fitted = { ...settings, concurrency: event.fanOut };
    return {
      next: await logged('next batch', { run: event.ended }, () => prepareNextBatch(host, fitted, event.ended)),
    };
  }
  const { run } = event;
  if ('crash' in event)
    return logged('crash', { run, failure: unwrapFailure(event.crash) }, () => recordCrash(host, event));
  const failure = event.error && unwrapFailure(event.error);
  return logged('reduce', { run, superstep: event.superstep, failure }, async (line) => {
    const step = await advance(host, settings, event);
    Object.assign(line, { state: step.state, nextTasks: step.tasks.length });
    return step;
  });
}
