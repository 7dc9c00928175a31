import { type Bundle, encodeBundle } from './bundle.ts';
import { addTables, type Plan, type Receipt, rangesInclude, toRanges, type WrittenTable } from './checkpoint.ts';
import type { Ref, Sections, TablePart, Task } from './contract.ts';
import { TaskTooLarge } from './errors.ts';
import type { Host, Invocation } from './host.ts';
import { contentName, outputKey, partName, resultsPrefix, scratchPrefix, summaryKey, tablePrefix } from './keys.ts';
import { MB, type MemoryShares, shareMemory } from './memory.ts';
import { collect, readAhead } from './read-ahead.ts';
import { checksumOf, encodeSections } from './sections.ts';
import { byteLength, getJson, ifPresent, type Store } from './store.ts';

/** The rest of the time limit is left for finishing the piece in hand and storing the output. */
const YIELD_AT = 0.6;

export const stateSection = (name: string): string => `state/${name}`;
const mailSection = (receiver: number): string => `to/${receiver}/`;

/** A task under way. It gathers what `map` sends and saves into the sections of its one output object. */
export class RunningTask implements Task {
  readonly store: Store;
  readonly isFirst: boolean;
  readonly memory: number;
  private readonly shares: MemoryShares;
  private readonly outbox = new Map<number, Bundle[]>();
  private readonly states = new Map<string, Bundle>();
  private readonly tables: Record<string, WrittenTable> = {};
  private partsWritten = 0;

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
    host.memory.release(host.cache.bytes);
    this.watchMemory();
  }

  openInput(bucket: string): Store {
    return this.invocation.reader.openInput(bucket);
  }

  read<T extends Bundle>(ref: Ref): Promise<T> {
    this.watchMemory();
    return this.invocation.reader.read<T>(ref);
  }

  async *stream<T extends Bundle>(refs: readonly Ref[]): AsyncGenerator<T> {
    for await (const bundle of this.invocation.reader.stream<T>(refs)) {
      yield bundle;
      this.watchMemory();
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
    const messages = this.outbox.get(to) ?? [];
    messages.push(message);
    this.outbox.set(to, messages);
  }

  async *inbox<T extends Bundle>(): AsyncGenerator<T & { readonly sender: number }> {
    const { mail } = this.plan;
    if (!mail) return;
    const senders = mail.sent.filter(([, to]) => rangesInclude(to, this.index)).map(([sender]) => sender);
    const listMessages = async (sender: number): Promise<(Ref & { sender: number })[]> => {
      const key = outputKey(this.run, mail.superstep, sender);
      const names = await this.invocation.sections.names(key);
      return names
        .filter((name) => name.startsWith(mailSection(this.index)))
        .map((section) => ({ key, section, sender }));
    };
    const refs = (await collect(readAhead(senders, listMessages, 32))).flat();
    let at = 0;
    for await (const message of this.stream<T>(refs)) yield Object.assign(message, { sender: refs[at++].sender });
  }

  save(name: string, state: Bundle): void {
    this.states.set(name, state);
  }

  async restore<T extends Bundle>(name: string): Promise<T | undefined> {
    const ref = this.savedRef(name);
    return ref && this.read<T>(ref);
  }

  savedRef(name: string): Ref | undefined {
    const superstep = this.plan.saved[name]?.[this.index];
    return superstep ? { key: outputKey(this.run, superstep, this.index), section: stateSection(name) } : undefined;
  }

  async write(name: string, sections: Sections, { keep = false }: { readonly keep?: boolean } = {}): Promise<string> {
    const chunks = encodeSections(sections);
    // The first chunk holds every section's checksum.
    const suffix = contentName(this.superstep, this.index, checksumOf(chunks.slice(0, 1)));
    const key = `${(keep ? resultsPrefix : scratchPrefix)(this.run)}${name}-${suffix}`;
    await this.store.put(key, chunks);
    this.watchMemory();
    return key;
  }

  async writePart({ table: given, columns, rows, chunks }: TablePart): Promise<void> {
    const { from = '', to = '' } = this.plan.renaming ?? {};
    const table = given.startsWith(from) ? to + given.slice(from.length) : given;
    const name = partName(this.superstep, this.index, this.partsWritten++, checksumOf(chunks));
    await this.store.put(tablePrefix(this.run, table) + name, chunks);
    addTables(this.tables, { [table]: { columns, rows, parts: [name] } });
    this.watchMemory();
  }

  cached<T>(key: string, build: () => Promise<T>): Promise<T> {
    return this.host.cache.get(`${this.run} ${key}`, this.shares.cache, build);
  }

  /** The task's output object: its receipt first, so that reduce needs one GET, then messages, then state. */
  output(ending: Pick<Receipt, 'report' | 'failure'>): Uint8Array[] {
    if (ending.failure) {
      this.outbox.clear();
      this.states.clear();
    }
    const mail = [...this.outbox].flatMap(([to, messages]) =>
      messages.map((message, i) => [mailSection(to) + i, message] as const),
    );
    const states = [...this.states].map(([name, state]) => [stateSection(name), state] as const);
    const sizeOf = (sections: Sections): number =>
      byteLength([...sections].flatMap(([, bundle]) => encodeBundle(bundle)));
    const messageBytes = sizeOf(mail);
    const usage = this.invocation.bill(this.run, messageBytes + sizeOf(states));
    const receipt: Receipt = {
      ...ending,
      sentTo: toRanges(this.outbox.keys()),
      messageBytes,
      saved: [...this.states.keys()],
      tables: this.tables,
      startedAt: this.invocation.startedAt,
      usage: {
        ...usage,
        stateTransitions: 1,
        // `withdrawLateParts` is yet to look for the summary.
        gets: usage.gets + (this.partsWritten > 0 ? 1 : 0),
        peakWorkerMemoryMb: this.host.memory.takePeakMb(),
      },
    };
    return encodeSections([['receipt', receipt], ...mail, ...states]);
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

  private watchMemory(): void {
    this.host.memory.check(this.shares.garbage);
  }
}
