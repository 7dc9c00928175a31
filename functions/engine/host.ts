import { Cache } from './cache.ts';
import type { Reader } from './contract.ts';
import type { Coordinator } from './coordinator.ts';
import { MemoryWatch } from './memory.ts';
import { DEFAULT_RETRY, type RetryPolicy, retrying } from './retry.ts';
import { SectionReader } from './sections.ts';
import type { Store } from './store.ts';
import { metered, noUsage, type Usage } from './usage.ts';

export interface HostOptions {
  /** Holds results and scratch data. */
  readonly store: Store;
  /** Opens the bucket, or the local folder, that an input is in. */
  openInput(bucket: string): Store;
  readonly retry?: RetryPolicy;
  /** The process outlives its invocations, as a Lambda does not, so deletions can go on beside the next superstep. */
  readonly isResident?: boolean;
}

/** What a worker keeps between invocations. Losing it costs time and nothing else. */
export interface Host extends HostOptions {
  readonly cache: Cache;
  readonly memory: MemoryWatch;
  /** The program that this worker last advanced, paused at its next superstep. */
  paused?: Coordinator;
}

export function createHost(options: HostOptions): Host {
  return { ...options, cache: new Cache(), memory: new MemoryWatch() };
}

/** One invocation's access to storage: retried, counted, and checked. */
export interface Invocation {
  readonly reader: Reader;
  readonly sections: SectionReader;
  readonly startedAt: number;
  /** What it has used until now. */
  usage(): Usage;
}

export function beginInvocation(host: Host): Invocation {
  const startedAt = Date.now();
  const counted: Usage = { ...noUsage(), invocations: 1 };
  const guard = (store: Store): Store => retrying(metered(store, counted), host.retry ?? DEFAULT_RETRY);
  const store = guard(host.store);
  const sections = new SectionReader(store);
  return {
    sections,
    startedAt,
    reader: {
      store,
      openInput: (bucket) => guard(host.openInput(bucket)),
      read: (ref) => sections.read(ref),
      stream: (refs) => sections.stream(refs),
    },
    usage: () => ({ ...counted, workerSeconds: (Date.now() - startedAt) / 1000 }),
  };
}
