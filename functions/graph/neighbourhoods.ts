/**
 * The subgraph on each vertex's higher neighbours, as a bit matrix. Every clique lies in exactly one of them: that of
 * its lowest vertex, its *root*. A task holds a batch of roots and streams the graph's lists past it.
 */
import type { Task } from '../engine/contract.ts';
import { largest } from '../engine/fold.ts';
import { MB } from '../engine/memory.ts';
import { reserveThreads } from '../engine/teamwork.ts';
import { Arena } from '../wasm/arena.ts';
import type { Lists } from './adjacency.ts';
import { IntList, lowerBound, offsetsOf } from './arrays.ts';
import { type Block, blockRefs, type Degrees, type Graph, type Range } from './graph.ts';
import { builderBytes, type Matrices, RowBuilder, rowWords } from './row-builder.ts';
import { streamBytes, streamLists } from './stream.ts';
import { VertexSet } from './vertex-set.ts';

/** Building a batch cannot be paused, so it is kept to some seconds of work. */
const MOST_BATCH_BYTES = 256 * MB;
/** For a root, and for each of its neighbours: its lists, their transposes, and room for them to grow. */
const ROOT_BYTES = 64;
const ARC_BYTES = 28;
/** To write a word of the matrices, on one core. */
const SECONDS_PER_WORD = 1.5e-8;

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

/** The search that will follow. */
export interface Scratch {
  /** About its time on one core, if it can use threads. */
  readonly seconds?: number;
  /** What it takes of the batch's arena, by the size of the largest neighbourhood. */
  bytes(largest: number, threads: number): number;
}

export interface Batch extends Matrices {
  /** How many threads the arena has scratch for. */
  readonly threads: number;
  /** The most higher neighbours that a root has. */
  readonly largest: number;
  /** The first root of the next batch. */
  readonly next: number;
}

export function batchBytes(taskMemory: number): number {
  return Math.min(MOST_BATCH_BYTES, taskMemory / 2);
}

/** About what the batches of all the block's vertices come to. */
export function neighbourhoodBytes({ from, to, higher, wedges }: Block): number {
  return ROOT_BYTES * Math.min(to - from, higher) + (ARC_BYTES + 4) * higher + wedges / 4;
}

interface Chosen extends Lists, Pick<Batch, 'roots' | 'starts' | 'largest' | 'next'> {
  /** All that the task will hold for them. */
  readonly held: number;
}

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
  return {
    held: bytes + streamBytes(graph, 'higher'),
    roots: roots.view(),
    offsets: offsetsOf(sizes.view()),
    neighbours: neighbours.view(),
    starts: offsetsOf(words.view()),
    largest: largest(sizes.view()),
    next: root,
  };
}

/** The neighbourhoods of as many of the roots as fit, from the first. Ends the task's earlier teams. */
export async function loadBatch(
  task: Task,
  graph: Graph,
  roots: Roots,
  selection: Selection,
  search: Scratch,
): Promise<Batch> {
  task.endTeams();
  const chosen = await chooseRoots(task, graph, roots, selection);
  const count = chosen.roots.length;
  const set = new VertexSet(graph.vertices).addAll(chosen.roots).addAll(chosen.neighbours);
  const vertices = set.seal();
  set.rankAll(chosen.neighbours);
  const words = chosen.starts[count];
  const scratch = (threads: number): number => search.bytes(chosen.largest, threads);
  const threads = reserveThreads(task, {
    seconds: SECONDS_PER_WORD * words + (search.seconds ?? 0),
    held: chosen.held + scratch(1),
    bytesPerHelper: vertices.length + scratch(2) - scratch(1),
  });
  const arcs = chosen.neighbours.length;
  const bytes = 4 * (words + arcs) + 8 * count + builderBytes(arcs, vertices.length, threads) + scratch(threads);
  const arena = new Arena(bytes, threads > 1);
  const [offsets, neighbours, starts] = [chosen.offsets, chosen.neighbours, chosen.starts].map((array) =>
    arena.copyOf(array),
  );
  const matrices = { offsets, neighbours, starts, bits: arena.zeroed(Int32Array, words), outer: new Int32Array(count) };
  const batch = { ...chosen, ...matrices, arena, threads, set, vertices };
  const matters = ({ from, to }: Block): boolean =>
    lowerBound(vertices, from) < lowerBound(vertices, to) || (!!selection.outerRows && from < chosen.roots[count - 1]);
  const builder = new RowBuilder(task, batch, selection.outerRows, SECONDS_PER_WORD * words);
  for await (const lists of streamLists(task, graph, graph.blocks.filter(matters), 'higher')) builder.add(lists);
  builder.flush();
  task.endTeams();
  return batch;
}
