import type { Arena, Kernels } from '../wasm/arena.ts';
import { Team } from '../wasm/team.ts';
import type { Bundle } from './bundle.ts';
import { versionOf } from './cache.ts';
import { addTables, type Plan, type Receipt, type WrittenTable } from './checkpoint.ts';
import type { Ref, Sections, TableFormat, TablePart, Task, Written } from './contract.ts';
import { TaskTooLarge } from './errors.ts';
import { sum } from './fold.ts';
import type { Host, Invocation } from './host.ts';
import {
  contentName,
  outputKey,
  outputPrefix,
  partName,
  resultsPrefix,
  scratchPrefix,
  summaryKey,
  tablePrefix,
} from './keys.ts';
import { mailSections, readMail } from './mail.ts';
import { MB, type MemoryShares, shareMemory, threadsFor } from './memory.ts';
import { LEAST_BYTES_IN_FLIGHT, SPAN_BYTES } from './section-reader.ts';
import { checksumOf, encodeObject, encodeSections, Sealed } from './sections.ts';
import { byteLength, getJson, ifPresent, type Store } from './store.ts';

/** The rest of the time limit is left for finishing the piece in hand and storing the output. */
export const YIELD_AT = 0.6;

/** A saved state's section is named by this and then its own name. */
export const STATE = 'state/';
/** With less work than this for each, a thread is not worth starting. */
const LEAST_THREAD_SECONDS = 0.04;
/** What the engine holds for one message or address, beside its arrays. */
const BYTES_PER_MESSAGE = 400;

const arrayBytesOf = (bundle: Bundle): number =>
  sum(Object.values(bundle).map((value) => (ArrayBuffer.isView(value) ? value.byteLength : 0)));

/** A task under way. It gathers what `map` sends and saves into the sections of its one output object. */
export class RunningTask implements Task {
  readonly store: Store;
  readonly isFirst: boolean;
  readonly memory: number;
  readonly threads: number;
  private readonly teams: Team<string>[] = [];
  readonly tableFormat?: TableFormat;
  private readonly shares: MemoryShares;
  private readonly outbox = new Map<number, Sealed[]>();
  private outboxBytes = 0;
  private readonly states = new Map<string, Bundle>();
  private readonly tables: Record<string, WrittenTable> = {};
  private readonly toCache: { key: string; value: unknown; names: readonly string[] }[] = [];
  private partsWritten = 0;
  private borrowedBytes = 0;

  constructor(
    private readonly host: Host,
    private readonly invocation: Invocation,
    private readonly run: string,
    private readonly superstep: number,
    private readonly plan: Plan,
    readonly index: number,
  ) {
    this.store = invocation.reader.store;
    this.isFirst = index === plan.tasks[0];
    this.shares = shareMemory(plan.settings.workerMemoryMb);
    this.memory = this.shares.task;
    this.threads = threadsFor(plan.settings, plan.tasks.length);
    this.tableFormat = plan.settings.tableFormat;
    // A folder has no latency to hide, and what is read just before its use is still in the processor's cache.
    invocation.sections.bytesInFlight = plan.settings.isLocal
      ? SPAN_BYTES
      : LEAST_BYTES_IN_FLIGHT + this.shares.readAhead;
    host.memory.release(host.cache.bytes);
    this.watchMemory();
  }

  openInput(bucket: string): Store {
    return this.invocation.reader.openInput(bucket);
  }

  read<T extends Bundle>(ref: Ref): Promise<T> {
    this.watchMemory();
    this.countBorrowed(ref);
    return this.invocation.reader.read<T>(ref);
  }

  async *stream<T extends Bundle>(refs: readonly Ref[]): AsyncGenerator<T> {
    for (const ref of refs) this.countBorrowed(ref);
    for await (const bundle of this.invocation.reader.stream<T>(refs)) {
      yield bundle;
      this.watchMemory();
    }
  }

  team<Name extends string>(
    arena: Arena,
    kernels: Kernels<Record<Name, (...args: number[]) => unknown>>,
    seconds: number,
  ): Team<Name> {
    const team = new Team(
      arena,
      kernels,
      Math.max(1, Math.min(arena.isShared ? this.threads : 1, Math.floor(seconds / LEAST_THREAD_SECONDS))),
      this.host.modelledMb !== undefined,
    );
    this.teams.push(team);
    return team;
  }

  /** Call when `map` has ended, however it did. */
  endTeams(): void {
    for (const team of this.teams.splice(0)) {
      const closed = team.close();
      this.invocation.helped(team.helperSeconds);
      if (team.isShared) void closed.then(this.host.memory.collect);
    }
  }

  reserve(bytes: number): void {
    this.watchMemory();
    if (bytes <= this.memory) return;
    const [needs, has] = [bytes, this.memory].map((size) => Math.ceil(size / MB));
    throw new TaskTooLarge(`${this.plan.step} needs ${needs} MB for its arrays, and a worker has ${has} MB for them`);
  }

  shouldYield(): boolean {
    return Date.now() - this.invocation.startedAt >= this.plan.settings.workerSeconds * 1000 * YIELD_AT;
  }

  send(to: number, message: Bundle): void {
    const sealed = this.seal(message);
    const messages = this.outbox.get(to) ?? [];
    messages.push(sealed);
    this.outbox.set(to, messages);
    this.outboxBytes += sealed.length + BYTES_PER_MESSAGE;
    if (this.outboxBytes > this.memory) this.reserve(this.outboxBytes);
  }

  async *inbox<T extends Bundle>(): AsyncGenerator<T & { readonly sender: number }> {
    const { mail } = this.plan;
    if (!mail) return;
    let unwatched = 0;
    for await (const message of readMail<T>(this.invocation.sections, this.run, mail, this.index)) {
      unwatched += arrayBytesOf(message);
      yield message;
      if (unwatched < MB) continue;
      unwatched = 0;
      this.watchMemory();
    }
  }

  async allMail<T extends Bundle>(
    held = 0,
    takes?: (message: T) => Promise<boolean>,
  ): Promise<(T & { readonly sender: number })[]> {
    const messages: (T & { readonly sender: number })[] = [];
    let bytes = held;
    for await (const message of this.inbox<T>()) {
      if (takes && (await takes(message))) continue;
      messages.push(message);
      bytes += arrayBytesOf(message) + BYTES_PER_MESSAGE;
      if (bytes > this.memory) this.reserve(bytes);
    }
    return messages;
  }

  save(name: string, state: Bundle): void {
    this.states.set(name, state);
  }

  async restore<T extends Bundle>(name: string): Promise<T | undefined> {
    const ref = this.savedRef(name);
    return ref && this.read<T>(ref);
  }

  savedRef(name: string): Ref | undefined {
    const at = this.plan.saved[name]?.[this.index];
    return at ? { key: outputKey(this.run, at[0], this.index), section: STATE + name, at: [at[1], at[2]] } : undefined;
  }

  seal(bundle: Bundle): Sealed {
    // Copying a byte through the page cache takes less than packing it.
    return new Sealed(bundle, !this.plan.settings.isLocal);
  }

  async write(name: string, sections: Sections, options?: { readonly keep?: boolean }): Promise<string> {
    return (await this.writeIndexed(name, sections, options)).key;
  }

  async writeIndexed(
    name: string,
    sections: Sections,
    { keep = false }: { readonly keep?: boolean } = {},
  ): Promise<Written> {
    const { chunks, extents, checksum } = encodeObject(sections, !this.plan.settings.isLocal);
    const key = `${(keep ? resultsPrefix : scratchPrefix)(this.run)}${name}-${contentName(this.superstep, this.index, checksum)}`;
    await this.store.put(key, chunks);
    this.watchMemory();
    return { key, extents };
  }

  async writePart({ table: given, columns, rows, chunks }: TablePart): Promise<void> {
    const { from = '', to = '' } = this.plan.renaming ?? {};
    const table = given.startsWith(from) ? to + given.slice(from.length) : given;
    const name = partName(this.superstep, this.index, this.partsWritten++, checksumOf(chunks), this.tableFormat);
    // Parts are listed in the order in which they were written, whichever arrives first.
    addTables(this.tables, { [table]: { columns, rows, parts: [name] } });
    await this.store.put(tablePrefix(this.run, table) + name, chunks);
    this.watchMemory();
  }

  cached<T>(key: string, build: () => Promise<T>, version?: string): Promise<T> {
    if (this.host.modelledMb) return build();
    return this.host.cache.get(`${this.run} ${key}`, this.shares.cache, build, version);
  }

  cacheOnceSaved(key: string, value: unknown, names: readonly string[]): void {
    this.toCache.push({ key, value, names });
  }

  /** Call if its output was the first to be stored. */
  async cacheSaved(): Promise<void> {
    const own = outputKey(this.run, this.superstep, this.index);
    const refOf = (name: string): Ref[] =>
      this.states.has(name) ? [{ key: own, section: STATE + name }] : [this.savedRef(name) ?? []].flat();
    for (const { key, value, names } of this.toCache)
      await this.cached(key, async () => value, versionOf(names.flatMap(refOf)));
  }

  /** The task's output object: its receipt first, so that reduce needs one GET, then messages, then state. */
  output(ending: Pick<Receipt, 'report' | 'failure'>): Uint8Array[] {
    if (ending.failure) {
      this.outbox.clear();
      this.states.clear();
      this.toCache.length = 0;
    }
    this.watchMemory();
    const mail = mailSections(this.outbox);
    const states = [...this.states].map(([name, state]) => [STATE + name, this.seal(state)] as const);
    const messageBytes = this.borrowedBytes + sum(mail.map(([, { length }]) => length));
    // `withdrawLateParts` is yet to look for the summary.
    const looks = this.partsWritten > 0 ? 1 : 0;
    const receiptOf = (usage: Receipt['usage']): Sealed =>
      new Sealed({
        ...ending,
        messageBytes,
        tables: this.tables,
        startedAt: this.invocation.startedAt,
        usage,
      } satisfies Receipt);
    const objectWith = (usage: Receipt['usage']): Uint8Array[] =>
      encodeSections([['receipt', receiptOf(usage)], ...mail, ...states]);
    // The bill is part of the object, so the object's size is taken with a draft of it.
    const usage = this.invocation.bill(this.run, byteLength(objectWith(this.invocation.usage())), looks);
    const alone = { invocations: 0, stateTransitions: 0, peakWorkerMemoryMb: 0, reduceSeconds: usage.workerSeconds };
    const fannedOut = { stateTransitions: 1, peakWorkerMemoryMb: this.host.memory.takePeakMb() };
    return objectWith({ ...usage, gets: usage.gets + looks, ...(this.plan.isInReduce ? alone : fannedOut) });
  }

  /** A twin that outlived its run may have written parts that differ from the winner's, and nobody is left to tidy. */
  async withdrawLateParts(): Promise<void> {
    if (this.partsWritten === 0) return;
    const summary = await ifPresent(
      getJson<{ tables: Record<string, WrittenTable> }>(this.store, summaryKey(this.run)),
    );
    if (!summary) return;
    const late = Object.entries(this.tables).flatMap(([table, { parts }]) =>
      parts
        .filter((part) => !summary.tables[table]?.parts.includes(part))
        .map((part) => tablePrefix(this.run, table) + part),
    );
    await this.store.delete(late);
  }

  /** Another task's saved state is a message in all but name. */
  private countBorrowed({ key, section, at }: Ref): void {
    if (at && section.startsWith(STATE) && !key.startsWith(outputPrefix(this.run, this.index)))
      this.borrowedBytes += at[1];
  }

  private watchMemory(): void {
    this.host.memory.check(this.shares.garbage);
  }
}
