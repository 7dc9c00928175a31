import { putsFor, reduceMemoryMb } from './billing.ts';
import { byteLength, type Store } from './store.ts';

/** What a run, or one invocation, has consumed. Embedded runs count what the same work would use on AWS. */
export interface Usage {
  invocations: number;
  stateTransitions: number;
  gets: number;
  /** Listings are counted here too: they cost the same. */
  puts: number;
  bytesRead: number;
  bytesWritten: number;
  workerSeconds: number;
  /** The part of `workerSeconds` that reduce took, which has a memory size of its own. */
  reduceSeconds?: number;
  /** In a cold run: the time from start to end on AWS, by `clock.ts`. `workerSeconds` are then by that clock too. */
  modelledSeconds?: number;
  peakWorkerMemoryMb: number;
}

/** List prices in US dollars, us-east-1, arm64. */
const PRICE = {
  gbSecond: 0.0000133334,
  invocation: 0.2 / 1e6,
  stateTransition: 0.025 / 1000,
  put: 0.005 / 1000,
  get: 0.0004 / 1000,
} as const;

export function noUsage(): Usage {
  return {
    invocations: 0,
    stateTransitions: 0,
    gets: 0,
    puts: 0,
    bytesRead: 0,
    bytesWritten: 0,
    workerSeconds: 0,
    peakWorkerMemoryMb: 0,
  };
}

export function addUsage(total: Usage, part: Usage): Usage {
  const sum = { ...total };
  for (const name of Object.keys(part) as (keyof Usage)[]) sum[name] = (sum[name] ?? 0) + (part[name] ?? 0);
  if (sum.reduceSeconds) sum.reduceSeconds = Math.round(sum.reduceSeconds * 1000) / 1000;
  if (sum.modelledSeconds) sum.modelledSeconds = Math.round(sum.modelledSeconds * 1000) / 1000;
  return { ...sum, peakWorkerMemoryMb: Math.max(total.peakWorkerMemoryMb, part.peakWorkerMemoryMb) };
}

/** `billedMemoryMb` is that of the map function. With 0, time is free, and only requests are priced. */
export function estimateCost(usage: Usage, billedMemoryMb: number): number {
  const { workerSeconds, reduceSeconds = 0 } = usage;
  const reduceMb = billedMemoryMb > 0 ? reduceMemoryMb(billedMemoryMb) : 0;
  const mbSeconds = (workerSeconds - reduceSeconds) * billedMemoryMb + reduceSeconds * reduceMb;
  return (
    (mbSeconds / 1024) * PRICE.gbSecond +
    usage.invocations * PRICE.invocation +
    usage.stateTransitions * PRICE.stateTransition +
    usage.puts * PRICE.put +
    usage.gets * PRICE.get
  );
}

/** The same store, adding each request to `usage` as it is made. */
export function metered(store: Store, usage: Usage): Store {
  return {
    async get(key, options) {
      usage.gets++;
      const bytes = await store.get(key, options);
      usage.bytesRead += bytes.length;
      return bytes;
    },
    put(key, chunks, options) {
      const bytes = byteLength(chunks);
      usage.puts += putsFor(bytes);
      usage.bytesWritten += bytes;
      return store.put(key, chunks, options);
    },
    async list(prefix) {
      const objects = await store.list(prefix);
      usage.puts += Math.max(1, Math.ceil(objects.length / 1000));
      return objects;
    },
    stat(key) {
      usage.gets++;
      return store.stat(key);
    },
    delete: (keys) => store.delete(keys),
    url: (key) => store.url(key),
  };
}
