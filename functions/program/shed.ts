/** A shard whose lists have been narrowed forgets the ghosts that none of them holds, which would outweigh its arcs. */
import { lowerBound, pick } from '../graph/arrays.ts';
import { type Arcs, countMarked, listMarked } from './lists.ts';

/** Shedding less than this share of the ghosts does not pay for the copy. */
const LEAST_SHED = 0.25;

interface Ghosts {
  readonly owned: number;
  readonly size: number;
  readonly vertices: Int32Array;
  readonly ghostCuts: Int32Array;
  readonly positions?: Int32Array;
}

export interface Shed {
  readonly outline: Ghosts;
  readonly lists: Arcs[];
  /** The former numbers of the local vertices that stay. */
  readonly kept: Int32Array;
}

/** Undefined if too few are idle. Owners are not told: they go on naming a ghost by its position in their border. */
export function withoutIdleGhosts(before: Ghosts, lists: readonly Arcs[]): Shed | undefined {
  const { owned, size } = before;
  const isHeld = new Uint8Array(size).fill(1, 0, owned);
  for (const { neighbours } of lists) for (let arc = 0; arc < neighbours.length; arc++) isHeld[neighbours[arc]] = 1;
  if (size - countMarked(isHeld, 1) <= LEAST_SHED * (size - owned)) return undefined;

  const kept = listMarked(isHeld);
  const renumbered = new Int32Array(size);
  for (let v = 0; v < kept.length; v++) renumbered[kept[v]] = v;
  const ghostCuts = before.ghostCuts.map((cut) => lowerBound(kept, cut));
  const positions = new Int32Array(kept.length - owned);
  for (let owner = 0; owner + 1 < ghostCuts.length; owner++) {
    for (let v = ghostCuts[owner], first = before.ghostCuts[owner]; v < ghostCuts[owner + 1]; v++)
      positions[v - owned] = before.positions ? before.positions[kept[v] - owned] : kept[v] - first;
  }
  return {
    kept,
    outline: { owned, size: kept.length, vertices: pick(before.vertices, kept), ghostCuts, positions },
    lists: lists.map((list) => ({ ...list, neighbours: pick(renumbered, list.neighbours) })),
  };
}
