import { fork } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import { Worker } from 'node:worker_threads';
import { toFailure } from '../../functions/engine/errors.ts';
import type { Answer, Order } from './worker.ts';

/** The build puts the worker beside the file that this is bundled into. */
const ENTRY = new URL('./worker.js', import.meta.url);

/** A thread or a process that runs one task at a time. */
export class WorkerHandle {
  isAlive = true;
  private settle?: (answer: Answer) => void;

  private constructor(
    events: EventEmitter,
    private readonly post: (order: Order) => void,
    readonly stop: () => void,
  ) {
    const die = (answer: Answer): void => {
      this.isAlive = false;
      this.settle?.(answer);
    };
    events.on('message', (answer: Answer) => this.settle?.(answer));
    events.on('error', (error: unknown) => die({ failure: toFailure(error) }));
    events.on('exit', (code: number | null, signal?: string) => {
      // The kernel ends a process that is short of memory with SIGKILL, and V8 ends one with SIGABRT.
      const name = signal === 'SIGKILL' || signal === 'SIGABRT' ? 'Runtime.OutOfMemory' : 'Runtime.ExitError';
      die({ failure: { name, message: `a worker ended with ${signal ?? `exit code ${code}`}` } });
    });
  }

  static thread(): WorkerHandle {
    const worker = new Worker(ENTRY);
    return new WorkerHandle(
      worker,
      (order) => worker.postMessage(order),
      () => void worker.terminate(),
    );
  }

  /** A process's memory is its own, so its peak can be measured as a function's would be. */
  static process(): WorkerHandle {
    const child = fork(ENTRY, { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
    return new WorkerHandle(
      child,
      (order) => child.send(order),
      () => child.kill(),
    );
  }

  run(order: Order): Promise<Answer> {
    return new Promise((resolve) => {
      this.settle = resolve;
      this.post(order);
    });
  }
}
