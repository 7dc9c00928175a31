/** Decides how many tasks a piece of work gets. */
import type { Run } from './contract.ts';
import { shareMemory } from './memory.ts';

/** Plans list their tasks, and every task may write to every other, so costs grow with the square of this. */
export const MOST_TASKS = 1000;
/** With less work than this, a task costs more to start than it saves. */
const LEAST_TASK_SECONDS = 0.03;
/** Estimates are rough, so plans leave this much of a task's memory unspoken for. */
const HEADROOM = 0.15;

export interface Demand {
  /** Bytes that the fullest task would hold if the work were cut into that many. */
  bytes(tasks: number): number;
  /** Rough seconds of work on one core. Give it only when the work divides well: it then spreads over idle workers. */
  readonly seconds?: number;
}

/** What a task may hold, as `Task.memory` will say. */
export function taskMemory(run: Pick<Run, 'settings'>): number {
  return shareMemory(run.settings.workerMemoryMb).task;
}

/** The fewest tasks that fit memory and keep the workers busy, but at least `least`. */
export function planTasks(run: Pick<Run, 'settings' | 'spread'>, demand: Demand, least = 1): number {
  const { concurrency } = run.settings;
  const room = taskMemory(run) * (1 - HEADROOM);
  const worthwhile = Math.floor(Math.sqrt((demand.seconds ?? 0) / LEAST_TASK_SECONDS));
  let tasks = Math.max(least, Math.min(concurrency, worthwhile));
  while (tasks < MOST_TASKS && demand.bytes(tasks) > room) tasks = Math.ceil(tasks * 1.1);
  // A last wave that is only partly full takes as long as a full one.
  if (tasks > Math.max(least, concurrency)) tasks = Math.ceil(tasks / concurrency) * concurrency;
  return Math.min(MOST_TASKS, tasks * run.spread);
}

/** As `planTasks`, but `--shards` decides when it was given. */
export function planShards(run: Pick<Run, 'settings' | 'spread'>, demand: Demand): number {
  const { shards } = run.settings;
  return shards === undefined ? planTasks(run, demand) : Math.min(MOST_TASKS, shards * run.spread);
}
