/**
 * What a shard holds. It owns the edges from its vertices to their higher neighbours, and keeps as ghosts the edges
 * of other shards that share a triangle with one of its own. Triangles are never stored: they are found when needed.
 */
import { type Saved, savedBy, type Task } from '../../engine/contract.ts';
import type { Lists } from '../../graph/adjacency.ts';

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

export interface Size {
  readonly owned: number;
  readonly ghosts: number;
  readonly vertices: number;
}

/** The most that any step holds for a neighbourhood. */
export function bytesOf({ owned, ghosts, vertices }: Size): number {
  return 36 * owned + 28 * ghosts + 40 * vertices;
}

/** The local numbers of the owned edges. */
export function ownedEdges({ offsets, first, last }: Neighbourhood): [from: number, to: number] {
  return [offsets[first], offsets[last]];
}

/** An edge in s triangles is in no truss above s + 2. */
export function boundOf(support: number): number {
  return Math.min(MOST_ESTIMATE, support + 2);
}

/**
 * Lowers the estimate of each ghost that one of the `owners` has to the one that its owner saved, and says how many fell.
 * A value of `ceiling` or more is passed over.
 */
export async function refreshGhosts(
  task: Task,
  key: string,
  truss: Saved,
  owners: readonly number[],
  estimates: Uint16Array,
  ceiling: number,
): Promise<number> {
  const { offsets, positions } = await task.read<Ghosts>({ key, section: 'ghosts' });
  const lower = (values: Uint16Array, owner: number): number => {
    // The owned edges lie between the ghosts of lower shards and those of higher ones.
    const held = estimates.subarray(owner > task.index ? estimates.length - positions.length : 0);
    let count = 0;
    for (let ghost = offsets[owner], end = offsets[owner + 1]; ghost < end; ghost++) {
      const value = values[positions[ghost]];
      if (value >= held[ghost] || value >= ceiling) continue;
      held[ghost] = value;
      count++;
    }
    return count;
  };
  const sources = owners.filter((owner) => offsets[owner] < offsets[owner + 1]);
  let fallen = 0;
  let next = 0;
  for await (const { values } of task.stream<{ values: Uint16Array }>(sources.map((owner) => savedBy(truss, owner)))) {
    fallen += lower(values, sources[next++]);
  }
  return fallen;
}
