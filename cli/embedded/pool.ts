import type { Failure } from '../../functions/engine/errors.ts';
import type { Cursor } from '../../functions/engine/reduce.ts';
import { WorkerHandle } from './worker-handle.ts';

const TRIES = 2;

/** The embedded stand-in for a Map state: runs a superstep's tasks on a few warm workers. */
export class WorkerPool {
  private readonly workers: WorkerHandle[] = [];

  constructor(
    private readonly root: string,
    readonly size: number,
    private readonly kind: 'thread' | 'process',
  ) {
    // It starts up while the first superstep is being planned.
    this.worker(0);
  }

  /** Resolves, once no task is running, to the first failure that a second try did not mend. */
  async fanOut({ run, superstep, tasks }: Cursor): Promise<Failure | undefined> {
    const waiting = new Set(Array(tasks).keys());
    let failure: Failure | undefined;
    const work = async (slot: number): Promise<void> => {
      while (waiting.size > 0 && !failure) {
        // A worker prefers the tasks that it had last time, whose shards it has cached.
        const task = [...waiting].find((candidate) => candidate % this.size === slot) ?? Math.max(...waiting);
        waiting.delete(task);
        for (let tries = 1; ; tries++) {
          const answer = await this.worker(slot).run({ root: this.root, run, superstep, task });
          if (answer.failure && tries < TRIES) continue;
          failure ??= answer.failure;
          break;
        }
      }
    };
    await Promise.all(Array.from({ length: Math.min(this.size, tasks) }, (_, slot) => work(slot)));
    return failure;
  }

  close(): void {
    for (const worker of this.workers) worker?.stop();
  }

  private worker(slot: number): WorkerHandle {
    if (!this.workers[slot]?.isAlive) this.workers[slot] = WorkerHandle[this.kind]();
    return this.workers[slot];
  }
}
