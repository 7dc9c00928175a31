/**
 * The subgraph on each vertex's higher neighbours, as a bit matrix. Every clique lies in exactly one of them: that of
 * its lowest vertex, its *root*. A task holds a batch of roots and streams the graph's lists past it.
 */
import type { Task } from '../engine/contract.ts';
import { TaskTooLarge } from '../engine/errors.ts';
import { largest } from '../engine/fold.ts';
import { MB } from '../engine/memory.ts';
import { type Adjacency, type Lists, transpose } from './adjacency.ts';
import { IntList, lowerBound, offsetsOf, popcount } from './arrays.ts';
import { type Block, blockRefs, type Degrees, type Graph, type Range } from './graph.ts';
import { streamBytes, streamLists } from './stream.ts';
import { VertexSet } from './vertex-set.ts';

/** Building a batch cannot be paused, so it is kept to some seconds of work. */
const MOST_BATCH_BYTES = 256 * MB;
/** For a root, and for each of its neighbours: its lists, their transposes, and room for them to grow. */
const ROOT_BYTES = 64;
const ARC_BYTES = 28;

/** Every `stride`th vertex of the range, which need not be whole blocks. */
export interface Roots extends Range {
  readonly stride: number;
}

export interface Selection {
  /** Whether the root, with so many higher and lower neighbours, is worth a search. */
  wants(root: number, higher: number, lower: number): boolean;
  /** Also keep a row for each lower neighbour that is adjacent to at least this many higher ones, 1 or more. */
  readonly outerRows?: number;
  /** What the caller will hold for each vertex of the batch. */
  readonly bytesPerVertex?: number;
}

/** List i holds the higher neighbours of root i, as positions in `vertices`. */
export interface Batch extends Lists {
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
  /** The most higher neighbours that a root has. */
  readonly largest: number;
  /** The first root of the next batch. */
  readonly next: number;
}

export const rowWords = (size: number): number => (size + 31) >>> 5;

export function batchBytes(taskMemory: number): number {
  return Math.min(MOST_BATCH_BYTES, taskMemory / 2);
}

/** About what the batches of all the block's vertices come to. */
export function neighbourhoodBytes({ from, to, higher, wedges }: Block): number {
  return ROOT_BYTES * Math.min(to - from, higher) + (ARC_BYTES + 4) * higher + wedges / 4;
}

interface Chosen extends Lists, Pick<Batch, 'roots' | 'starts' | 'largest' | 'next'> {}

/** The first of the roots that fit a batch, and always one if any is wanted. */
async function chooseRoots(task: Task, graph: Graph, { from, to, stride }: Roots, choice: Selection): Promise<Chosen> {
  const [roots, sizes, words, neighbours] = [new IntList(), new IntList(), new IntList(), new IntList()];
  const room = batchBytes(task.memory);
  const arcBytes = ARC_BYTES + (choice.bytesPerVertex ?? 0);
  let bytes = 0;
  let root = from;
  const blocks = graph.blocks.filter((block) => block.to > from && block.from < to);
  const degrees = task.stream<Degrees>(blockRefs(graph, blocks, 'degrees'))[Symbol.asyncIterator]();
  for await (const block of streamLists(task, graph, blocks, 'higher')) {
    const { lower, higher }: Degrees = (await degrees.next()).value;
    const end = Math.min(to, block.to);
    for (; root < end; root += stride) {
      const i = root - block.from;
      const size = higher[i];
      if (!choice.wants(root, size, lower[i])) continue;
      // Few of a hub's lower neighbours earn a row, so a hub is not refused for the rows that it might need.
      const outer = choice.outerRows ? Math.min(lower[i], Math.floor(room / (4 * rowWords(size) + 4))) : 0;
      const rootBytes = ROOT_BYTES + size * arcBytes + 4 * (size + outer) * rowWords(size) + 4 * outer;
      if (bytes > 0 && bytes + rootBytes > room) break;
      bytes += rootBytes;
      roots.push(root);
      sizes.push(size);
      words.push((size + outer) * rowWords(size));
      for (let arc = block.offsets[i]; arc < block.offsets[i + 1]; arc++) neighbours.push(block.neighbours[arc]);
    }
    if (root < end) break;
  }
  const most = largest(sizes.view());
  // A search keeps one neighbourhood, and sets that take up to three times as much.
  task.reserve(bytes + 16 * most * rowWords(most) + streamBytes(graph, 'higher'));
  return {
    roots: roots.view(),
    offsets: offsetsOf(sizes.view()),
    neighbours: neighbours.view(),
    starts: offsetsOf(words.view()),
    largest: most,
    next: root,
  };
}

/** Fills a batch's rows from the lists that stream past. O(pairs of higher neighbours of a root). */
class RowBuilder {
  /** For each vertex of the batch, the roots whose lists hold it. */
  private readonly holders: Lists;
  /** How many rows each root has. Lists arrive in order, so a vertex's row is always its root's next. */
  private readonly filled: Int32Array;
  /** 1 for the vertices of the batch that are in the list in hand. */
  private readonly marks: Uint8Array;
  private readonly marked = new IntList();
  private readonly rootAt: Int32Array;

  constructor(
    private readonly batch: Batch,
    private readonly outerRows: number | undefined,
  ) {
    this.holders = transpose(batch, batch.vertices.length);
    this.filled = new Int32Array(batch.roots.length);
    this.marks = new Uint8Array(batch.vertices.length);
    this.rootAt = new Int32Array(outerRows ? batch.vertices.length : 0).fill(-1);
    for (let i = 0; outerRows && i < batch.roots.length; i++) this.rootAt[batch.set.rank(batch.roots[i])] = i;
  }

  add({ from, to, offsets, neighbours }: Adjacency): void {
    const { marks, marked, outerRows } = this;
    const { set } = this.batch;
    for (let vertex = from; vertex < to; vertex++) {
      const isMember = set.has(vertex);
      if (!isMember && !outerRows) continue;
      marked.length = 0;
      for (let arc = offsets[vertex - from], end = offsets[vertex - from + 1]; arc < end; arc++) {
        if (set.has(neighbours[arc])) marked.push(set.rank(neighbours[arc]));
      }
      const { values, length } = marked;
      for (let i = 0; i < length; i++) marks[values[i]] = 1;
      if (isMember) this.addInnerRows(set.rank(vertex));
      if (outerRows) for (let i = 0; i + outerRows < length; i++) this.addOuterRow(this.rootAt[values[i]], outerRows);
      for (let i = 0; i < length; i++) marks[values[i]] = 0;
    }
  }

  private addInnerRows(vertex: number): void {
    const { offsets, starts } = this.batch;
    for (let at = this.holders.offsets[vertex], end = this.holders.offsets[vertex + 1]; at < end; at++) {
      const root = this.holders.neighbours[at];
      const row = this.filled[root]++;
      this.writeRow(root, starts[root] + row * rowWords(offsets[root + 1] - offsets[root]), row + 1);
    }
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
    this.writeRow(root, at, 0);
    for (let word = at; word < at + words; word++) {
      shared += popcount(bits[word]);
      change |= bits[word] ^ bits[word - words];
    }
    if (shared >= least && change !== 0) outer[root]++;
  }

  /** Sets the bits of the root's marked neighbours, from position `first` on. */
  private writeRow(root: number, at: number, first: number): void {
    const { marks } = this;
    const { offsets, neighbours, bits } = this.batch;
    const start = offsets[root];
    const size = offsets[root + 1] - start;
    for (let i = first; i < size; ) {
      const word = i >>> 5;
      let value = 0;
      for (const end = Math.min(size, 32 * word + 32); i < end; i++) value |= marks[neighbours[start + i]] << i;
      bits[at + word] = value;
    }
  }
}

/** The neighbourhoods of as many of the roots as fit, from the first. */
export async function loadBatch(task: Task, graph: Graph, roots: Roots, selection: Selection): Promise<Batch> {
  const chosen = await chooseRoots(task, graph, roots, selection);
  const count = chosen.roots.length;
  const set = new VertexSet(graph.vertices).addAll(chosen.roots).addAll(chosen.neighbours);
  const vertices = set.seal();
  set.rankAll(chosen.neighbours);
  const batch = { ...chosen, set, vertices, bits: new Int32Array(chosen.starts[count]), outer: new Int32Array(count) };
  const matters = ({ from, to }: Block): boolean =>
    lowerBound(vertices, from) < lowerBound(vertices, to) || (!!selection.outerRows && from < chosen.roots[count - 1]);
  const builder = new RowBuilder(batch, selection.outerRows);
  for await (const lists of streamLists(task, graph, graph.blocks.filter(matters), 'higher')) builder.add(lists);
  return batch;
}
