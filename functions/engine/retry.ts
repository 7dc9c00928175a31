import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { GetOptions, Store } from './store.ts';

export interface RetryPolicy {
  readonly attempts: number;
  /** The longest pause before the second attempt. It doubles with each further one. */
  readonly pauseMs: number;
  /** A read is repeated once it has waited this long for next to nothing. The first answer wins. */
  readonly slowReadMs: number;
}

export const DEFAULT_RETRY: RetryPolicy = { attempts: 7, pauseMs: 100, slowReadMs: 1000 };

/** Far below any read's share of a busy link, where a second copy would only slow the rest. */
const STALLED_BYTES_PER_MS = 50;
const PASSING =
  /SlowDown|Throttl|Timeout|InternalError|ServiceUnavailable|ConditionalRequestConflict|ECONNRESET|ECONNREFUSED|ECONNABORTED|ENOTFOUND|ENETUNREACH|ENETDOWN|EHOSTUNREACH|EPIPE|ETIMEDOUT|EAI_AGAIN|ERR_STREAM_PREMATURE_CLOSE/;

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

/** A clock that stands still while this thread computes, since no answer can be taken in then. */
const waitedMs = (): number => performance.eventLoopUtilization().idle;

function getOrRepeat(store: Store, key: string, options: GetOptions | undefined, slowMs: number): Promise<Uint8Array> {
  const reads = new Set<AbortController>();
  let timer: NodeJS.Timeout;
  return new Promise<Uint8Array>((resolve, reject) => {
    let since = waitedMs();
    let arrived = 0;
    const onBytes = (bytes: number): void => {
      arrived += bytes;
      if (arrived >= slowMs * STALLED_BYTES_PER_MS) [since, arrived] = [waitedMs(), 0];
    };
    const read = (): void => {
      const control = new AbortController();
      reads.add(control);
      store
        .get(key, { ...options, signal: control.signal, onBytes })
        .finally(() => reads.delete(control))
        .then(resolve, reject);
    };
    const watch = (): void => {
      const left = slowMs - (waitedMs() - since);
      if (left > 0) timer = setTimeout(watch, left);
      else read();
    };
    timer = setTimeout(watch, slowMs);
    read();
  }).finally(() => {
    clearTimeout(timer);
    for (const loser of reads) loser.abort();
  });
}

/** The same store, retrying passing faults with full jitter. */
export function retrying(store: Store, policy: RetryPolicy): Store {
  return {
    get: (key, options) => withRetries(policy, () => getOrRepeat(store, key, options, policy.slowReadMs)),
    put: (key, chunks, options) => withRetries(policy, () => store.put(key, chunks, options)),
    list: (prefix) => withRetries(policy, () => store.list(prefix)),
    stat: (key) => withRetries(policy, () => store.stat(key)),
    delete: (keys) => withRetries(policy, () => store.delete(keys)),
    url: (key) => store.url(key),
  };
}
