/** How AWS turns a run's work into billed units. The meter, the cost model and the stack all follow these. */
import { dealLanes, MAX_INLINE_TASKS } from './lanes.ts';
import { MB, MB_PER_VCPU } from './memory.ts';

/** Of one Lambda environment. */
export const LAMBDA_BYTES_PER_SECOND = 78e6;
/** Every account allows a function this much, and the start function has it. */
export const SMALL_FUNCTION_MB = 512;

/** Reduce has a whole core, unless the workers have less: the account may allow no more than they have. */
export function reduceMemoryMb(workerMemoryMb: number): number {
  return Math.min(MB_PER_VCPU, Math.max(SMALL_FUNCTION_MB, workerMemoryMb));
}

export const PART_BYTES = 8 * MB;
/** A larger object goes up in parts, four at a time. That bounds the copy of it in memory, and takes two more waits. */
export const MOST_WHOLE_BYTES = 4 * PART_BYTES;
const MOST_PARTS = 10_000;

export const partBytesFor = (objectBytes: number): number => Math.max(PART_BYTES, Math.ceil(objectBytes / MOST_PARTS));

/** Starting a multipart upload, each part and completing it are each billed as a PUT. */
export function putsFor(objectBytes: number): number {
  return objectBytes <= MOST_WHOLE_BYTES ? 1 : 2 + Math.ceil(objectBytes / partBytesFor(objectBytes));
}

/** How the machines in statemachines/ ran a superstep. */
export interface Route {
  readonly map: 'none' | 'inline' | 'distributed' | 'sql';
  /** It was the first of a child execution. */
  readonly opensChild: boolean;
  readonly concurrency: number;
  /** The most that a lane may run at once, if the stack has lowered that. */
  readonly laneWidth?: number;
}

/** The route on a stack with the default settings, leaving out its rare hand-overs. */
export function usualRoute(tasks: number, concurrency = tasks, worker?: 'sql'): Route {
  const map = tasks === 0 ? 'none' : (worker ?? (tasks <= MAX_INLINE_TASKS ? 'inline' : 'distributed'));
  return { map, opensChild: tasks === 0, concurrency };
}

/** A transition is billed for each state entered, and one more for each execution. These are the run machine's own. */
const RUN_TRANSITIONS = 6;
/** The run machine's call and its Choice; the child itself, its last Choice and its end. */
const CHILD_TRANSITIONS = 5;
/** Its execution and its Map. */
const LANE_TRANSITIONS = 2;

/** A superstep's transitions, besides the one of each task. The superstep without tasks pays for the run's own. */
export function transitionsAround(tasks: number, { map, opensChild, concurrency, laneWidth }: Route): number {
  const choiceAndReduce = 2;
  const lanes = map === 'distributed' ? dealLanes(tasks, concurrency, laneWidth).length : 0;
  const ofMap = { none: RUN_TRANSITIONS, sql: 0, inline: 1, distributed: 1 + lanes * LANE_TRANSITIONS }[map];
  return choiceAndReduce + ofMap + (opensChild ? CHILD_TRANSITIONS : 0);
}
