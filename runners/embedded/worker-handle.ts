import { fork } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import fs from 'node:fs';
import { toFailure } from '../../functions/engine/errors.ts';
import { takeThread, WORKER_ENTRY } from './threads.ts';
import type { Answer, Order } from './worker.ts';

const MEMORY_POLL_MS = 50;

/** The process's peak resident size, on Linux. Elsewhere it cannot be had cheaply, and this gives 0. */
function peakMemoryMb(pid: number | undefined): number {
  try {
    return Number(/^VmHWM:\s*(\d+)/m.exec(fs.readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

/** A thread or a process that runs one task at a time. */
export class WorkerHandle {
  isAlive = true;
  private causeOfDeath?: string;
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
      die({ failure: { name, message: this.causeOfDeath ?? `a worker ended with ${signal ?? `exit code ${code}`}` } });
    });
  }

  static thread(): WorkerHandle {
    const worker = takeThread();
    return new WorkerHandle(
      worker,
      (order) => worker.postMessage(order),
      () => void worker.terminate(),
    );
  }

  /** A process's memory is its own, so it can be measured, and ended at its cap, as a function would be. */
  static process(memoryMb: number): WorkerHandle {
    const child = fork(WORKER_ENTRY, { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
    const handle = new WorkerHandle(
      child,
      // If the worker has just died, its exit says more than the broken pipe would.
      (order) => child.send(order, () => undefined),
      () => child.kill('SIGKILL'),
    );
    const watch = setInterval(() => {
      if (peakMemoryMb(child.pid) <= memoryMb) return;
      handle.causeOfDeath = `a worker passed its ${memoryMb} MB`;
      handle.stop();
    }, MEMORY_POLL_MS).unref();
    child.on('exit', () => clearInterval(watch));
    return handle;
  }

  run(order: Order): Promise<Answer> {
    return new Promise((resolve) => {
      this.settle = resolve;
      this.post(order);
    });
  }
}
