/** The graph as it stands: the stored blocks, which never change, and the arcs that batches have set since. */
import type { Reader, Run } from '../../../engine/contract.ts';
import { sum } from '../../../engine/fold.ts';
import { concatenate, IntList, orderPairs, pick } from '../../../graph/arrays.ts';
import { type Cuts, planCuts } from '../../../graph/cuts.ts';
import type { Block, Graph, Range } from '../../../graph/graph.ts';
import { TREES_AT_ONCE } from '../forest.ts';
import { type Piece, piecesIn, positionsIn } from '../pieces.ts';

/** Arcs as seen from the vertex that they leave, or the one that they enter. */
export type Way = 'outward' | 'inward';

/** Sorted by vertex, then neighbour. A weight of Infinity deletes the arc. */
export interface ArcChanges {
  readonly vertices: Int32Array;
  readonly neighbours: Int32Array;
  readonly weights: Float64Array;
}

/** Pieces of `ArcChanges`. An undirected graph has only `outward`, which lists an edge at both ends. */
export type Changes = Readonly<Record<Way, readonly Piece[]>>;

export const NO_CHANGES: Changes = { outward: [], inward: [] };

export interface Network {
  /** Vertices that batches added are in blocks at the end, which have ids and no arcs. */
  readonly graph: Graph;
  readonly changes: Changes;
}

export const waysOf = (graph: Graph): Way[] => (graph.directed ? ['outward', 'inward'] : ['outward']);
export const entering = (graph: Graph): Way => (graph.directed ? 'inward' : 'outward');

export function pickChanges({ vertices, neighbours, weights }: ArcChanges, positions: Int32Array): ArcChanges {
  return {
    vertices: pick(vertices, positions),
    neighbours: pick(neighbours, positions),
    weights: pick(weights, positions),
  };
}

export function sliceChanges({ vertices, neighbours, weights }: ArcChanges, start: number, end: number): ArcChanges {
  return {
    vertices: vertices.subarray(start, end),
    neighbours: neighbours.subarray(start, end),
    weights: weights.subarray(start, end),
  };
}

/** The last word of the pieces on each arc of the range. */
export async function readChanges(reader: Reader, pieces: readonly Piece[], range: Range): Promise<ArcChanges> {
  const layers: ArcChanges[] = [];
  for await (const layer of reader.stream<ArcChanges>(piecesIn(pieces, range))) {
    layers.push(sliceChanges(layer, ...positionsIn(layer.vertices, range)));
  }
  const joined = <Name extends keyof ArcChanges>(name: Name, empty: ArcChanges[Name]): ArcChanges[Name] =>
    concatenate(
      layers.map((layer) => layer[name]),
      empty,
    );
  const vertices = joined('vertices', new Int32Array(0));
  const neighbours = joined('neighbours', new Int32Array(0));
  const all = { vertices, neighbours, weights: joined('weights', new Float64Array(0)) };
  if (layers.length <= 1) return all;
  const order = orderPairs(vertices, neighbours);
  const latest = new IntList();
  for (let i = 0; i < order.length; i++) {
    const at = order[i];
    const next = i + 1 < order.length ? order[i + 1] : -1;
    if (next < 0 || vertices[next] !== vertices[at] || neighbours[next] !== neighbours[at]) latest.push(at);
  }
  return pickChanges(all, latest.view());
}

/** A label, its entries in the queue, its flags, and the copy that is saved. */
const BYTES_PER_LABEL = 64;
const BYTES_PER_OFFER = 20;
const BYTES_PER_BLOCK_VERTEX = 16;
/** While layers are being merged. */
const BYTES_PER_CHANGE = 56;

/** Shards that can each hold their arcs, and the labels and offers of as many of the trees as grow at once. */
export function planNetwork(run: Pick<Run, 'settings' | 'spread'>, { graph, changes }: Network, sources: number): Cuts {
  const trees = Math.min(sources, TREES_AT_ONCE);
  const pieces = [...changes.outward, ...changes.inward];
  const ways = pieces.length > 0 ? waysOf(graph).length : 1;
  const bytesPerArc = ways * (4 + (graph.columns.least ?? 4));
  const bytesPerVertex = ways * BYTES_PER_BLOCK_VERTEX + trees * BYTES_PER_LABEL;
  const share = (piece: Piece, { from, to }: Block): number =>
    (piece.count * (Math.min(to, piece.to) - Math.max(from, piece.from))) / (piece.to - piece.from);
  const blocks = graph.blocks.map((block) => {
    const changed = sum(piecesIn(pieces, block).map((piece) => share(piece, block)));
    return { ...block, lower: block.lower + (changed * BYTES_PER_CHANGE) / bytesPerArc };
  });
  const work = ({ from, to, lower, higher }: Block): number =>
    (lower + higher) * bytesPerArc + (to - from) * bytesPerVertex;
  const bytesPerGhost = trees * BYTES_PER_OFFER;
  // The shards that a graph was placed for keep a repair local.
  return planCuts(
    run,
    { ...graph, blocks },
    { bytesPerArc, bytesPerVertex, bytesPerGhost, work: graph.placement ? undefined : work },
  );
}
