import { readCommit } from '../../functions/engine/checkpoint.ts';
import type { Failure } from '../../functions/engine/errors.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { beginInvocation, createHost, type Host } from '../../functions/engine/host.ts';
import type { Cursor } from '../../functions/engine/reduce.ts';
import { openInput } from '../inputs.ts';
import { WorkerHandle } from './worker-handle.ts';

const TRIES = 2;
/** An idle worker waits this long before it takes a task whose shard another has cached: about the cost of loading it. */
const PATIENCE_MS = 150;

/** The embedded stand-in for a Map state: runs a superstep's tasks on a few warm workers. */
export class WorkerPool {
  private readonly workers: WorkerHandle[] = [];
  private readonly host: Host;
  private isClosed = false;
  /** For each step and shard, the workers that have run it. */
  private readonly visitors = new Map<string, Set<number>>();
  /** For each shard, the worker that last ran it, whose cache may serve another step too. */
  private readonly lastVisitors = new Map<number, number>();

  constructor(
    private readonly root: string,
    readonly size: number,
    /** With a cap, workers are processes. Without, threads. */
    private readonly capMb?: number,
    /** Workers keep nothing between tasks, and count the time that a function of the cap's size would take. */
    private readonly isCold = false,
  ) {
    this.host = createHost({ store: new FolderStore(root), openInput });
    // It starts up while the first superstep is being planned.
    this.worker(0);
  }

  /** Resolves, once no task is running, to the first failure that a second try did not mend. */
  async fanOut({ run, superstep, tasks }: Cursor): Promise<Failure | undefined> {
    const plan =
      tasks > 1 && !this.isCold ? (await readCommit(beginInvocation(this.host), run, superstep - 1))?.plan : undefined;
    const waiting = [...Array(tasks).keys()];
    const shardOf = (task: number): number => plan?.tasks.at(-1 - task) ?? task;
    const visitorsOf = (task: number): Set<number> => {
      const key = `${plan?.step} ${shardOf(task)}`;
      if (!this.visitors.has(key)) this.visitors.set(key, new Set());
      return this.visitors.get(key) as Set<number>;
    };
    let failure: Failure | undefined;
    let drained = (): void => undefined;
    const whenDrained = new Promise<void>((resolve) => {
      drained = resolve;
    });
    const work = async (slot: number): Promise<void> => {
      for (let isPatient = true; waiting.length > 0; ) {
        const suits = (task: number): boolean => visitorsOf(task).size === 0 || visitorsOf(task).has(slot);
        const own = waiting.findIndex((task) => suits(task) && (this.lastVisitors.get(shardOf(task)) ?? slot) === slot);
        const at = own >= 0 ? own : waiting.findIndex(suits);
        if (at < 0 && isPatient && plan) {
          await atMost(PATIENCE_MS, whenDrained);
          isPatient = false;
          continue;
        }
        const [task] = waiting.splice(plan ? at : 0, 1);
        if (waiting.length === 0) drained();
        visitorsOf(task).add(slot);
        if (plan) this.lastVisitors.set(shardOf(task), slot);
        const failed = await this.attempt(slot, { run, superstep, task });
        failure ??= failed;
        if (failed) waiting.length = 0;
      }
    };
    await Promise.all(Array.from({ length: this.size }, (_, slot) => work(slot)));
    return failure;
  }

  /** Ends the workers. A fan-out that is under way fails. */
  close(): void {
    this.isClosed = true;
    for (const worker of this.workers) worker?.stop();
  }

  private async attempt(
    slot: number,
    request: { run: string; superstep: number; task: number },
  ): Promise<Failure | undefined> {
    for (let tries = 1; ; tries++) {
      if (this.isClosed) return { name: 'Cancelled', message: 'The workers were stopped.' };
      const { failure } = await this.worker(slot).run({
        root: this.root,
        modelledMb: this.isCold ? this.capMb : undefined,
        ...request,
      });
      if (!failure || tries === TRIES) return failure;
    }
  }

  private worker(slot: number): WorkerHandle {
    if (!this.workers[slot]?.isAlive) {
      this.workers[slot] = this.capMb === undefined ? WorkerHandle.thread() : WorkerHandle.process(this.capMb);
    }
    return this.workers[slot];
  }
}

async function atMost(ms: number, event: Promise<void>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await new Promise<void>((resolve) => {
    timer = setTimeout(resolve, ms);
    event.then(resolve);
  });
  clearTimeout(timer);
}
