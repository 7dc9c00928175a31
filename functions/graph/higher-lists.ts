/** Reads the lists of higher neighbours, which hold each edge once. */
import type { Reader } from '../engine/contract.ts';
import { type Arena, addressOf, Kernels } from '../wasm/arena.ts';
import { binary, sharedBinary } from '../wasm/generated/lower-lists.ts';
import { type Adjacency, type Lists, loadAdjacency } from './adjacency.ts';
import { lowerBound } from './arrays.ts';
import type { Block, Graph, Range } from './graph.ts';
import { streamLists } from './stream.ts';

/** The lists of any range of vertices, even one that starts or ends inside a block. */
export async function loadHigherLists(reader: Reader, graph: Graph, { from, to }: Range): Promise<Adjacency> {
  const blocks = graph.blocks.filter((block) => block.to > from && block.from < to);
  if (from === to) return { from, to, offsets: new Int32Array(1), neighbours: new Int32Array(0) };
  const whole = await loadAdjacency(
    reader,
    graph,
    { from: blocks[0].from, to: blocks[blocks.length - 1].to },
    'higher',
  );
  if (whole.from === from && whole.to === to) return whole;
  const [start, end] = [whole.offsets[from - whole.from], whole.offsets[to - whole.from]];
  const offsets = whole.offsets.subarray(from - whole.from, to - whole.from + 1).map((offset) => offset - start);
  return { from, to, offsets, neighbours: whole.neighbours.slice(start, end) };
}

/** The lists of each block that is wanted, with the number of its first edge. */
export async function* streamHigherLists(
  reader: Reader,
  graph: Graph,
  isWanted: (block: Block) => boolean,
): AsyncGenerator<Adjacency & { readonly firstEdge: number }> {
  const blocks: Block[] = [];
  const firstEdges: number[] = [];
  let edges = 0;
  for (const block of graph.blocks) {
    if (block.higher > 0 && isWanted(block)) firstEdges[blocks.push(block) - 1] = edges;
    edges += block.higher;
  }
  let next = 0;
  for await (const lists of streamLists(reader, graph, blocks, 'higher'))
    yield { ...lists, firstEdge: firstEdges[next++] };
}

const kernels = new Kernels<Record<'countLower' | 'accumulate' | 'enter', (...args: number[]) => void>>(
  binary,
  sharedBinary,
);

/** A kernel is optimised only between calls, so a long loop is cut into stretches. */
const STRETCH = 1 << 13;

/** The first vertex whose list is not empty. */
export const firstListed = (offsets: Int32Array): number => lowerBound(offsets, 1) - 1;

/** The other side of higher lists: for each vertex its lower neighbours in order, and beside each the edge to it. */
export class LowerLists implements Lists {
  readonly offsets: Int32Array;
  readonly neighbours: Int32Array;
  readonly edges: Int32Array;

  /** The higher lists lie in the arena, and so will these. */
  constructor(
    private readonly arena: Arena,
    private readonly higher: Lists,
    vertices: number,
  ) {
    this.offsets = arena.zeroed(Int32Array, vertices + 2);
    this.neighbours = arena.blank(Int32Array, higher.neighbours.length);
    this.edges = arena.blank(Int32Array, higher.neighbours.length);
    this.fill();
  }

  /** Call after edges were taken out of the higher lists. Vertices before `firstListed` have none, and are left stale. */
  fill(): void {
    const { countLower, accumulate, enter } = this.arena.kernels(kernels);
    const { offsets: starts, neighbours } = this.higher;
    const [targets, offsets, below, edges] = [neighbours, this.offsets, this.neighbours, this.edges].map(addressOf);
    const [first, lists] = [firstListed(starts), starts.length - 1];
    this.offsets.fill(0, first);
    for (let u = first; u < lists; u += STRETCH) {
      countLower(targets, starts[u], starts[Math.min(lists, u + STRETCH)], offsets + 8);
    }
    accumulate(offsets, first, this.offsets.length);
    for (let u = first; u < lists; u += STRETCH) {
      enter(addressOf(starts), targets, u, Math.min(lists, u + STRETCH), offsets + 4, below, edges);
    }
  }
}
