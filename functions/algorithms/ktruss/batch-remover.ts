/** Removes due edges a batch at a time, on a team's threads. Supports are sums, so the threads' order does not matter. */
import { addressOf } from '../../wasm/arena.ts';
import type { Team } from '../../wasm/team.ts';
import { logBytes, type Workspace } from './kernels.ts';
import { TriangleFinder } from './triangle-finder.ts';

export type RemovalTeam = Team<'findLosses' | 'applyLosses'>;

/** Above any support. */
export const NONE = 0x7fffffff;
/** The clock is looked at between batches. */
const MOST_BATCH = 1 << 13;
/** A batch is cut into about so many chunks a thread, of no fewer edges than this. */
const CHUNKS = { perThread: 16, leastEdges: 16 } as const;
/** The words of the kernel's `Removal` that change. */
const WORD = { from: 9, dueCount: 12, work: 13, least: 14, all: 15 } as const;
const STATE = { live: 0, leaving: 1, gone: 2 } as const;

export class BatchRemover {
  /** Where the kernels list edges that are due. */
  readonly due: Int32Array;
  private readonly finder: TriangleFinder;
  /** A byte an edge, which threads only read. */
  private readonly states: Uint8Array;
  private readonly batch: Int32Array;
  private readonly logs: Int32Array;
  private readonly logLength: number;
  private readonly removal: Uint32Array;
  private size = 0;
  private triangles = 0;

  constructor(
    private readonly lists: Workspace,
    support: Int32Array,
    private readonly team: RemovalTeam,
  ) {
    const { arena } = lists;
    this.finder = new TriangleFinder(lists);
    this.states = arena.zeroed(Uint8Array, support.length);
    this.batch = arena.blank(Int32Array, Math.min(MOST_BATCH, (support.length >> 4) + 1));
    this.due = arena.blank(Int32Array, (support.length >> 3) + 1);
    this.logLength = logBytes(lists) / 4;
    this.logs = arena.blank(Int32Array, team.threads * this.logLength);
    this.removal = arena.blank(Uint32Array, WORD.all);
    const arrays = [this.batch, support, this.states, this.due].map(addressOf);
    this.removal.set([
      this.finder.layout,
      ...arrays,
      this.due.length,
      addressOf(this.logs),
      logBytes(lists),
      team.threads,
    ]);
  }

  /** A triangle has two losers, so a batch is full when it could fill a log. */
  get isFull(): boolean {
    return this.size === this.batch.length || 2 * this.triangles >= this.logLength;
  }

  /** How many edges the latest batch made due. `due` may not have had room for all. */
  get dueCount(): number {
    return this.removal[WORD.dueCount];
  }

  /** Call after the lists were packed to that many edges. */
  refresh(edges: number): void {
    this.finder.refresh();
    this.states.fill(STATE.live, 0, edges);
  }

  /** Sets the owned edges and the level. Hands over the due edges among the first `edges`, and says the least support. */
  begin(owned: readonly [number, number], level: number, edges: number, take: (count: number) => void): number {
    const { removal, due } = this;
    removal.set([...owned, level], WORD.from);
    removal[WORD.least] = NONE;
    for (let from = 0; from < edges; from += due.length) {
      take(this.lists.kernels.listDue(from, Math.min(edges, from + due.length), addressOf(removal)));
    }
    return removal[WORD.least];
  }

  add(edge: number, triangles: number): void {
    this.states[edge] = STATE.leaving;
    this.batch[this.size++] = edge;
    this.triangles += triangles;
  }

  /** For an edge whose triangles matter to no other. */
  drop(edge: number): void {
    this.states[edge] = STATE.gone;
  }

  /** Takes the batch's triangles from the support of their other edges, and says how much work it was. */
  remove(): number {
    const { team, removal, states, batch, size } = this;
    const chunkSize = Math.max(CHUNKS.leastEdges, Math.ceil(size / (CHUNKS.perThread * team.threads)));
    const chunks = Math.ceil(size / chunkSize);
    const isAlone = team.threads === 1 || chunks <= 1;
    removal[WORD.dueCount] = removal[WORD.work] = 0;
    for (let thread = 0; thread < team.threads; thread++) this.logs[thread * this.logLength] = 0;
    team.run('findLosses', chunks, addressOf(removal), size, chunkSize, Number(isAlone));
    if (!isAlone) team.run('applyLosses', team.threads, addressOf(removal));
    for (let i = 0; i < size; i++) states[batch[i]] = STATE.gone;
    this.size = this.triangles = 0;
    return removal[WORD.work];
  }
}
