import type { Bundle, Outcome, Saved, Task } from '../engine/contract.ts';

/** Something that a task saves for its later supersteps. The name and the type are given once, here. */
export interface State<T extends Bundle> {
  save(task: Task, value: T): void;
  /** Undefined if this task has saved none in its chain. */
  find(task: Task): Promise<T | undefined>;
  /** For a step that always follows one that saved it. */
  restore(task: Task): Promise<T>;
  /** Where every task's copy is, for other tasks to read. */
  savedIn(outcome: Outcome): Saved;
}

export function defineState<T extends Bundle>(name: string): State<T> {
  return {
    save: (task, value) => task.save(name, value),
    find: (task) => task.restore<T>(name),
    async restore(task): Promise<T> {
      const value = await task.restore<T>(name);
      if (!value) throw new Error(`task ${task.index} saved no ${name}`);
      return value;
    },
    savedIn: (outcome) => outcome.saved(name),
  };
}
