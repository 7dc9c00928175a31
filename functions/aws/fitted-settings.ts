import { LambdaClient } from '@aws-sdk/client-lambda';
import { type Concurrency, fitFanOut, readConcurrency } from './account.ts';
import { logger } from './log.ts';
import { clientOptions } from './sdk.ts';
import type { StackSettings } from './settings.ts';

const NEW_ACCOUNT: Concurrency = { total: 10, unreserved: 10 };
/** Lambda allows few such requests a second, and uploads come in bursts. */
const FRESH_MS = 60_000;

const lambda = new LambdaClient(clientOptions());
let known: { readonly quota: Concurrency; readonly readAt: number } | undefined;

/** The stack's settings, with no more concurrency than the account has. */
export async function fittedSettings(settings: StackSettings): Promise<StackSettings> {
  try {
    if (!known || Date.now() - known.readAt > FRESH_MS) {
      known = { quota: await readConcurrency(lambda), readAt: Date.now() };
    }
  } catch (error) {
    logger.warn('quota unknown', { error });
  }
  return { ...settings, concurrency: fitFanOut(settings.concurrency, known?.quota ?? NEW_ACCOUNT) };
}
