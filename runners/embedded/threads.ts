import { Worker } from 'node:worker_threads';

/** This is bundled into dist/cli/ and dist/lib/. */
export const WORKER_ENTRY = new URL('../cli/worker.js', import.meta.url);

const spares = new Set<Worker>();

/** Starts threads ahead of need. One that is never taken keeps nothing waiting. */
export function startSpareThreads(count: number): void {
  while (spares.size < count) {
    const worker: Worker = new Worker(WORKER_ENTRY).once('error', () => spares.delete(worker));
    worker.unref();
    spares.add(worker);
  }
}

export function takeThread(): Worker {
  const [worker = new Worker(WORKER_ENTRY)] = spares;
  spares.delete(worker);
  worker.ref();
  return worker;
}
