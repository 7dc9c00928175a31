import { LAMBDA_BYTES_PER_SECOND, putsFor } from './billing.ts';
import { Cache } from './cache.ts';
import { secondsOf } from './clock.ts';
import type { Reader } from './contract.ts';
import { MemoryWatch } from './memory.ts';
import { DEFAULT_RETRY, type RetryPolicy, retrying } from './retry.ts';
import { SectionReader } from './section-reader.ts';
import type { Store } from './store.ts';
import { Throttle } from './throttle.ts';
import { metered, noUsage, type Usage } from './usage.ts';
import { Waits, waitsToPut } from './waits.ts';

export interface HostOptions {
  /** Holds results and scratch data. */
  readonly store: Store;
  /** Opens the bucket, or the local folder, that an input is in. */
  openInput(bucket: string): Store;
  readonly retry?: RetryPolicy;
  /** The process outlives its invocations, as a Lambda does not, so deletions can go on beside the next superstep. */
  readonly isResident?: boolean;
  /** Given for a cold run: the worker caches nothing, and counts the time that a function of this many MB would take. */
  readonly modelledMb?: number;
}

/** What a worker keeps between invocations. Losing it changes no result. */
export interface Host extends HostOptions {
  readonly cache: Cache;
  readonly memory: MemoryWatch;
  /** Held only so that the shapes of its objects last: see `shapes.ts`. */
  lastArgs?: unknown;
  /** Time that its last invocation took after its bill was made out. It goes on the same run's next bill. */
  overtime?: { readonly run: string; readonly seconds: number };
}

export function createHost(options: HostOptions): Host {
  return { ...options, cache: new Cache(), memory: new MemoryWatch() };
}

/** One invocation's access to storage: retried, counted, and checked. */
export interface Invocation {
  readonly reader: Reader;
  readonly sections: SectionReader;
  readonly startedAt: number;
  /** The work store, counted in `usage` as well. */
  metered(usage: Usage): Store;
  /** Notes processor time that was spent on other threads, beside its own. */
  helped(seconds: number): void;
  /** What it has used until now. */
  usage(): Usage;
  /**
   * Its usage, to be written into an object of about `bytes`. An object cannot hold the time that it took to store,
   * so that is forecast here, and `settle` finds what the forecast missed. `waits` follow that object.
   */
  bill(run: string, bytes: number, waits?: number): Usage;
  /** Call when the invocation has made its last request. */
  settle(): void;
}

export function beginInvocation(host: Host): Invocation {
  const startedAt = Date.now();
  const counted: Usage = { ...noUsage(), invocations: 1 };
  const { modelledMb } = host;
  const [waits, throttle, processorAtStart] = [new Waits(), new Throttle(), process.cpuUsage()];
  const guard = (store: Store): Store =>
    retrying(metered(modelledMb ? waits.watch(store) : store, counted), host.retry ?? DEFAULT_RETRY, throttle);
  let helperSeconds = 0;
  const modelled = (memoryMb: number, moreBytes: number, moreWaits: number): number => {
    const { user, system } = process.cpuUsage(processorAtStart);
    const bytes = counted.bytesRead + counted.bytesWritten + moreBytes;
    return secondsOf(
      { waits: waits.count + moreWaits, bytes, processorSeconds: (user + system) / 1e6, helperSeconds },
      memoryMb,
    );
  };
  const store = guard(host.store);
  const sections = new SectionReader(store);
  const usage = (): Usage => ({ ...counted, workerSeconds: (Date.now() - startedAt) / 1000 });
  let billed: { readonly run: string; readonly seconds: number } | undefined;
  return {
    sections,
    startedAt,
    helped(seconds) {
      helperSeconds += seconds;
    },
    metered: (also) => metered(store, also),
    reader: {
      store,
      openInput: (bucket) => guard(host.openInput(bucket)),
      read: (ref) => sections.read(ref),
      stream: (refs) => sections.stream(refs),
    },
    usage,
    bill(run, bytes, laterWaits = 0) {
      const used = usage();
      // A resident worker's store is a folder, which no network slows.
      billed = { run, seconds: used.workerSeconds + (host.isResident ? 0 : bytes / LAMBDA_BYTES_PER_SECOND) };
      const owed = host.overtime?.run === run ? host.overtime.seconds : 0;
      host.overtime = undefined;
      return {
        ...used,
        puts: used.puts + putsFor(bytes),
        bytesWritten: used.bytesWritten + bytes,
        workerSeconds: modelledMb ? modelled(modelledMb, bytes, waitsToPut(bytes) + laterWaits) : billed.seconds + owed,
      };
    },
    settle() {
      if (billed) host.overtime = { run: billed.run, seconds: Math.max(0, usage().workerSeconds - billed.seconds) };
    },
  };
}
