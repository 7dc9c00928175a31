/**
 * The superstep contract: all that ingest, analyses and export know of the engine.
 *
 * A `Step` is one fan-out (`map`, once a task) and one fan-in (`reduce`). A program is an async function that
 * awaits `run.superstep(...)` as often as it likes. The engine journals each result and, in a cold reduce worker,
 * replays the program over the journal. So a program must be a pure function of its arguments and of what `Run`
 * returns, and must await each call before it makes the next. Arguments, reports and results travel as JSON:
 * no typed arrays, `Infinity` or `bigint`, and nothing per vertex.
 */
import type { Arena, Kernels } from '../wasm/arena.ts';
import type { Team } from '../wasm/team.ts';
import type { Bundle } from './bundle.ts';
import { InputError } from './errors.ts';
import type { Extent, Ref, Sealed, Sections } from './sections.ts';
import type { Store } from './store.ts';

export type { Bundle, Ref, Sections };

export type TableFormat = 'csv' | 'parquet';

export interface Settings {
  /** `--shards`, when the user gave it. */
  readonly shards?: number;
  /** `--placement`, likewise. */
  readonly placement?: 'degree' | 'ids' | 'clusters';
  readonly workerMemoryMb: number;
  /** The time limit of one invocation. */
  readonly workerSeconds: number;
  /** How many tasks run at once. */
  readonly concurrency: number;
  /** Workers share one machine's cores and disk, so supersteps and bytes cost little, and nothing is packed. */
  readonly isLocal?: boolean;
  /** Workers keep nothing between invocations, and count their time by the clock of `clock.ts`. */
  readonly isCold?: boolean;
  /** On one machine: its cores, which the tasks that run at once share. A function has those that its memory buys. */
  readonly cores?: number;
  /** Default: CSV. */
  readonly tableFormat?: TableFormat;
}

export interface Step<Args, Report, Result> {
  /** Unique, as `analysis.verb`. Workers find the step by it. */
  readonly name: string;
  /** Export steps are not counted among an analysis's own supersteps. */
  readonly isExport?: boolean;
  /** On a stack, the step runs in the function of this name and not in the map function. */
  readonly worker?: 'sql';
  /**
   * Only for a step that is no part of an analysis proper, such as ingest or export, and whose work is in step with its
   * data: all the bytes that it handles. Reduce runs a small one itself, which saves a superstep.
   */
  bytes?(args: Args): number;
  map(task: Task, args: Args): Promise<Report>;
  /** Reports come in task order. The result is journalled, so keep it small. */
  reduce(reports: Report[], args: Args): Result;
}

/** A piece of state that the tasks of a chain saved: where each task's latest copy is. Pass it in arguments. */
export interface Saved {
  readonly section: string;
  /** In place of that, where one task has stored the copies of several. */
  readonly sections?: readonly string[];
  readonly keys: readonly (string | null)[];
  readonly extents?: readonly (Extent | null)[];
}

export interface Outcome<Result = unknown> {
  readonly result: Result;
  /** The tasks that were sent messages, in order. A superstep that follows this one must include them. */
  readonly receivers: readonly number[];
  /** Valid until a later superstep of the chain saves the same name. */
  saved(name: string): Saved;
}

export interface Column {
  readonly name: string;
  readonly type: 'text' | 'integer' | 'real';
}

/** One whole file of a result table, in the task's `tableFormat`. */
export interface TablePart {
  readonly table: string;
  readonly columns: readonly Column[];
  readonly rows: number;
  readonly chunks: readonly Uint8Array[];
}

export interface Written {
  readonly key: string;
  readonly extents: ReadonlyMap<string, Extent>;
}

/** What both a task and a `Run.once` callback may read. */
export interface Reader {
  /** The work store. Prefer the methods below: they verify checksums. */
  readonly store: Store;
  openInput(bucket: string): Store;
  read<T extends Bundle>(ref: Ref): Promise<T>;
  /** Yields the sections in order, reading ahead in bounded memory. */
  stream<T extends Bundle>(refs: readonly Ref[]): AsyncIterable<T>;
}

/**
 * One invocation of `map`. Its report, messages and saved state are stored together, as one object, when `map`
 * returns; if the task runs twice, the first to finish wins. Arrays handed over must not change afterwards.
 */
export interface Task extends Reader {
  /** Usually the shard's number. */
  readonly index: number;
  /** True for exactly one task of the superstep. */
  readonly isFirst: boolean;
  /** Bytes of arrays that the task may hold at once, messages and saved state included. */
  readonly memory: number;
  /** How many cores are the task's to use: a function's vCPUs, or its share of a machine's. */
  readonly threads: number;
  /**
   * Threads for a kernel over a shared arena, which end with the task. `seconds` is about what its work would take on
   * one core: a helper takes 30 ms to start, so short work gets none. Their own memory is already set aside.
   */
  team<Name extends string>(
    arena: Arena,
    kernels: Kernels<Record<Name, (...args: number[]) => unknown>>,
    seconds: number,
  ): Team<Name>;
  /** Ends the teams so far, so that their arenas can go before the task does. */
  endTeams(): void;
  /** Call before a large allocation, with all that will then be held. Past `memory`, the work restarts on more shards. */
  reserve(bytes: number): void;
  /** True when the time limit is near: save your place, and report that there is more to do. */
  shouldYield(): boolean;

  /** A task may send a receiver, itself too, any number of messages. */
  send(to: number, message: Bundle): void;
  /** Messages from the superstep that this one follows, by sender, then in the order sent. */
  inbox<T extends Bundle>(): AsyncIterable<T & { readonly sender: number }>;
  /**
   * All of them at once. They count towards the task's memory, beside `held` bytes of its own. One that `takes` says it
   * has dealt with is left out, and is not held.
   */
  allMail<T extends Bundle>(
    held?: number,
    takes?: (message: T) => Promise<boolean>,
  ): Promise<(T & { readonly sender: number })[]>;
  save(name: string, state: Bundle): void;
  /** What this task last saved under the name, in the chain that this superstep follows. */
  restore<T extends Bundle>(name: string): Promise<T | undefined>;
  /** Where that is, for reading several together. */
  savedRef(name: string): Ref | undefined;

  /**
   * Stores an object at once and returns its key, for output too large to hold. `keep` puts it with the results,
   * where it outlives the run. Pass the key on in the report or in saved state.
   */
  write(name: string, sections: Sections, options?: { readonly keep?: boolean }): Promise<string>;
  /** Encodes a section for `write` now, so that its arrays can go. */
  seal(bundle: Bundle): Sealed;
  /** As `write`, and says where each section lies, so that a reader need not fetch the index. */
  writeIndexed(name: string, sections: Sections, options?: { readonly keep?: boolean }): Promise<Written>;
  readonly tableFormat?: TableFormat;
  /** Stores the task's next part of a table. Several may be under way, and all must have ended when `map` returns. */
  writePart(part: TablePart): Promise<void>;
  /** Builds a value from immutable objects, or reuses a warm worker's copy. Never change it. Another `version` goes. */
  cached<T>(key: string, build: () => Promise<T>, version?: string): Promise<T>;
  /**
   * Gives `cached` what the next task would build from the states of those names, with the `versionOf` their refs. It is
   * kept only if this task's output is the one that is stored.
   */
  cacheOnceSaved(key: string, value: unknown, names: readonly string[]): void;
}

export interface Run {
  readonly id: string;
  readonly settings: Settings;
  /** How many times more tasks to plan than usual. It doubles whenever a worker runs out of memory or time. */
  readonly spread: number;

  /**
   * Runs `step` on tasks 0 to `tasks - 1`, or on those listed. `after` chains it to an earlier superstep, whose
   * messages and saved state the tasks then see. A chain has no forks: what it has consumed or replaced is deleted.
   */
  superstep<Args, Report, Result>(
    step: Step<Args, Report, Result>,
    tasks: number | readonly number[],
    args: Args,
    after?: Outcome,
  ): Promise<Outcome<Result>>;
  /** Journals a small read, or anything else that a replay could not repeat. Costs no superstep. */
  once<T>(name: string, action: (reader: Reader) => Promise<T>): Promise<T>;
  /** Computes a value for the first analysis that asks, and hands it to the others. */
  shared<T>(key: string, compute: () => Promise<T>): Promise<T>;
  /** Deletes scratch objects early: all that a finished chain holds, or keys from `Task.write`. */
  discard(scratch: Outcome | readonly string[]): void;
  /** Adds figures to the trace of the latest superstep. */
  trace(figures: Readonly<Record<string, number | string | boolean>>): void;
  /** Adds figures to the summary of the stage. */
  note(figures: Readonly<Record<string, unknown>>): void;
  warn(message: string): void;
}

const steps = new Map<string, Step<never, unknown, unknown>>();

/** Declares a step at module level, which is how a map worker comes to know it. */
export function defineStep<Args, Report, Result>(step: Step<Args, Report, Result>): Step<Args, Report, Result> {
  if (steps.has(step.name)) throw new InputError(`Two steps are named "${step.name}". Give one another name.`);
  steps.set(step.name, step as Step<never, unknown, unknown>);
  return step;
}

export function findStep(name: string): Step<unknown, unknown, unknown> {
  const step = steps.get(name);
  if (!step) throw new Error(`this version of graphstep has no step "${name}"`);
  return step as Step<unknown, unknown, unknown>;
}

const loaders: (() => Promise<unknown>)[] = [];

/** Names modules that most runs never need. A map worker loads them when it meets a step that it does not know. */
export function defineStepsOnDemand(load: () => Promise<unknown>): void {
  loaders.push(load);
}

export async function loadStep(name: string): Promise<Step<unknown, unknown, unknown>> {
  if (!steps.has(name)) await Promise.all(loaders.map((load) => load()));
  return findStep(name);
}

/** Where one task's copy of a saved state is. */
export function savedBy({ section, sections, keys, extents }: Saved, task: number): Ref {
  const key = keys[task];
  if (!key) throw new Error(`task ${task} saved no ${section}`);
  return { key, section: sections?.[task] ?? section, at: extents?.[task] ?? undefined };
}
