/** The embedded map worker, as a thread or a process: the same `runTask` that the map function calls. */

import { parentPort } from 'node:worker_threads';
import { type Failure, toFailure } from '../../functions/engine/errors.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { createHost, type Host } from '../../functions/engine/host.ts';
import { runTask, type TaskRequest } from '../../functions/job/index.ts';
import { openInput } from '../inputs.ts';
import { loadOwnCode } from './own-code.ts';

export interface Order extends TaskRequest {
  /** The store's folder. A worker serves only one. */
  readonly root: string;
  /** Given in a cold run. */
  readonly modelledMb?: number;
}

export interface Answer {
  readonly failure?: Failure;
}

/** The next task of a superstep comes sooner than this. */
const IDLE_MS = 5;

let ownCode: Promise<void> | undefined;
let host: Host | undefined;
let idling: NodeJS.Timeout | undefined;

export async function serve({ root, modelledMb, ...request }: Order): Promise<Answer> {
  clearTimeout(idling);
  host ??= createHost({ store: new FolderStore(root), openInput, modelledMb });
  try {
    ownCode ??= loadOwnCode(root, request.run);
    await ownCode;
    await runTask(host, request);
    return {};
  } catch (error) {
    if (process.env.GRAPHSTEP_DEBUG) console.error(error);
    return { failure: toFailure(error) };
  } finally {
    // A worker that gets no next task would hold this one's arrays while the others work.
    const { memory, cache } = host;
    idling = setTimeout(() => memory.release(cache.bytes), IDLE_MS).unref();
  }
}

export async function start(): Promise<void> {
  if (parentPort) {
    parentPort.on('message', async (order: Order) => parentPort?.postMessage(await serve(order)));
    return;
  }
  process.on('message', async (order: Order) => process.send?.(await serve(order)));
  // Ctrl-C reaches the whole process group, and the command decides what it means.
  process.on('SIGINT', () => undefined);
  process.on('disconnect', () => process.exit());
}
