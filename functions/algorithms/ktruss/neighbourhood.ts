/**
 * What a shard holds. It owns the edges from its vertices to their higher neighbours, and keeps as ghosts the edges
 * of other shards that share a triangle with one of its own. Triangles are never stored: they are found when needed.
 */
import type { Lists } from '../../graph/adjacency.ts';
import { defineState } from '../../program/state.ts';

/** Estimates take 16 bits. A truss beyond that would need 2^31 edges, nearly all of them in one neighbourhood. */
export const MOST_ESTIMATE = 0xffff;

/** Higher lists of local vertices, which keep their global order. An edge's local number is its place in the lists. */
export interface Neighbourhood extends Lists {
  /** The owned vertices are `first` up to `last`. */
  readonly first: number;
  readonly last: number;
}

/** The ghosts that shard s owns are `offsets[s]` up to `offsets[s + 1]`, at these positions among its edges. */
export interface Ghosts {
  readonly offsets: Int32Array;
  readonly positions: Int32Array;
}

export const savedLists = defineState<Neighbourhood>('ktruss.lists');
export const savedGhosts = defineState<Ghosts>('ktruss.ghosts');
/** Of the owned edges: their triangles, and the estimates of their truss numbers. */
export const savedSupport = defineState<{ values: Int32Array }>('support');
export const savedTruss = defineState<{ values: Uint16Array }>('truss');

export interface Size {
  readonly owned: number;
  readonly ghosts: number;
  readonly vertices: number;
}

/** The most that any step holds for a neighbourhood, on one thread. */
export function bytesOf({ owned, ghosts, vertices }: Size): number {
  return 36 * owned + 28 * ghosts + 40 * vertices;
}

/** The local numbers of the owned edges. */
export function ownedEdges({ offsets, first, last }: Neighbourhood): [from: number, to: number] {
  return [offsets[first], offsets[last]];
}

export function sizeOf(lists: Neighbourhood): Size {
  const [from, to] = ownedEdges(lists);
  return { owned: to - from, ghosts: lists.neighbours.length - (to - from), vertices: lists.offsets.length - 1 };
}

/** An edge in s triangles is in no truss above s + 2. */
export function boundOf(support: number): number {
  return Math.min(MOST_ESTIMATE, support + 2);
}
