import type { Task } from '../../engine/contract.ts';

/** Takes the work just done, in arcs, and says whether to stop. */
export type Pace = (work: number) => boolean;

/** Looks at the clock once for each `stride` of work, so that a task gets that far however little time it has. */
export function paceOf(task: Pick<Task, 'shouldYield'>, stride: number): Pace {
  let done = 0;
  return (work) => {
    done += work;
    if (done <= stride) return false;
    done = 0;
    return task.shouldYield();
  };
}
