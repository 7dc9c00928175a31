/**
 * How shards tell each other of estimates that fell. An owner saves its changes once, and each shard that has ghosts
 * of it picks out its own. This is no field of the layer: the values belong to edges, and an owner does not know who
 * holds them as ghosts. To list that would take it as much memory as all those shards' ghosts together.
 */
import { type Saved, savedBy, type Task } from '../../engine/contract.ts';
import { defineState } from '../../program/state.ts';
import { type Changes, countFallen, listFallen } from './changes.ts';
import { type Ghosts, MOST_ESTIMATE, savedTruss } from './neighbourhood.ts';

/** Past this share of the edges, positions take more bytes than they save. */
const MOST_LISTED = 0.4;

export const savedNews = defineState<Changes>('ktruss.news');

/** A shard whose estimates fell, and the least that one fell to. */
export type Fall = readonly [shard: number, lowest: number];

export interface News {
  readonly changes: Saved;
  readonly falls: readonly Fall[];
  /** Each shard's highest estimate. A ghost that is no lower than that changes nothing there. */
  readonly highest: readonly number[];
}

/** The other shards whose news could lower one of this shard's estimates. */
export function sourcesFor(shard: number, { falls, highest }: Omit<News, 'changes'>): number[] {
  return falls.filter(([owner, lowest]) => owner !== shard && lowest < highest[shard]).map(([owner]) => owner);
}

/** Lowers the estimates of the ghosts at `wanted`, and says how many fell. */
function lowerGhosts(held: Uint16Array, wanted: Int32Array, { positions, values }: Changes, ceiling: number): number {
  let fallen = 0;
  for (let ghost = 0, at = 0; ghost < wanted.length; ghost++) {
    if (positions) {
      while (at < positions.length && positions[at] < wanted[ghost]) at++;
      if (at === positions.length) break;
      if (positions[at] > wanted[ghost]) continue;
    } else at = wanted[ghost];
    if (values[at] >= held[ghost] || values[at] >= ceiling) continue;
    held[ghost] = values[at];
    fallen++;
  }
  return fallen;
}

/** Lowers the ghosts among a neighbourhood's estimates to their owners' values, and says how many fell. */
export async function readNews(task: Task, news: News, ghosts: Ghosts, estimates: Uint16Array): Promise<number> {
  const { offsets, positions } = ghosts;
  const owners = sourcesFor(task.index, news).filter((owner) => offsets[owner] < offsets[owner + 1]);
  let fallen = 0;
  let next = 0;
  for await (const changes of task.stream<Changes>(owners.map((owner) => savedBy(news.changes, owner)))) {
    const owner = owners[next++];
    // The owned edges lie between the ghosts of lower shards and those of higher ones.
    const held = estimates.subarray(offsets[owner] + (owner > task.index ? estimates.length - positions.length : 0));
    const wanted = positions.subarray(offsets[owner], offsets[owner + 1]);
    fallen += lowerGhosts(held, wanted, changes, news.highest[task.index]);
  }
  return fallen;
}

export interface Published {
  readonly changed: number;
  /** The least estimate that changed, and the highest of all. */
  readonly lowest: number;
  readonly highest: number;
}

/** Saves the owned edges' estimates if any fell, and news of those if the shard has ghosts, and so is held as one. */
export function publish(task: Task, before: Uint16Array, values: Uint16Array, hasGhosts: boolean): Published {
  let [lowest, highest] = [MOST_ESTIMATE, 0];
  for (let edge = 0; edge < values.length; edge++) {
    if (values[edge] < before[edge] && values[edge] < lowest) lowest = values[edge];
    if (values[edge] > highest) highest = values[edge];
  }
  const changed = countFallen(before, values);
  if (changed > 0) savedTruss.save(task, { values });
  if (changed > 0 && hasGhosts) {
    savedNews.save(task, changed > MOST_LISTED * values.length ? { values } : listFallen(before, values, changed));
  }
  return { changed, lowest, highest };
}
