import type { Reader } from '../engine/contract.ts';
import { type Adjacency, type Lists, loadAdjacency } from './adjacency.ts';
import type { Graph, Range, Side } from './graph.ts';
import { VertexSet } from './vertex-set.ts';

/**
 * The vertices that a shard touches: those it owns, and their neighbours elsewhere, its ghosts. They have local
 * numbers, in the same order as their global ones, so that a worker's arrays grow with its shard and not the graph.
 */
export interface LocalVertices {
  /** The global number of each. `set.rank` goes the other way. */
  readonly vertices: Int32Array;
  readonly set: VertexSet;
  /** The owned vertices have local numbers `first` up to `last`. */
  readonly first: number;
  readonly last: number;
}

/** List i belongs to local vertex `first + i`, and holds local numbers. */
export interface Shard extends LocalVertices, Lists {}

/** Renumbers the neighbours in place. */
export function localize(graph: Pick<Graph, 'vertices'>, { from, to, offsets, neighbours }: Adjacency): Shard {
  const set = new VertexSet(graph.vertices).addRange(from, to);
  const hasGhosts = to - from < graph.vertices;
  if (hasGhosts) set.addAll(neighbours);
  const vertices = set.seal();
  if (hasGhosts) set.rankAll(neighbours);
  const first = from < to ? set.rank(from) : 0;
  return { vertices, set, first, last: first + to - from, offsets, neighbours };
}

export async function loadShard(
  reader: Reader,
  graph: Graph,
  range: Range,
  side: Side | 'both' = 'both',
): Promise<Shard> {
  return localize(graph, await loadAdjacency(reader, graph, range, side));
}

/** A key for `Task.cached`. */
export const shardKey = (form: string, graph: Graph, { from, to }: Range): string =>
  `${form} ${graph.parts[0]} ${from}-${to}`;
