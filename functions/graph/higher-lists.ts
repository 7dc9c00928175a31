/** Reads the lists of higher neighbours, which hold each edge once. */
import type { Reader } from '../engine/contract.ts';
import { type Adjacency, type Lists, loadAdjacency } from './adjacency.ts';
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

/** The other side of higher lists: for each vertex its lower neighbours in order, and beside each the edge to it. */
export class LowerLists implements Lists {
  readonly offsets: Int32Array;
  readonly neighbours: Int32Array;
  readonly edges: Int32Array;

  constructor(higher: Lists, vertices: number, allocate = (length: number): Int32Array => new Int32Array(length)) {
    const edges = higher.offsets[higher.offsets.length - 1];
    this.offsets = new Int32Array(vertices + 2);
    this.neighbours = allocate(edges);
    this.edges = allocate(edges);
    this.fill(higher);
  }

  /** Builds the lists afresh, in the same arrays, from higher lists that have no more edges than at first. */
  fill({ offsets: starts, neighbours: targets }: Lists): void {
    const { offsets, neighbours, edges } = this;
    offsets.fill(0);
    for (let edge = 0, end = starts[starts.length - 1]; edge < end; edge++) offsets[targets[edge] + 2]++;
    for (let v = 2; v < offsets.length; v++) offsets[v] += offsets[v - 1];
    for (let u = 0; u + 1 < starts.length; u++) {
      for (let edge = starts[u], end = starts[u + 1]; edge < end; edge++) {
        const arc = offsets[targets[edge] + 1]++;
        neighbours[arc] = u;
        edges[arc] = edge;
      }
    }
  }
}
