/**
 * Commit n records superstep n's result and plans superstep n + 1. It is written once, conditionally, so of two
 * reduce workers one wins and the other adopts its decision.
 */
import type { Column, Settings } from './contract.ts';
import type { Failure } from './errors.ts';
import type { Invocation } from './host.ts';
import { commitKey, commitPrefix } from './keys.ts';
import type { Mail } from './mail.ts';
import { collect } from './read-ahead.ts';
import { encodeSections, Sealed } from './sections.ts';
import { ifPresent, type Store } from './store.ts';
import type { Usage } from './usage.ts';

/** Each commit repeats the journal since the last multiple of this, so a replay reads few objects. */
export const COMMITS_PER_PAGE = 32;

/** Runs of task numbers: [first, last, first, last, ...]. */
export type TaskRanges = readonly number[];

/** Tables whose names begin with `from` are stored with `to` in its place. */
export interface Renaming {
  readonly from: string;
  readonly to: string;
}

/** Everything that a map worker needs to know about its superstep. */
export interface Plan {
  readonly step: string;
  readonly args: unknown;
  readonly tasks: readonly number[];
  readonly settings: Settings;
  readonly worker?: 'sql';
  readonly renaming?: Renaming;
  /** So small that reduce runs its one task itself, with no fan-out. */
  readonly isInReduce?: boolean;
  readonly mail?: Mail;
  /** By name and task. */
  readonly saved: Readonly<Record<string, readonly SavedAt[]>>;
}

/** Where in which superstep's output a task last saved something. */
export type SavedAt = readonly [superstep: number, offset: number, length: number] | null;

export interface WrittenTable {
  readonly columns: readonly Column[];
  readonly rows: number;
  readonly parts: readonly string[];
}

/** The `receipt` section of a task's output: all that reduce reads of it. */
export interface Receipt {
  readonly report?: unknown;
  /** Set in place of a report when another try would fail alike. */
  readonly failure?: Failure;
  readonly messageBytes: number;
  readonly tables: Readonly<Record<string, WrittenTable>>;
  readonly startedAt: number;
  readonly usage: Usage;
}

export interface SuperstepEntry {
  readonly kind: 'superstep';
  readonly name: string;
  readonly result: unknown;
  readonly receivers: TaskRanges;
  /** Until it has been read. */
  mail?: Mail;
  /** By name: a task, an offset and a length, for each task that saved it. */
  readonly saved: Readonly<Record<string, readonly number[]>>;
  readonly tables: Readonly<Record<string, WrittenTable>>;
  readonly seconds: number;
  readonly messageBytes: number;
  readonly usage: Usage;
}

export type JournalEntry =
  | SuperstepEntry
  | { readonly kind: 'failure'; readonly name: string; readonly failure: Failure }
  | { readonly kind: 'once'; readonly name: string; readonly value: unknown };

export interface Progress {
  /** The stage and step of the next superstep. */
  readonly stage: string;
  readonly step: string;
  /** 0 when the program has ended. */
  readonly tasks: number;
  readonly usage: Usage;
  /** In a cold run: the modelled time of the reduce that made this commit. */
  readonly planningSeconds?: number;
  /** Those raised so far, if any. */
  readonly warnings?: readonly string[];
}

export interface Commit {
  readonly progress: Progress;
  readonly plan?: Plan;
  /** The program's return value, once it has ended. */
  readonly ending?: unknown;
}

/** The entries that each commit added, by commit. */
export type Journal = JournalEntry[][];

/** The part of the journal that goes with the commit that it ends with. */
export function sealPage(journal: Journal, superstep: number, packs: boolean): Sealed {
  return new Sealed({ page: journal.slice(-1 - (superstep % COMMITS_PER_PAGE)) }, packs);
}

/** False if another worker was first. */
export function writeCommit(
  store: Store,
  run: string,
  superstep: number,
  commit: Sealed,
  page: Sealed,
): Promise<boolean> {
  const chunks = encodeSections([
    ['commit', commit],
    ['journal', page],
  ]);
  return store.put(commitKey(run, superstep), chunks, { ifAbsent: true });
}

/** Nearly every plan lies within so much of its commit. */
export const PLAN_BYTES = 96 << 10;

/** With `length` Infinity, the same request fetches its page of the journal. */
export function readCommit(
  { sections }: Invocation,
  run: string,
  superstep: number,
  length = PLAN_BYTES,
): Promise<Commit | undefined> {
  const key = commitKey(run, superstep);
  return ifPresent(sections.head(key, length).then(() => sections.read<Commit>({ key, section: 'commit' })));
}

/** The journal of commits `origin` to `last`. */
export async function readJournal(
  { sections }: Invocation,
  run: string,
  origin: number,
  last: number,
): Promise<Journal> {
  const commits: number[] = [];
  for (let pageEnd = origin + COMMITS_PER_PAGE - 1; pageEnd < last; pageEnd += COMMITS_PER_PAGE) commits.push(pageEnd);
  if (last >= origin) commits.push(last);
  const refs = commits.map((superstep) => ({ key: commitKey(run, superstep), section: 'journal' }));
  await Promise.all(refs.map(({ key }) => sections.head(key, Infinity)));
  return (await collect(sections.stream<{ page: Journal }>(refs))).flatMap(({ page }) => page);
}

/** Where a run that starts again numbers from, clear of any commit that a slow worker of its first try might yet write. */
export function originAfter(last: number): number {
  return (Math.floor(last / COMMITS_PER_PAGE) + 2) * COMMITS_PER_PAGE;
}

/** The number of the latest commit, or -1. */
export async function lastCommitted(store: Store, run: string): Promise<number> {
  const last = (await store.list(commitPrefix(run))).at(-1);
  return last ? Number(last.key.slice(commitPrefix(run).length)) : -1;
}

export function toRanges(tasks: Iterable<number>): TaskRanges {
  const ranges: number[] = [];
  for (const task of [...tasks].sort((a, b) => a - b)) {
    if (ranges.at(-1) === task - 1) ranges[ranges.length - 1] = task;
    else ranges.push(task, task);
  }
  return ranges;
}

export function fromRanges(ranges: TaskRanges): number[] {
  const tasks: number[] = [];
  for (let i = 0; i < ranges.length; i += 2) for (let task = ranges[i]; task <= ranges[i + 1]; task++) tasks.push(task);
  return tasks;
}

/** Adds the parts in `more` to `tables`. */
export function addTables(tables: Record<string, WrittenTable>, more: Readonly<Record<string, WrittenTable>>): void {
  for (const [name, { columns, rows, parts }] of Object.entries(more)) {
    const known: WrittenTable | undefined = tables[name];
    tables[name] = { columns, rows: rows + (known?.rows ?? 0), parts: [...(known?.parts ?? []), ...parts] };
  }
}
