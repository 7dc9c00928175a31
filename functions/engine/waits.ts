/** Counts how often an invocation would wait for S3, on a store that answers at once. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { putsFor } from './billing.ts';
import { byteLength, type Store } from './store.ts';

/** A multipart upload waits to begin, for its parts, and to end. */
export const waitsToPut = (bytes: number): number => (putsFor(bytes) > 1 ? 3 : 1);

/**
 * Holds every request until the invocation can do no more without an answer, then lets them all through as one wait.
 * So requests count once only if the code really had them in flight together.
 */
export class Waits {
  count = 0;
  private pending?: Promise<void>;

  watch(store: Store): Store {
    const held = <T>(request: () => Promise<T>, waits = 1): Promise<T> =>
      this.next().then(() => (waits > 1 ? held(request, waits - 1) : request()));
    return {
      get: (key, options) => held(() => store.get(key, options)),
      put: (key, chunks, options) => held(() => store.put(key, chunks, options), waitsToPut(byteLength(chunks))),
      list: (prefix) => held(() => store.list(prefix)),
      stat: (key) => held(() => store.stat(key)),
      delete: (keys) => held(() => store.delete(keys)),
      url: (key) => store.url(key),
    };
  }

  private next(): Promise<void> {
    this.pending ??= nextTurn().then(() => {
      this.pending = undefined;
      this.count++;
    });
    return this.pending;
  }
}
