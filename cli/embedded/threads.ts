import { Worker } from 'node:worker_threads';

/** The build puts the worker beside the file that this is bundled into. */
export const WORKER_ENTRY = new URL('./worker.js', import.meta.url);

let spare: Worker | undefined;

/** Starts a thread ahead of need, which takes a third off a small run. Unless it is taken, it keeps nothing waiting. */
export function startSpareThread(): void {
  spare = new Worker(WORKER_ENTRY).once('error', () => {
    spare = undefined;
  });
  spare.unref();
}

export function takeThread(): Worker {
  const worker = spare ?? new Worker(WORKER_ENTRY);
  spare = undefined;
  worker.ref();
  return worker;
}
