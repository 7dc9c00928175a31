/** For work that touches few vertices at a time, or holds more about a vertex than a field can. */
import type { NumberArray } from '../engine/bundle.ts';
import type { Task } from '../engine/contract.ts';
import type { Lists } from '../graph/adjacency.ts';
import { IntList, offsetsOf, shifted } from '../graph/arrays.ts';
import { takeRows } from './fields.ts';
import { type Columns, defineChannel, type Letter, type Rows, type Sender } from './scatter.ts';
import type { Border, LocalVertices } from './shard.ts';
import { defineState } from './state.ts';

/** Rows about vertices, from their owner to every shard that has them as ghosts. Keys are local numbers at both ends. */
export interface Announcement<C> {
  /** The keys are owned vertices, in any order and as often as needed. Rows keep their order. */
  announce(from: Sender, border: Border, rows: Rows<C>): void;
  /** This announcement's messages among those given. Their keys are ghosts. */
  pick(mail: readonly Letter[], border: Border): Rows<C>[];
}

export function defineAnnouncement<C extends Columns<C>>(name: string): Announcement<C> {
  const channel = defineChannel<C>(name);
  return {
    announce(from, border, { keys, ...columns }): void {
      for (const [shard, { rows, positions }] of audiencesOf(border, keys).entries()) {
        if (rows.length === 0) continue;
        const theirs = Object.entries(columns as Record<string, NumberArray>).map(([name, column]) => [
          name,
          takeRows(column, rows.view(), column.length / keys.length),
        ]);
        channel.send(from, shard, { ...Object.fromEntries(theirs), keys: positions.view() });
      }
    },
    pick: (mail, { ghostCuts }) =>
      channel.pick(mail).map((rows) => ({ ...rows, keys: shifted(rows.keys, ghostCuts[rows.sender]) })),
  };
}

/** For each shard, which of the keys are its ghosts, and their positions in our border with it. */
function audiencesOf(
  { border, borderCuts, ghostCuts }: Border,
  keys: Int32Array,
): Record<'rows' | 'positions', IntList>[] {
  const audiences = Array.from(borderCuts.subarray(1), () => ({ rows: new IntList(), positions: new IntList() }));
  if (border.length === 0) return audiences;
  const counts = new Int32Array(ghostCuts[0]);
  for (let at = 0; at < border.length; at++) counts[border[at]]++;
  const offsets = offsetsOf(counts);
  const [shards, positions] = [new Int32Array(border.length), new Int32Array(border.length)];
  for (let shard = 0; shard < audiences.length; shard++) {
    for (let at = borderCuts[shard]; at < borderCuts[shard + 1]; at++) {
      const entry = offsets[border[at]] + --counts[border[at]];
      shards[entry] = shard;
      positions[entry] = at - borderCuts[shard];
    }
  }
  for (let row = 0; row < keys.length; row++) {
    for (let entry = offsets[keys[row]], end = offsets[keys[row] + 1]; entry < end; entry++) {
      audiences[shards[entry]].rows.push(row);
      audiences[shards[entry]].positions.push(positions[entry]);
    }
  }
  return audiences;
}

const savedGhostLists = defineState<Lists>('shard.ghost-lists');

/** List i holds the owned vertices that list ghost `owned + i`. A chain builds them once, so its lists must not change. */
export async function openGhostLists(task: Task, shard: LocalVertices, lists: Lists): Promise<Lists> {
  const saved = await savedGhostLists.find(task);
  if (saved) return saved;
  const built = ghostListsOf(shard, lists);
  if (shard.size > shard.owned) savedGhostLists.save(task, built);
  return built;
}

function ghostListsOf({ owned, size }: LocalVertices, { offsets, neighbours }: Lists): Lists {
  const counts = new Int32Array(size - owned);
  for (let arc = 0; size > owned && arc < neighbours.length; arc++)
    if (neighbours[arc] >= owned) counts[neighbours[arc] - owned]++;
  const starts = offsetsOf(counts);
  const next = starts.slice();
  const listers = new Int32Array(starts[counts.length]);
  for (let v = 0; size > owned && v < owned; v++) {
    for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++)
      if (neighbours[arc] >= owned) listers[next[neighbours[arc] - owned]++] = v;
  }
  return { offsets: starts, neighbours: listers };
}
