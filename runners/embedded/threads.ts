import fs from 'node:fs';
import { Worker } from 'node:worker_threads';

/** This is bundled into dist/cli/ and dist/lib/. */
export const WORKER_ENTRY = new URL('../cli/worker.js', import.meta.url);

/** A file of this size is sure to be read in several pieces. */
const LARGE_FILE_BYTES = 16 << 20;

const spares = new Set<Worker>();

function isLargeFile(name: string): boolean {
  try {
    return fs.statSync(name).size >= LARGE_FILE_BYTES;
  } catch {
    return false;
  }
}

/** Starts threads ahead of need, for a command with these arguments. One that is never taken keeps nothing waiting. */
export function startSpareThreads(args: readonly string[]): void {
  for (let count = args.some(isLargeFile) ? 2 : 1; count > 0; count--) {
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
