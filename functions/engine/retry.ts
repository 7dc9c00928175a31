import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from './store.ts';

export interface RetryPolicy {
  readonly attempts: number;
  /** The longest pause before the second attempt. It doubles with each further one. */
  readonly pauseMs: number;
  /** A read is repeated after this long, plus the time its bytes should take. The first answer wins. */
  readonly slowReadMs: number;
}

export const DEFAULT_RETRY: RetryPolicy = { attempts: 7, pauseMs: 100, slowReadMs: 1000 };

/** A quarter of a Lambda's bandwidth, since reads share it. */
const SLOW_BYTES_PER_MS = 20_000;
const PASSING =
  /SlowDown|Throttl|Timeout|InternalError|ServiceUnavailable|ConditionalRequestConflict|ECONNRESET|ECONNREFUSED|EPIPE|ETIMEDOUT|EAI_AGAIN|ERR_STREAM_PREMATURE_CLOSE/;

interface RequestError {
  readonly name?: string;
  readonly code?: string;
  readonly $metadata?: { readonly httpStatusCode?: number };
}

function isPassing({ name, code, $metadata }: RequestError): boolean {
  const status = $metadata?.httpStatusCode ?? 0;
  return status >= 500 || status === 409 || status === 429 || PASSING.test(`${name} ${code}`);
}

async function withRetries<T>(policy: RetryPolicy, request: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await request();
    } catch (error) {
      if (attempt >= policy.attempts || !isPassing(error as RequestError)) throw error;
      await sleep(Math.random() * policy.pauseMs * 2 ** (attempt - 1));
    }
  }
}

function repeatIfSlow<T>(afterMs: number, request: () => Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout;
  return new Promise<T>((resolve, reject) => {
    timer = setTimeout(() => request().then(resolve, reject), afterMs);
    request().then(resolve, reject);
  }).finally(() => clearTimeout(timer));
}

/** The same store, retrying passing faults with full jitter. */
export function retrying(store: Store, policy: RetryPolicy): Store {
  return {
    get: (key, options) =>
      withRetries(policy, () =>
        repeatIfSlow(policy.slowReadMs + (options?.length ?? 0) / SLOW_BYTES_PER_MS, () => store.get(key, options)),
      ),
    put: (key, chunks, options) => withRetries(policy, () => store.put(key, chunks, options)),
    list: (prefix) => withRetries(policy, () => store.list(prefix)),
    stat: (key) => withRetries(policy, () => store.stat(key)),
    delete: (keys) => withRetries(policy, () => store.delete(keys)),
    url: (key) => store.url(key),
  };
}
