/**
 * A wedge is a *centre* with two of the neighbours on its list: a *middle* vertex and a later, *high* one. An edge
 * from middle to high closes it into a triangle. The wedges of one centre and one middle are a *fan*, whose highs are
 * simply the rest of the centre's list.
 */
import type { Shard } from '../../graph/shard.ts';

/** A shard's wedges, by middle vertex, in local numbers. */
export interface Wedges extends Shard {
  /** The fans of middle v are `fanOffsets[v]` up to `fanOffsets[v + 1]`. */
  readonly fanOffsets: Int32Array;
  /** Two numbers a fan: which list it is from, and where in `neighbours` its highs start. */
  readonly fans: Int32Array;
}

/** Bytes that `Wedges` and the counts beside them take for each arc of the lists, each fan, and each local vertex. */
export const LIST_BYTES = 4;
export const FAN_BYTES = 8;
export const VERTEX_BYTES = 40;
/** Where every arc starts a fan. */
export const ARC_BYTES = LIST_BYTES + FAN_BYTES;

export const wedgeBytes = (arcs: number, fans: number, vertices: number): number =>
  LIST_BYTES * arcs + FAN_BYTES * fans + VERTEX_BYTES * vertices;

/** Only of middles below the local vertex `limit`. `reserve` is told the number of fans before they take memory. */
export function indexWedges(shard: Shard, reserve: (fans: number) => void, limit = shard.vertices.length): Wedges {
  const { offsets, neighbours } = shard;
  const [lists, size] = [offsets.length - 1, shard.vertices.length];
  const starts = new Int32Array(size + 2);
  for (let list = 0; list < lists; list++) {
    for (let arc = offsets[list], last = offsets[list + 1] - 1; arc < last && neighbours[arc] < limit; arc++) {
      starts[neighbours[arc] + 2]++;
    }
  }
  for (let v = 0; v < size; v++) starts[v + 2] += starts[v + 1];
  reserve(starts[size + 1]);
  const fans = new Int32Array(2 * starts[size + 1]);
  for (let list = 0; list < lists; list++) {
    for (let arc = offsets[list], last = offsets[list + 1] - 1; arc < last && neighbours[arc] < limit; arc++) {
      const at = 2 * starts[neighbours[arc] + 1]++;
      fans[at] = list;
      fans[at + 1] = arc + 1;
    }
  }
  return { ...shard, fanOffsets: starts.subarray(0, size + 1), fans };
}
