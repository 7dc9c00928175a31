/** How a worker's memory is shared out, and how it is watched. */
import fs from 'node:fs';
import v8 from 'node:v8';
import vm from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import { BYTES_PER_THREAD } from '../wasm/team.ts';
import type { Settings } from './contract.ts';

export const MB = 1 << 20;
/** Of a function. */
export const MB_PER_VCPU = 1769;
/** Node, the bundled SDK and the read-ahead window. */
const RUNTIME_MB = 100;
export const LEAST_WORKER_MEMORY_MB = 128;
/** No array, and no object in the store, grows past what 32-bit offsets can address. */
const MOST_TASK_BYTES = 3500 * MB;

const TASK_SHARE = 0.6;
/** Between tasks nearly everything is dead, so a collection frees the most for its time. */
const GARBAGE_BETWEEN_TASKS = 80 * MB;
/** What was read a moment ago dies young, and to collect the young takes a millisecond. Its pages are then used again. */
const YOUNG_GARBAGE = 16 * MB;
const OWN_STATUS = '/proc/self/status';

export interface MemoryShares {
  /** What a task may hold. */
  readonly task: number;
  readonly cache: number;
  /** Dead arrays may pile up to this before a collection is forced. */
  readonly garbage: number;
  /** Beside the least that a stream reads ahead, which the runtime's share covers. */
  readonly readAhead: number;
}

export function shareMemory(workerMemoryMb: number): MemoryShares {
  const free = (workerMemoryMb - RUNTIME_MB) * MB;
  return {
    task: Math.min(Math.floor(free * TASK_SHARE), MOST_TASK_BYTES),
    cache: Math.floor(free * 0.15),
    garbage: Math.min(Math.floor(free * 0.1), 128 * MB),
    readAhead: Math.min(Math.floor(free * 0.04), 112 * MB),
  };
}

/** Of a worker's memory, the most that its helper threads may take for themselves. No share above covers it. */
const THREADS_SHARE = 0.07;

/** How many threads each of that many tasks may run. */
export function threadsFor({ workerMemoryMb, concurrency, cores }: Settings, tasks: number): number {
  const available = cores ? Math.floor(cores / Math.min(concurrency, tasks)) : Math.round(workerMemoryMb / MB_PER_VCPU);
  const helpers = Math.floor(((workerMemoryMb - RUNTIME_MB) * MB * THREADS_SHARE) / BYTES_PER_THREAD);
  return Math.max(1, Math.min(available, 1 + helpers));
}

/** The least worker memory, in MB, at which a task may hold that many bytes. */
export function workerMemoryFor(taskBytes: number): number {
  return RUNTIME_MB + Math.ceil(taskBytes / MB / TASK_SHARE) + 1;
}

let collector: ((young?: { type: 'minor' }) => void) | undefined;

/** V8 frees typed arrays late, since they weigh little on its heap. */
function collectGarbage(onlyYoung = false): void {
  if (!collector) {
    v8.setFlagsFromString('--expose-gc');
    // Otherwise the arrays are freed some time after the collection, and still counted until then.
    v8.setFlagsFromString('--no-concurrent-array-buffer-sweeping');
    collector = vm.runInNewContext('gc') as NonNullable<typeof collector>;
  }
  if (onlyYoung) collector({ type: 'minor' });
  else collector();
}

/** Bytes of typed arrays in this thread, dead ones included. */
export function arrayBytes(): number {
  return v8.getHeapStatistics().external_memory;
}

/** In KB. On Linux, `maxRSS` starts from the size of the process that spawned this one. */
function peakResidentKb(): number {
  const status = fs.existsSync(OWN_STATUS) ? fs.readFileSync(OWN_STATUS, 'latin1') : '';
  return Number(/^VmHWM:\s*(\d+)/m.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

/** A process's peak resident size. A thread shares its process, so it gives its heap and arrays as they stand. */
export function workerMemoryMb(): number {
  if (isMainThread) return Math.ceil(peakResidentKb() / 1024);
  const { total_heap_size, external_memory } = v8.getHeapStatistics();
  return Math.ceil((total_heap_size + external_memory) / MB);
}

/** Keeps one worker's dead arrays within their share, and remembers its peak. */
export class MemoryWatch {
  private readonly idle = arrayBytes();
  private live = this.idle;
  /** What was left by the last collection of either kind. */
  private old = this.idle;
  private peak = 0;

  /** Call wherever arrays may have died, or are about to be made. */
  check(garbageBytes: number): void {
    if (!isMainThread) this.peak = Math.max(this.peak, workerMemoryMb());
    this.old = Math.min(this.old, arrayBytes());
    if (arrayBytes() - this.old > YOUNG_GARBAGE) {
      collectGarbage(true);
      this.old = arrayBytes();
    }
    this.live = Math.min(this.live, arrayBytes());
    if (arrayBytes() - this.live > garbageBytes) this.collect();
  }

  /** Call when helper threads have ended. V8 does not count shared memory, so it would never see that some has died. */
  readonly collect = (): void => {
    collectGarbage();
    this.live = arrayBytes();
  };

  /** Call between tasks: what the last one held is dead, though it was live at the last check. */
  release(cachedBytes: number): void {
    this.live = Math.min(this.live, cachedBytes + this.idle);
    this.check(GARBAGE_BETWEEN_TASKS);
  }

  takePeakMb(): number {
    const peak = Math.max(this.peak, workerMemoryMb());
    this.peak = 0;
    return peak;
  }
}
