/** One shard's arcs, fetched a page at a time as they are needed, and used in the form in which they are stored. */
import { heldBytes, type NumberArray } from '../../../engine/bundle.ts';
import type { Reader, Task } from '../../../engine/contract.ts';
import { largest, sum } from '../../../engine/fold.ts';
import { collect, readAhead } from '../../../engine/read-ahead.ts';
import { lowerBound, offsetsOf } from '../../../graph/arrays.ts';
import {
  type Block,
  blockRefs,
  blocksIn,
  type Degrees,
  type Graph,
  IN,
  OUT,
  type Range,
} from '../../../graph/graph.ts';
import { shardKey } from '../../../graph/shard.ts';
import { narrowed, type Weights } from '../../../graph/weights.ts';
import { positionsIn } from '../pieces.ts';
import { type ArcChanges, type Network, readChanges, type Way } from './network.ts';

/** Each fetch waits for the store, so after this many the rest of the shard comes at once. */
const MOST_FETCHES = 12;
/** Blocks are fetched and cached by the page. A page takes five requests, so small blocks share one. */
const LEAST_PAGE_BYTES = 256 << 10;
const PAGES_IN_FLIGHT = 8;
/** About how large a worker's cache is, beside a task's memory. */
const CACHED_SHARE = 0.2;

/** A sorted list of neighbours for each vertex of the range. An arc that weighs Infinity is not there. */
export interface ArcLists extends Range {
  readonly offsets: Int32Array;
  readonly neighbours: Int32Array;
  readonly weights: Weights | Uint8Array;
}

export function listsOf(
  { from, to }: Range,
  offsets: Int32Array,
  neighbours: Int32Array,
  weights: ArcLists['weights'],
): ArcLists {
  return { from, to, offsets, neighbours, weights };
}

export function changesAsLists({ vertices, neighbours, weights }: ArcChanges, range: Range): ArcLists {
  const offsets = new Int32Array(range.to - range.from + 1);
  for (let at = 0, filled = 0; at <= vertices.length; at++) {
    const until = at < vertices.length ? vertices[at] - range.from + 1 : offsets.length;
    if (until > filled) offsets.fill(at, filled, until);
    filled = until;
  }
  return listsOf(range, offsets, neighbours, narrowed(weights));
}

/** Where a vertex's list holds the neighbour, or -1. */
export function findArc(lists: Omit<ArcLists, 'weights'>, vertex: number, neighbour: number): number {
  const end = lists.offsets[vertex - lists.from + 1];
  const arc = lowerBound(lists.neighbours, neighbour, lists.offsets[vertex - lists.from], end);
  return arc < end && lists.neighbours[arc] === neighbour ? arc : -1;
}

export class ShardArcs {
  readonly blocks: readonly Block[];
  /** For each block that has been fetched, its lower and its higher lists, without the arcs that are in `changed`. */
  readonly stored: (readonly ArcLists[] | undefined)[];
  private readonly starts: Int32Array;
  private fetches = 0;
  private heldBytes = 0;
  /** The pages that are yet to be fetched. */
  private absent: number[][];
  /** Keeps the compiler from dropping the reads of `touch`. */
  private readonly touched = new Float64Array(1);

  private constructor(
    private readonly task: Task,
    private readonly graph: Graph,
    readonly range: Range,
    private readonly way: Way,
    private readonly changes: ArcChanges,
    /** The arcs that batches have set, if there are any. */
    readonly changed: ArcLists | undefined,
  ) {
    this.blocks = blocksIn(graph, range);
    this.absent = pagesOf(graph, this.blocks);
    this.starts = Int32Array.from(this.blocks, (block) => block.from);
    this.stored = this.blocks.map((block) => (block.lower + block.higher > 0 ? undefined : []));
  }

  static async open(task: Task, { graph, changes }: Network, range: Range, way: Way): Promise<ShardArcs> {
    const { merged, lists } = await task.cached(shardKey(`sssp changes ${way}`, graph, range), async () => {
      const merged = await readChanges(task, changes[way], range);
      return { merged, lists: merged.vertices.length > 0 ? changesAsLists(merged, range) : undefined };
    });
    return new ShardArcs(task, graph, range, way, merged, lists);
  }

  blockOf(vertex: number): number {
    return lowerBound(this.starts, vertex + 1) - 1;
  }

  has(vertices: Int32Array): boolean {
    return this.absent.length === 0 || vertices.every((vertex) => this.stored[this.blockOf(vertex)]);
  }

  /** Reads the start of each vertex's lists. Nothing waits for these reads, so their cache misses overlap. */
  touch(vertices: Int32Array, start: number, end: number): void {
    let total = 0;
    for (let at = start; at < end; at++) {
      const stored = this.stored[this.blockOf(vertices[at])] as readonly ArcLists[];
      for (let side = 0; side < stored.length; side++) {
        const { offsets, neighbours, weights, from } = stored[side];
        const arc = offsets[vertices[at] - from];
        if (arc < neighbours.length) total += neighbours[arc] + weights[arc];
      }
    }
    this.touched[0] = total;
  }

  /** Brings in the blocks of the vertices. */
  async fetch(vertices: Int32Array): Promise<void> {
    const { task, graph, range, way, changes, blocks } = this;
    if (this.absent.length === 0) return;
    const isWanted = new Uint8Array(blocks.length);
    for (let i = 0; i < vertices.length; i++) isWanted[this.blockOf(vertices[i])] = 1;
    const wanted = this.absent.filter((page) => page.some((b) => isWanted[b]));
    if (wanted.length === 0) return;
    const pages = ++this.fetches > MOST_FETCHES ? this.absent : wanted;
    this.absent = this.absent.filter((page) => !pages.includes(page));
    const bytes = sum(pages.flat().map((b) => bytesOf(graph, blocks[b])));
    this.heldBytes += bytes;
    task.reserve(this.heldBytes + heldBytes(changes));

    const read = (some: number[]): Promise<ArcLists[][]> =>
      readBlocks(
        task,
        graph,
        some.map((b) => blocks[b]),
        way,
        changes,
      );
    const readCached = (page: number[]): Promise<ArcLists[][]> =>
      task.cached(`${shardKey(`sssp ${way}`, graph, range)} ${page[0]}`, () => read(page));
    // A lone shard is done in one superstep, and a fetch that is larger than the cache would only flush it.
    const isWorthCaching = range.to - range.from < graph.vertices && bytes < task.memory * CACHED_SHARE;
    const lists = isWorthCaching
      ? (await collect(readAhead(pages, readCached, PAGES_IN_FLIGHT))).flat()
      : await read(pages.flat());
    for (const [i, b] of pages.flat().entries()) this.stored[b] = lists[i];
  }

  /** Every list that has been fetched. */
  lists(): ArcLists[] {
    return [...this.stored.flatMap((lists) => lists ?? []), ...(this.changed ? [this.changed] : [])];
  }
}

const bytesOf = (graph: Graph, { lower, higher }: Block): number => (lower + higher) * (4 + (graph.columns.least ?? 4));

/** Runs of the blocks that have arcs, as positions in the list. */
function pagesOf(graph: Graph, blocks: readonly Block[]): number[][] {
  const pages: number[][] = [];
  let bytes = Infinity;
  for (const [b, block] of blocks.entries()) {
    if (bytesOf(graph, block) === 0) continue;
    if (bytes >= LEAST_PAGE_BYTES) {
      pages.push([]);
      bytes = 0;
    }
    pages[pages.length - 1].push(b);
    bytes += bytesOf(graph, block);
  }
  return pages;
}

async function readBlocks(
  reader: Reader,
  graph: Graph,
  blocks: readonly Block[],
  way: Way,
  changes: ArcChanges,
): Promise<ArcLists[][]> {
  const column = graph.weighted ? (way === 'outward' ? 'least' : 'leastIn') : graph.directed ? 'direction' : undefined;
  const sides = ['lower', 'higher'] as const;
  const fields = column ? ['neighbours', column] : ['neighbours'];
  const kinds = ['degrees', ...sides.flatMap((side) => fields.map((field) => `${side}.${field}`))];
  const sections = await collect(reader.stream(kinds.flatMap((kind) => blockRefs(graph, blocks, kind))));
  const section = <T>(kind: string, b: number): T => sections[kinds.indexOf(kind) * blocks.length + b] as T;
  const ones = new Uint8Array(column ? 0 : largest(blocks.flatMap(({ lower, higher }) => [lower, higher]))).fill(1);

  return blocks.map((block, b) => {
    const [start, end] = positionsIn(changes.vertices, block);
    return sides.map((side) => {
      const neighbours = section<{ values: Int32Array }>(`${side}.neighbours`, b).values;
      const values = column && section<{ values: NumberArray }>(`${side}.${column}`, b).values;
      let weights = values as ArcLists['weights'];
      if (!values) weights = ones;
      else if (column === 'direction') weights = unitWeights(values as Uint8Array, way === 'outward' ? OUT : IN);
      const lists = listsOf(block, offsetsOf(section<Degrees>('degrees', b)[side]), neighbours, weights);
      removeArcs(lists, changes.vertices.subarray(start, end), changes.neighbours.subarray(start, end));
      return lists;
    });
  });
}

/** Closes the lists up over those of the sorted arcs that they hold. */
function removeArcs(lists: ArcLists, tails: Int32Array, heads: Int32Array): void {
  const { offsets, neighbours, weights } = lists;
  const found: number[] = [];
  for (let i = 0; i < tails.length; i++) {
    const arc = findArc(lists, tails[i], heads[i]);
    if (arc >= 0) found.push(arc);
  }
  if (found.length === 0) return;
  for (let i = 0; i < found.length; i++) {
    const end = i + 1 < found.length ? found[i + 1] : neighbours.length;
    neighbours.copyWithin(found[i] - i, found[i] + 1, end);
    weights.copyWithin(found[i] - i, found[i] + 1, end);
  }
  for (let v = 0, gone = 0; v < offsets.length; v++) {
    while (gone < found.length && found[gone] < offsets[v]) gone++;
    offsets[v] -= gone;
  }
}

function unitWeights(directions: Uint8Array, wanted: number): Float32Array {
  const weights = new Float32Array(directions.length);
  for (let arc = 0; arc < weights.length; arc++) weights[arc] = directions[arc] & wanted ? 1 : Infinity;
  return weights;
}
