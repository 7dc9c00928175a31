/**
 * Ways to shrink the graph that keep who reaches whom among the vertices that stay. A vertex is dropped, or is merged
 * into a target that is not itself merged in the same phase.
 */
import type { Lists } from '../../../graph/adjacency.ts';
import { countsOf, IntList } from '../../../graph/arrays.ts';
import { mix } from '../../../graph/random.ts';
import { GONE, type Piece } from './piece.ts';

/** Whether a merged vertex is in its target's component: surely, or if one of its heads is, or one of its tails. */
export const [SURELY, IF_HEAD, IF_TAIL] = [0, 1, 2];

/** By position in the piece. */
export interface Merges {
  /** The vertex itself, its target, or `GONE`. */
  readonly names: Int32Array;
  readonly conditions: Uint8Array;
}

export const noMerges = ({ vertices }: Piece): Merges => ({
  names: vertices.slice(),
  conditions: new Uint8Array(vertices.length),
});

/** Drops owned vertices that have no arc in or no arc out, until none is left. */
export function trim(piece: Piece, { names }: Merges): void {
  const { from, to } = piece.owned;
  for (const [counted, onward] of [
    [piece.in, piece.out],
    [piece.out, piece.in],
  ]) {
    const degrees = countsOf(counted.offsets);
    const dropped = new IntList();
    for (let v = from; v < to; v++) if (degrees[v] === 0) dropped.push(v);
    for (let i = 0; i < dropped.length; i++) {
      const v = dropped.values[i];
      names[v] = GONE;
      for (let arc = onward.offsets[v], end = onward.offsets[v + 1]; arc < end; arc++) {
        const w = onward.neighbours[arc];
        if (--degrees[w] === 0 && w >= from && w < to) dropped.push(w);
      }
    }
  }
}

/**
 * Merges a vertex into a neighbour that it has arcs to and from, or into its only tail or only head. A coin says which
 * vertices may be targets, as in the random mating of Miller and Reif (1985), so a chain loses a quarter in each phase.
 */
export function mergeChains(piece: Piece, { names, conditions }: Merges, phase: number): void {
  const { vertices, owned } = piece;
  const salt = mix(phase + 1);
  const isTarget = (v: number): boolean => v >= 0 && mix(vertices[v] ^ salt) < 0;
  const only = ({ offsets, neighbours }: Lists, v: number): number =>
    offsets[v + 1] - offsets[v] === 1 ? neighbours[offsets[v]] : -1;
  for (let v = owned.from; v < owned.to; v++) {
    if (names[v] === GONE || isTarget(v)) continue;
    const targets = [mutualNeighbour(piece, v, isTarget), only(piece.in, v), only(piece.out, v)];
    const condition = targets.findIndex(isTarget);
    if (condition < 0) continue;
    names[v] = vertices[targets[condition]];
    conditions[v] = condition;
  }
}

/** The highest that passes the test, or -1. */
function mutualNeighbour({ out, in: into }: Piece, v: number, test: (w: number) => boolean): number {
  for (let i = out.offsets[v + 1] - 1, j = into.offsets[v + 1] - 1; i >= out.offsets[v] && j >= into.offsets[v]; ) {
    const [head, tail] = [out.neighbours[i], into.neighbours[j]];
    if (head === tail && test(head)) return head;
    if (head >= tail) i--;
    else j--;
  }
  return -1;
}
