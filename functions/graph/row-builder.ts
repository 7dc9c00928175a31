/** Fills a batch's rows from the lists that stream past. O(pairs of higher neighbours of a root). */
import type { Task } from '../engine/contract.ts';
import { TaskTooLarge } from '../engine/errors.ts';
import { type Arena, addressOf, Kernels } from '../wasm/arena.ts';
import { binary, sharedBinary } from '../wasm/generated/neighbourhoods.ts';
import type { Team } from '../wasm/team.ts';
import type { Adjacency, Lists } from './adjacency.ts';
import { popcount } from './arrays.ts';
import { LowerLists } from './higher-lists.ts';
import type { VertexSet } from './vertex-set.ts';

type Exports = Record<'mark' | 'writeRow' | 'writeInnerRows', (...args: number[]) => void>;

const kernels = new Kernels<Exports>(binary, sharedBinary);

/** Lists are gathered until they have so many arcs, and a thread takes so many lists at once. */
const GATHERED_ARCS = 1 << 15;
const CHUNK_LISTS = 16;

export const rowWords = (size: number): number => (size + 31) >>> 5;

/** List i holds the higher neighbours of root i, as positions in `vertices`. */
export interface Matrices extends Lists {
  /** Holds the lists, `starts` and `bits`. */
  readonly arena: Arena;
  readonly roots: Int32Array;
  /** The roots and their higher neighbours, in order. */
  readonly vertices: Int32Array;
  readonly set: VertexSet;
  /**
   * Root i's rows begin at `starts[i]`, each `rowWords` long. Row a has bit b set if neighbours a < b are adjacent.
   * After those come `outer[i]` rows for lower neighbours.
   */
  readonly bits: Int32Array;
  readonly starts: Int32Array;
  readonly outer: Int32Array;
}

/** What a builder takes of the arena. */
export const builderBytes = (arcs: number, vertices: number, threads: number): number =>
  8 * arcs + (8 + threads) * vertices + 12 * GATHERED_ARCS;

export class RowBuilder {
  private readonly team: Team<'writeInnerRows'>;
  private readonly scans: Exports;
  private readonly layout: number;
  /** For each vertex of the batch, the roots whose lists hold it. */
  private readonly holders: Lists;
  /** Lists that wait for the threads, cut down to the batch's vertices, and the vertex of each. */
  private readonly gathered: Lists;
  private readonly owners: Int32Array;
  private count = 0;
  private readonly rootAt: Int32Array;

  /** `seconds` is about what the rows take on one core. */
  constructor(
    task: Task,
    private readonly batch: Matrices,
    private readonly outerRows: number | undefined,
    seconds: number,
  ) {
    const { arena, offsets, neighbours, starts, bits, roots } = batch;
    const vertices = batch.vertices.length;
    this.team = task.team(arena, kernels, seconds);
    this.scans = arena.kernels(kernels);
    const holders = new LowerLists(arena, batch, vertices);
    this.holders = holders;
    this.owners = arena.blank(Int32Array, GATHERED_ARCS);
    this.gathered = {
      offsets: arena.zeroed(Int32Array, GATHERED_ARCS + 1),
      neighbours: arena.blank(Int32Array, GATHERED_ARCS + vertices),
    };
    const arrays = [
      ...[offsets, neighbours, starts, bits, holders.offsets, holders.neighbours, holders.edges],
      ...[
        this.owners,
        this.gathered.offsets,
        this.gathered.neighbours,
        arena.zeroed(Uint8Array, this.team.threads * vertices),
      ],
    ];
    this.layout = addressOf(arena.copyOf(Uint32Array.of(...arrays.map(addressOf), vertices)));
    this.rootAt = new Int32Array(outerRows ? vertices : 0).fill(-1);
    for (let i = 0; outerRows && i < roots.length; i++) this.rootAt[batch.set.rank(roots[i])] = i;
  }

  add({ from, to, offsets, neighbours }: Adjacency): void {
    const { holders, outerRows } = this;
    const { offsets: ends, neighbours: gathered } = this.gathered;
    const { set } = this.batch;
    for (let vertex = from; vertex < to; vertex++) {
      const owner = set.has(vertex) ? set.rank(vertex) : -1;
      const isHeld = owner >= 0 && holders.offsets[owner] < holders.offsets[owner + 1];
      if (!isHeld && !outerRows) continue;
      const start = ends[this.count];
      let end = start;
      for (let arc = offsets[vertex - from], last = offsets[vertex - from + 1]; arc < last; arc++) {
        if (set.has(neighbours[arc])) gathered[end++] = set.rank(neighbours[arc]);
      }
      ends[this.count + 1] = end;
      if (outerRows && end - start > outerRows) this.addOuterRows(start, end, outerRows);
      if (!isHeld || end === start) continue;
      this.owners[this.count++] = owner;
      if (end >= GATHERED_ARCS) this.flush();
    }
  }

  /** Call after the last `add`. */
  flush(): void {
    this.team.run('writeInnerRows', Math.ceil(this.count / CHUNK_LISTS), this.layout, this.count, CHUNK_LISTS);
    this.count = 0;
  }

  /** Of the list being gathered. A root's outer rows follow one another, so one thread writes them all. */
  private addOuterRows(start: number, end: number, least: number): void {
    this.scans.mark(this.layout, 0, this.count, 1);
    for (let i = start; i + least < end; i++) this.addOuterRow(this.rootAt[this.gathered.neighbours[i]], least);
    this.scans.mark(this.layout, 0, this.count, 0);
  }

  private addOuterRow(root: number, least: number): void {
    if (root < 0) return;
    const { offsets, starts, outer, bits } = this.batch;
    const size = offsets[root + 1] - offsets[root];
    const words = rowWords(size);
    const at = starts[root] + (size + outer[root]) * words;
    if (at + words > starts[root + 1]) {
      throw new TaskTooLarge("the triangles around one vertex do not fit a worker's memory");
    }
    let [shared, change] = [0, outer[root] === 0 ? 1 : 0];
    this.scans.writeRow(this.layout, 0, root, at, 0);
    for (let word = at; word < at + words; word++) {
      shared += popcount(bits[word]);
      change |= bits[word] ^ bits[word - words];
    }
    if (shared >= least && change !== 0) outer[root]++;
  }
}
