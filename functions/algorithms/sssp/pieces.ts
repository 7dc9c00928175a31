import type { Ref } from '../../engine/contract.ts';
import { lowerBound } from '../../graph/arrays.ts';
import type { Range } from '../../graph/graph.ts';

/**
 * A stored section that holds `count` entries about the vertices of a range. In a list of pieces a later entry
 * replaces an earlier one. Pieces need not line up with shards, so each update may cut its own.
 */
export interface Piece extends Ref, Range {
  readonly count: number;
}

export function piecesIn(pieces: readonly Piece[], { from, to }: Range): Piece[] {
  return pieces.filter((piece) => piece.from < to && from < piece.to);
}

/** The positions of the sorted vertices that are in the range. */
export function positionsIn(sorted: Int32Array, { from, to }: Range): [start: number, end: number] {
  return [lowerBound(sorted, from), lowerBound(sorted, to)];
}
