/**
 * Keeps every ghost's values current, for analyses in which all vertices change in every superstep. A shard's ghosts
 * from one owner are exactly that owner's vertices with a neighbour in the shard, and both list them in the same order,
 * so messages hold values and no vertices.
 */
import type { NumberArray } from '../engine/bundle.ts';
import type { Task } from '../engine/contract.ts';
import { arrayLike, concatenate, IntList, lowerBound, offsetsOf } from './arrays.ts';
import { type Cuts, shardCount } from './cuts.ts';
import type { Shard } from './shard.ts';

/** Flat, so that it can be saved with a shard. */
export interface Halo {
  /** Where each shard's vertices start among the local ones. */
  readonly localCuts: Int32Array;
  /** The owned vertices that shard s has as ghosts are `border[borderCuts[s]]` up to `border[borderCuts[s + 1]]`. */
  readonly border: Int32Array;
  readonly borderCuts: Int32Array;
}

/** The shard must have both sides of its lists. */
export function haloOf({ vertices, first, last, offsets, neighbours }: Omit<Shard, 'set'>, cuts: Cuts): Halo {
  const localCuts = Int32Array.from(cuts, (cut) => lowerBound(vertices, cut));
  const borders = Array.from({ length: shardCount(cuts) }, () => new IntList());
  for (let v = first; v < last && vertices.length > last - first; v++) {
    for (let arc = offsets[v - first], end = offsets[v - first + 1], owner = 0; arc < end; ) {
      while (localCuts[owner + 1] <= neighbours[arc]) owner++;
      if (localCuts[owner] !== first) borders[owner].push(v);
      while (arc < end && neighbours[arc] < localCuts[owner + 1]) arc++;
    }
  }
  const lists = borders.map((border) => border.view());
  const borderCuts = offsetsOf(Int32Array.from(lists, (list) => list.length));
  return { localCuts, border: concatenate(lists, new Int32Array(0)), borderCuts };
}

/** `values` has `width` values for each local vertex. Sends the owned ones to the shards that need them. */
export function sendHalo(task: Task, { border, borderCuts }: Halo, values: NumberArray, width = 1): void {
  for (let shard = 0; shard + 1 < borderCuts.length; shard++) {
    const theirs = border.subarray(borderCuts[shard], borderCuts[shard + 1]);
    if (theirs.length === 0) continue;
    const halo = arrayLike(values, theirs.length * width);
    for (let i = 0, at = 0; i < theirs.length; i++) {
      for (let from = theirs[i] * width, end = from + width; from < end; from++) halo[at++] = values[from];
    }
    task.send(shard, { halo });
  }
}

/** Writes a message of `sendHalo` to the ghosts' places in `values`. */
export function applyHalo(
  { localCuts }: Halo,
  message: { sender: number; halo: NumberArray },
  values: NumberArray,
  width = 1,
): void {
  values.set(message.halo, localCuts[message.sender] * width);
}

/** For a superstep whose only messages are those of `sendHalo`. */
export async function receiveHalo(task: Task, halo: Halo, values: NumberArray, width = 1): Promise<void> {
  for await (const message of task.inbox<{ halo: NumberArray }>()) applyHalo(halo, message, values, width);
}
