import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { GetOptions, Store } from './store.ts';
import { Throttle } from './throttle.ts';

export interface RetryPolicy {
  readonly attempts: number;
  /** The longest pause before the second attempt. It doubles with each further one. */
  readonly pauseMs: number;
  /** A read is repeated once it has waited this long for next to nothing. The first answer wins. */
  readonly slowReadMs: number;
  /** How long one request may be throttled. Those tries do not count among the `attempts`. @default 0 */
  readonly patienceMs?: number;
}

/** S3 takes minutes to scale a prefix. After that, the task fails as `SlowDown`, and the state machine waits longer. */
export const DEFAULT_RETRY: RetryPolicy = { attempts: 7, pauseMs: 100, slowReadMs: 1000, patienceMs: 240_000 };

/** Pauses stop growing after this many doublings. */
const MOST_DOUBLINGS = 6;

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

const isThrottling = ({ name = '', $metadata }: RequestError): boolean =>
  /SlowDown|Throttl/.test(name) || [429, 503].includes($metadata?.httpStatusCode ?? 0);

async function withRetries<T>(policy: RetryPolicy, request: () => Promise<T>, onRefusal: () => void): Promise<T> {
  const deadline = Date.now() + (policy.patienceMs ?? 0);
  for (let tries = 0, failures = 0; ; tries++) {
    try {
      return await request();
    } catch (error) {
      const isThrottled = isThrottling(error as RequestError);
      if (isThrottled) onRefusal();
      if (!isThrottled || Date.now() >= deadline) failures++;
      if (failures >= policy.attempts || !isPassing(error as RequestError)) throw error;
      await sleep(Math.random() * policy.pauseMs * 2 ** Math.min(tries, MOST_DOUBLINGS));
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

/** The same store, retrying passing faults with full jitter, and sending fewer requests while it is throttled. */
export function retrying(store: Store, policy: RetryPolicy, throttle = new Throttle()): Store {
  const tried = <T>(request: () => Promise<T>): Promise<T> =>
    throttle.admit((onRefusal) => withRetries(policy, request, onRefusal));
  return {
    get: (key, options) => tried(() => getOrRepeat(store, key, options, policy.slowReadMs)),
    put: (key, chunks, options) => tried(() => store.put(key, chunks, options)),
    list: (prefix) => tried(() => store.list(prefix)),
    stat: (key) => tried(() => store.stat(key)),
    delete: (keys) => tried(() => store.delete(keys)),
    url: (key) => store.url(key),
  };
}
