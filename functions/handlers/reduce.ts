import { advance, type Crash, type FinishedStep, recordCrash } from '../aws/advance.ts';
import { createFunctionHost } from '../aws/function-host.ts';
import { type Ended, prepareNextBatch } from '../aws/next-batch.ts';
import { readSettings } from '../aws/settings.ts';

const settings = readSettings();
const host = createFunctionHost(settings);

export async function handler(event: FinishedStep | Crash | Ended): Promise<unknown> {
  if ('ended' in event) return { next: await prepareNextBatch(host, settings, event.ended) };
  return 'crash' in event ? recordCrash(host, event) : advance(host, settings, event);
}
