/** Runs a job the way Step Functions would, on a store and workers that fail on a seeded schedule. */
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { toFailure } from '../../functions/engine/errors.ts';
import { createHost, type Host } from '../../functions/engine/host.ts';
import type { Store } from '../../functions/engine/store.ts';
import { Random } from '../../functions/graph/random.ts';
import { createRun, failRun, readStatus, reduce, reopenRun, runTask } from '../../functions/job/index.ts';
import { MemoryStore } from './memory-store.ts';
import { testPlatform } from './run-job.ts';

const TRIES = 6;
const retry = { attempts: 7, pauseMs: 0, slowReadMs: 3 };
const named = (name: string, more = {}) => Object.assign(new Error(name), { name }, more);

export class FaultyRun {
  readonly store = new MemoryStore();
  /** How often each kind of fault struck. */
  readonly struck: Record<string, number> = {};
  private readonly inputs = new MemoryStore();
  private readonly random: Random;
  private readonly idle: { host: Host; life: { requests: number } }[] = [];
  /** Twins that were held back, to go on at some later time. */
  private readonly stragglers: (() => Promise<unknown>)[] = [];
  private corruptions = 1;
  private exhaustions: number;

  /** `mayReshard` allows workers to run out of memory, which changes the shard count. */
  constructor(seed: number, mayReshard: boolean) {
    this.random = new Random(seed);
    this.exhaustions = mayReshard ? 1 : 0;
  }

  async run(analysis: string, text: string, options: Record<string, unknown>, workerSeconds: number) {
    await this.inputs.put('edges.txt', [Buffer.from(text)]);
    const job = { analyses: [analysis], options, input: { bucket: 'inputs', key: 'edges.txt' } };
    let cursor = await this.invoke((host) => createRun(host, 'run', job, { ...testPlatform, workerSeconds }));
    for (let resumes = 0; cursor.state !== 'done'; ) {
      const { superstep, shards } = cursor;
      const failure = await this.fanOut(superstep, cursor.tasks);
      cursor = await this.invoke((host) => reduce(host, { run: 'run', superstep, shards, failure })).catch(
        async (error) => {
          await failRun(this.soundHost(), 'run', error);
          return { ...cursor, state: 'failed' as const };
        },
      );
      this.maybeCorrupt();
      if (this.random.fraction() < 0.2) await this.stragglers.shift()?.();
      if (cursor.state !== 'failed') continue;
      if (++resumes > 3)
        throw new Error(`the run keeps failing: ${(await readStatus(this.store, 'run'))?.error?.message}`);
      this.strikes('resume', 1);
      cursor = await reopenRun(this.soundHost(), 'run');
    }
    for (const straggler of this.stragglers) await straggler();
  }

  private async fanOut(superstep: number, tasks: number) {
    const attempts = Array.from({ length: tasks }, (_, task) => {
      if (this.exhaustions > 0 && this.strikes('out of memory', 0.01)) {
        this.exhaustions--;
        return Promise.reject(named('Runtime.OutOfMemory'));
      }
      return this.invoke((host) => runTask(host, { run: 'run', superstep, task }));
    });
    const failed = (await Promise.allSettled(attempts)).find((attempt) => attempt.status === 'rejected');
    return failed && toFailure(failed.reason);
  }

  /** One Lambda task, with its retries. */
  private async invoke<T>(handler: (host: Host) => Promise<T>) {
    for (let tries = 1; ; tries++) {
      try {
        if (this.strikes('throttled', 0.03)) throw named('Lambda.TooManyRequestsException');
        if (this.strikes('late twin', 0.03)) this.holdBack(handler);
        const twin = this.strikes('twin', 0.06) && this.onWorker(handler).catch(() => undefined);
        return await this.onWorker(handler).finally(() => twin);
      } catch (error) {
        if (tries === TRIES) throw error;
      }
    }
  }

  /** Starts a twin that stalls at one of its requests. */
  private holdBack(handler: (host: Host) => Promise<unknown>) {
    let release = () => {};
    const released = new Promise<void>((resolve) => {
      release = resolve;
    });
    let requests = this.random.below(12);
    const stall = async () => void (requests-- <= 0 && (await released));
    const store = intercept(this.store, async (_, __, request) => stall().then(request));
    const twin = handler(createHost({ store, openInput: () => this.inputs })).catch(() => undefined);
    this.stragglers.push(() => {
      release();
      return twin;
    });
  }

  private async onWorker<T>(handler: (host: Host) => Promise<T>) {
    const worker = (this.random.fraction() < 0.7 && this.idle.pop()) || this.newWorker();
    worker.life.requests = this.strikes('killed', 0.08) ? this.random.below(10) : Infinity;
    const result = await handler(worker.host);
    // Doomed, it did all its work and died before it could answer.
    if (worker.life.requests !== Infinity) throw named('Runtime.ExitError');
    this.idle.push(worker);
    return result;
  }

  private newWorker() {
    const life = { requests: Infinity };
    const faulty = (store: Store) =>
      intercept(store, async (method, key, request) => {
        if (this.random.fraction() < 0.3) await nextTurn();
        if (life.requests-- <= 0) throw named('Runtime.ExitError');
        if (this.strikes('SlowDown', 0.01)) throw named('SlowDown', { $metadata: { httpStatusCode: 503 } });
        const answer = await request();
        if (this.strikes('reset', 0.01)) throw named('Error', { code: 'ECONNRESET' });
        if (method !== 'get') return answer;
        if (this.strikes('slow read', 0.002)) await sleep(60_000, undefined, { ref: false });
        if (this.strikes('short read', 0.01)) return answer.subarray(0, this.random.below(answer.length));
        if (/^scratch\/.*\d/.test(key) && this.strikes('garbled read', 0.01))
          answer[this.random.below(answer.length)] ^= 16;
        return answer;
      });
    return { life, host: createHost({ store: faulty(this.store), openInput: () => faulty(this.inputs), retry }) };
  }

  private maybeCorrupt() {
    if (this.corruptions === 0 || !this.strikes('corrupt object', 0.04)) return;
    this.corruptions--;
    const scratch = [...this.store.objects].filter(([key]) => key.startsWith('scratch/')).slice(-12);
    const bytes = scratch[this.random.below(scratch.length)]?.[1].bytes;
    if (bytes) bytes[this.random.below(bytes.length)] ^= 1;
  }

  private soundHost() {
    return createHost({ store: this.store, openInput: () => this.inputs });
  }

  private strikes(fault: string, chance: number) {
    const does = this.random.fraction() < chance;
    if (does) this.struck[fault] = (this.struck[fault] ?? 0) + 1;
    return does;
  }
}

// biome-ignore lint/suspicious/noExplicitAny: each method has its own answer
type Interceptor = (method: string, key: string, request: () => Promise<any>) => Promise<any>;

function intercept(store: Store, around: Interceptor): Store {
  const wrap =
    (method: string) =>
    (key, ...rest) =>
      around(method, String(key), () => store[method](key, ...rest));
  return {
    get: wrap('get'),
    put: wrap('put'),
    list: wrap('list'),
    stat: wrap('stat'),
    delete: wrap('delete'),
    url: (key) => key,
  };
}
