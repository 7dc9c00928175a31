/** What a shard knows of its ghosts between rounds: a copy that is seldom rewritten, and the falls since then. */
import type { Task } from '../../engine/contract.ts';
import { defineState } from '../../program/state.ts';
import { type Changes, countFallen, listFallen } from './changes.ts';
import { MOST_ESTIMATE, type Neighbourhood, ownedEdges } from './neighbourhood.ts';

/** Falls are read and written in every round, so past this share of the ghosts a new copy is cheaper. */
const MOST_FALLS = 1 / 8;

const savedCopy = defineState<{ values: Uint16Array }>('ktruss.ghostEstimates');
const savedFalls = defineState<Required<Changes>>('ktruss.ghostFalls');

export interface GhostEstimates {
  readonly copy: Uint16Array;
  readonly falls: Required<Changes>;
}

export async function restoreGhostEstimates(task: Task): Promise<GhostEstimates | undefined> {
  const [copy, falls] = await Promise.all([savedCopy.find(task), savedFalls.find(task)]);
  return copy && falls && { copy: copy.values, falls };
}

/** An estimate for every edge of the neighbourhood. Ghosts of which nothing is known have the highest there is. */
export function allEstimates(lists: Neighbourhood, owned: Uint16Array, ghosts?: GhostEstimates): Uint16Array {
  const [from, to] = ownedEdges(lists);
  const estimates = new Uint16Array(lists.neighbours.length);
  if (ghosts) {
    const { positions, values } = ghosts.falls;
    estimates.set(ghosts.copy);
    for (let i = 0; i < positions.length; i++) estimates[positions[i]] = values[i];
    estimates.copyWithin(to, from, ghosts.copy.length);
  } else estimates.fill(MOST_ESTIMATE);
  estimates.set(owned, from);
  return estimates;
}

/** The owned edges are `from` up to `to`, and none has an estimate above `highest`. */
export function saveGhostEstimates(
  task: Task,
  estimates: Uint16Array,
  [from, to]: readonly [number, number],
  highest: number,
  before?: GhostEstimates,
): void {
  const values = new Uint16Array(estimates.length - (to - from));
  values.set(estimates.subarray(0, from));
  values.set(estimates.subarray(to), from);
  const fallen = before ? countFallen(before.copy, values) : Infinity;
  if (before && fallen <= MOST_FALLS * values.length) {
    savedFalls.save(task, listFallen(before.copy, values, fallen));
    return;
  }
  // All ghosts above the owned edges are alike to them, and small numbers pack better.
  for (let ghost = 0; ghost < values.length; ghost++) if (values[ghost] > highest) values[ghost] = highest + 1;
  savedCopy.save(task, { values });
  savedFalls.save(task, listFallen(values, values, 0));
}
