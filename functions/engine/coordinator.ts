import { Link } from './chain.ts';
import type { Journal, JournalEntry, Plan, Renaming } from './checkpoint.ts';
import type { Outcome, Reader, Run, Settings, Step } from './contract.ts';
import { CorruptObject, fromFailure, InputError, isLasting, TaskTooLarge, toFailure } from './errors.ts';
import { Ledger } from './ledger.ts';
import { MOST_TASKS } from './planner.ts';

const MOST_SPREAD = 32;
const MOST_FRESH_STARTS = 2;
/** Reduce runs a step of at most so many bytes itself, and at most so many in a row, which bounds its memory and time. */
export const IN_REDUCE = { bytes: 2 << 20, steps: 12 } as const;

/** `Run`, with what only the outermost program needs. */
export interface StagedRun extends Run {
  readonly warnings: readonly string[];
  /** Runs one stage and accounts for it. If a worker runs out of memory or time, it starts again on more shards. */
  stage<T>(
    name: string,
    body: () => Promise<T>,
    renaming?: Renaming,
  ): Promise<{ readonly value: T; readonly ledger: Ledger }>;
}

/** Where a program stands when it has nothing more to do in this invocation. */
export type Pause =
  { readonly plan: Plan; readonly stage: string; readonly warnings: readonly string[] } | { readonly ending: unknown };

/** Drives a program: first over the journal, then one superstep for each `resume`. */
export class Coordinator implements StagedRun {
  spread = 1;
  readonly warnings: string[] = [];
  /** The superstep that the program is waiting for. */
  superstepNumber: number;
  /** Scratch objects that are dead once the next commit is written. */
  garbage: string[] = [];
  plan?: Plan;

  private readonly replaying: JournalEntry[];
  private replayed = 0;
  private stepsInReduce = 0;
  private ledger = new Ledger('start');
  private readonly memo = new Map<string, unknown>();
  private renaming?: Renaming;
  private reader?: Reader;
  private wake?: (entry: JournalEntry) => void;
  private pause?: { resolve(pause: Pause): void; reject(error: unknown): void };

  constructor(
    readonly id: string,
    readonly settings: Settings,
    readonly journal: Journal,
    origin: number,
  ) {
    this.superstepNumber = origin;
    this.replaying = journal.flat();
  }

  /** Runs the program up to the first superstep that the journal does not hold. */
  start(program: (run: StagedRun) => Promise<unknown>, reader: Reader): Promise<Pause> {
    if (this.journal.length === 0) this.journal.push([]);
    return this.untilPause(reader, () => {
      this.survivingCorruption(program).then(
        (ending) => this.pause?.resolve({ ending }),
        (error) => this.pause?.reject(error),
      );
    });
  }

  /** Hands the program the superstep that it waits for, and runs it up to the next. */
  resume(entry: JournalEntry, reader: Reader): Promise<Pause> {
    this.journal.push([entry]);
    this.garbage = [];
    return this.untilPause(reader, () => this.wake?.(entry));
  }

  async superstep<Args, Report, Result>(
    step: Step<Args, Report, Result>,
    which: number | readonly number[],
    args: Args,
    after?: Outcome,
  ): Promise<Outcome<Result>> {
    const previous = after as Link | undefined;
    const tasks = listTasks(step.name, which, previous);
    const number = ++this.superstepNumber;
    const isSmall = tasks.length === 1 && (step.bytes?.(args) ?? Infinity) <= IN_REDUCE.bytes;
    const isInReduce = isSmall && this.stepsInReduce < IN_REDUCE.steps;
    this.stepsInReduce = isInReduce ? this.stepsInReduce + 1 : 0;
    const entry =
      this.replay(step.name) ??
      (await new Promise<JournalEntry>((wake) => {
        const { settings, renaming } = this;
        this.wake = wake;
        this.plan = {
          step: step.name,
          args,
          tasks,
          settings,
          worker: step.worker,
          renaming,
          isInReduce: isInReduce || undefined,
          mail: previous?.mail,
          saved: previous?.savedAt ?? {},
        };
        this.pause?.resolve({ plan: this.plan, stage: this.ledger.stage, warnings: [...this.warnings] });
      }));
    if (entry.kind === 'failure') throw fromFailure(entry.failure);
    if (entry.kind === 'once') throw this.diverged();
    this.ledger.record(entry, tasks.length, step.isExport ? 'export' : isInReduce ? 'reduce' : 'superstep');
    previous?.forgetMail();
    const link = new Link<Result>(this.id, number, tasks, entry, previous);
    if (previous && this.isLive) {
      const live = link.liveKeys();
      this.discard([...previous.liveKeys()].filter((key) => !live.has(key)));
    }
    return link;
  }

  async once<T>(name: string, action: (reader: Reader) => Promise<T>): Promise<T> {
    let entry = this.replay(name);
    if (!entry) {
      try {
        entry = asJson({ kind: 'once', name, value: await action(this.reader as Reader) });
      } catch (error) {
        // The program may catch it and go on, so a replay must meet it too.
        if (!isLasting(error)) throw error;
        entry = { kind: 'failure', name, failure: toFailure(error) };
      }
      this.journal.at(-1)?.push(entry);
    }
    if (entry.kind === 'failure') throw fromFailure(entry.failure);
    if (entry.kind !== 'once') throw this.diverged();
    return structuredClone(entry.value) as T;
  }

  async shared<T>(key: string, compute: () => Promise<T>): Promise<T> {
    if (!this.memo.has(key)) this.memo.set(key, await compute());
    return this.memo.get(key) as T;
  }

  discard(scratch: Outcome | readonly string[]): void {
    if (!this.isLive) return;
    for (const key of scratch instanceof Link ? scratch.liveKeys() : (scratch as string[])) this.garbage.push(key);
  }

  trace(figures: Readonly<Record<string, number | string | boolean>>): void {
    Object.assign(this.ledger.trace.at(-1) ?? {}, figures);
  }

  note(figures: Readonly<Record<string, unknown>>): void {
    Object.assign(this.ledger.notes, figures);
  }

  warn(message: string): void {
    if (!this.warnings.includes(message)) this.warnings.push(message);
  }

  async stage<T>(name: string, body: () => Promise<T>, renaming?: Renaming): Promise<{ value: T; ledger: Ledger }> {
    for (this.spread = 1; ; this.spread *= 2) {
      const ledger = new Ledger(name);
      this.ledger = ledger;
      this.renaming = renaming;
      try {
        return { value: await body(), ledger };
      } catch (error) {
        if (!(error instanceof TaskTooLarge)) throw error;
        if (this.spread >= MOST_SPREAD) {
          throw new TaskTooLarge(`${name} does not fit, even on more shards: ${error.message}. Raise --worker-memory.`);
        }
        this.warn(`${name} started again on more shards: a worker ran out of memory or time (${error.message}).`);
      }
    }
  }

  private get isLive(): boolean {
    return this.replayed >= this.replaying.length;
  }

  /** Scratch data is deleted as it is consumed, so only the input can stand in for a corrupt object. */
  private async survivingCorruption(program: (run: StagedRun) => Promise<unknown>): Promise<unknown> {
    for (let freshStarts = 0; ; freshStarts++) {
      try {
        return await program(this);
      } catch (error) {
        if (!(error instanceof CorruptObject) || freshStarts >= MOST_FRESH_STARTS) throw error;
        this.memo.clear();
        this.warn(`The run started again from its input: ${error.message}.`);
      }
    }
  }

  private untilPause(reader: Reader, proceed: () => void): Promise<Pause> {
    this.reader = reader;
    return new Promise((resolve, reject) => {
      this.pause = { resolve, reject };
      proceed();
    });
  }

  private replay(name: string): JournalEntry | undefined {
    if (this.isLive) return undefined;
    const entry = this.replaying[this.replayed++];
    if (entry.name !== name) throw this.diverged();
    return entry;
  }

  private diverged(): Error {
    return new InputError(`Run ${this.id} was begun by another version of graphstep. Start it again.`);
  }
}

/** A value as a replay will see it, so that warm and cold workers take the same path. */
export function asJson<const T extends object>(value: T): T {
  return JSON.parse(JSON.stringify(value)) as T;
}

function listTasks(step: string, which: number | readonly number[], previous?: Link): number[] {
  const unique = new Set(typeof which === 'number' ? Array(which).keys() : which);
  if (unique.size === 0 || unique.size > MOST_TASKS) throw new Error(`${step} was planned with ${unique.size} tasks`);
  const unread = previous?.receivers.find((receiver) => !unique.has(receiver));
  if (unread !== undefined) throw new Error(`${step} leaves out task ${unread}, which has messages`);
  return [...unique].sort((a, b) => a - b);
}
