/**
 * A shard whose lists have been narrowed forgets the ghosts that none of them holds, which would outweigh its arcs. It
 * tells their owners, who take them out of their borders in the next round. News that crosses that letter is still by
 * the old border.
 */
import { concatenate, inverted, lowerBound, offsetsOf, pick, shifted } from '../graph/arrays.ts';
import { type Arcs, countMarked, listMarked, markAll } from './lists.ts';

/** Shedding less than this share of the ghosts does not pay for the copy. */
const LEAST_SHED = 0.25;

interface Ghosts {
  readonly owned: number;
  readonly size: number;
  readonly vertices: Int32Array;
  readonly ghostCuts: Int32Array;
}

export interface Shed {
  readonly outline: Ghosts;
  readonly lists: Arcs[];
  /** The former numbers of the local vertices that stay. */
  readonly kept: Int32Array;
  /** For each ghost that stays, its position in its owner's border as that was. */
  readonly positions: Int32Array;
}

/**
 * Undefined if too few are idle. To tell an owner would wake it, so one that is not among the `told` loses either all
 * its ghosts here, whereupon its news is ignored, or none.
 */
export function withoutIdleGhosts(before: Ghosts, lists: readonly Arcs[], told: ReadonlySet<number>): Shed | undefined {
  const { owned, size } = before;
  const isHeld = new Uint8Array(size).fill(1, 0, owned);
  for (const { neighbours } of lists) markAll(isHeld, neighbours);
  for (let owner = 0; owner + 1 < before.ghostCuts.length; owner++) {
    const theirs = isHeld.subarray(before.ghostCuts[owner], before.ghostCuts[owner + 1]);
    if (!told.has(owner) && theirs.includes(1)) theirs.fill(1);
  }
  if (size - countMarked(isHeld, 1) <= LEAST_SHED * (size - owned)) return undefined;

  const kept = listMarked(isHeld);
  const renumbered = inverted(kept, size);
  const ghostCuts = before.ghostCuts.map((cut) => lowerBound(kept, cut));
  const parts = Array.from(ghostCuts.subarray(1), (end, owner) =>
    shifted(kept.subarray(ghostCuts[owner], end), -before.ghostCuts[owner]),
  );
  const positions = concatenate(parts, new Int32Array(0));
  const vertices = before.vertices.length > 0 ? pick(before.vertices, kept) : before.vertices;
  return {
    kept,
    positions,
    outline: { owned, size: kept.length, vertices, ghostCuts },
    lists: lists.map((list) => ({ ...list, neighbours: pick(renumbered, list.neighbours) })),
  };
}

type Borders = Readonly<Record<'border' | 'borderCuts', Int32Array>>;

/** `wanted` has, for some shards, the positions that stay in the border with it. */
export function narrowedBorder({ border, borderCuts }: Borders, wanted: ReadonlyMap<number, Int32Array>): Borders {
  const parts = Array.from(borderCuts.subarray(1), (end, shard) => {
    const [part, positions] = [border.subarray(borderCuts[shard], end), wanted.get(shard)];
    return positions ? pick(part, positions) : part;
  });
  const lengths = Int32Array.from(parts, (part) => part.length);
  return { border: concatenate(parts, new Int32Array(0)), borderCuts: offsetsOf(lengths) };
}
