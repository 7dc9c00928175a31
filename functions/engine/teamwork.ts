/** How a task decides on threads that each need scratch memory. */
import type { Task } from './contract.ts';

/** Shorter work gains too little to pay for a helper's start and its memory. */
const LEAST_SECONDS = 0.2;

export interface Teamwork {
  /** About what the work would take on one core. */
  readonly seconds: number;
  /** All that the task would hold with one thread, and what each further thread adds. */
  readonly held: number;
  readonly bytesPerHelper: number;
}

/**
 * Reserves memory for the work, and says for how many threads to lay out scratch. With more than one, the arena must be
 * shared. Helpers whose scratch does not fit are done without, so they never cost a restart on more shards.
 */
export function reserveThreads(task: Task, { seconds, held, bytesPerHelper }: Teamwork): number {
  const bytes = (threads: number): number => held + (threads - 1) * bytesPerHelper;
  const threads = seconds >= LEAST_SECONDS && bytes(task.threads) <= task.memory ? task.threads : 1;
  task.reserve(bytes(threads));
  return threads;
}
