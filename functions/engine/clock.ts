/**
 * The model of time on AWS, from its published figures. None has been measured there. The planner and `graphstep plan`
 * apply it to estimates, and a cold run to what its tasks counted.
 */
import { LAMBDA_BYTES_PER_SECOND } from './billing.ts';
import { dealLanes, MAX_INLINE_TASKS } from './lanes.ts';
import { MB_PER_VCPU } from './memory.ts';

export const AWS = {
  /** S3 gives 100 to 200 ms. */
  firstByteSeconds: 0.15,
  bytesPerSecond: LAMBDA_BYTES_PER_SECOND,
  mbPerVcpu: MB_PER_VCPU,
  /** A guess at what a state transition and an invocation add. */
  transitionSeconds: 0.05,
  /** Of one S3 prefix. */
  getsPerSecond: 5500,
  /** Standard children of a Distributed Map. */
  startsPerSecond: 100,
} as const;

/** The Choice, the Map and the reduce, and one for a share of the hand-overs between executions. */
const TRANSITIONS_AROUND = 4;

/** What one invocation does. */
export interface Effort {
  /** Rounds of requests that follow one another, each of which waits for S3's first byte. */
  readonly waits: number;
  /** Read and written. */
  readonly bytes: number;
  readonly processorSeconds: number;
  /** The part of those that helper threads bore. */
  readonly helperSeconds?: number;
}

/** Waiting, moving bytes and computing are taken not to overlap. Threads gain only from the vCPUs that the memory buys. */
export function secondsOf({ waits, bytes, processorSeconds, helperSeconds = 0 }: Effort, memoryMb: number): number {
  const computing = Math.max(processorSeconds - helperSeconds, processorSeconds / (memoryMb / AWS.mbPerVcpu));
  return waits * AWS.firstByteSeconds + bytes / AWS.bytesPerSecond + computing;
}

/** When the last item of a Map ends. Items start in order, as places come free, and at least `startGap` apart. */
function mapSeconds(itemSeconds: readonly number[], concurrency: number, startGap = 0): number {
  const freeAt = new Float64Array(Math.min(concurrency, itemSeconds.length));
  let [started, ended] = [0, 0];
  for (const [i, seconds] of itemSeconds.entries()) {
    let place = i < freeAt.length ? i : 0;
    for (let other = 1; i >= freeAt.length && other < freeAt.length; other++)
      if (freeAt[other] < freeAt[place]) place = other;
    started = Math.max(started + startGap, freeAt[place]);
    // An item is one state: a task, or a lane's Map.
    freeAt[place] = started + AWS.transitionSeconds + seconds;
    ended = Math.max(ended, freeAt[place]);
  }
  return ended;
}

function lanesSeconds(taskSeconds: readonly number[], concurrency: number): number {
  const lanes = dealLanes(taskSeconds.length, concurrency).map(({ tasks, width }) => {
    const own = tasks.map((task) => taskSeconds[task]);
    return mapSeconds(own, width);
  });
  return mapSeconds(lanes, concurrency, 1 / AWS.startsPerSecond);
}

/** From the end of one reduce to the start of the next. Tasks start in the order given, as their lane's workers come free. */
export function fanOutSeconds(taskSeconds: readonly number[], gets: number, concurrency: number): number {
  const ended = (taskSeconds.length > MAX_INLINE_TASKS ? lanesSeconds : mapSeconds)(taskSeconds, concurrency);
  return Math.max(ended, gets / AWS.getsPerSecond) + TRANSITIONS_AROUND * AWS.transitionSeconds;
}

/** What the engine itself waits for: a task for its plan and its output; reduce as `reduce.ts` lists. */
export const ENGINE_WAITS = { task: 2, reduce: 3 } as const;
