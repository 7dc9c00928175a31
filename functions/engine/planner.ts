/** Decides how many tasks a piece of work gets. */
import { reduceMemoryMb, transitionsAround, usualRoute } from './billing.ts';
import { AWS, ENGINE_WAITS, fanOutSeconds, secondsOf } from './clock.ts';
import type { Run, Settings } from './contract.ts';
import { likelyRoute } from './mail.ts';
import { shareMemory } from './memory.ts';
import { estimateCost, noUsage } from './usage.ts';

/** Plans list their tasks, and every task may write to every other, so costs grow with the square of this. */
export const MOST_TASKS = 1000;
/** On one machine: with less work than this, a task costs more to start than it saves. */
const LEAST_TASK_SECONDS = 0.03;
/** Estimates are rough, so plans leave this much of a task's memory unspoken for. */
const HEADROOM = 0.15;
/** A quicker plan may cost this many times the cheapest, and so many dollars more, which nobody would wait to save. */
const DEAREST = { times: 2, more: 0.002 } as const;
/** More tasks must save at least this share of the time. */
const LEAST_GAIN = 0.03;

/** Some supersteps that are alike. The figures are of one of them, over all its tasks. */
export interface Load {
  /** @default 1 */
  readonly supersteps?: number;
  /** On one core. */
  readonly seconds: number;
  /** Read and written, as stored. */
  readonly moved: number;
  /** Of what is read, the bytes of messages, where every task writes to every other. */
  readonly mail?: number;
  /** Beside those for the plan and the mail. @default 4 a task */
  readonly gets?: number;
  /** How often each task waits for the store, beside its plan and its output. @default 1 */
  readonly waits?: number;
  /** The share of the tasks that run. @default 1 */
  readonly woken?: number;
}

export interface Demand {
  /** Bytes that the fullest task would hold if the work were cut into that many. */
  bytes(tasks: number): number;
  /** Rough seconds of work on one core. Give it only when the work divides well: it then spreads over idle cores. */
  readonly seconds?: number;
  /** All that the work would take on that many tasks. Without it, a stack takes it for one superstep of `seconds`. */
  loads?(tasks: number): readonly Load[];
}

type Planning = Pick<Run, 'settings' | 'spread'>;

/** What a task may hold, as `Task.memory` will say. */
export function taskMemory(run: Pick<Run, 'settings'>): number {
  return shareMemory(run.settings.workerMemoryMb).task;
}

export interface Forecast {
  readonly seconds: number;
  readonly cost: number;
}

/** The time and price on a stack of work that is shared evenly among that many tasks. */
export function forecast({ workerMemoryMb, concurrency }: Settings, loads: readonly Load[], shards: number): Forecast {
  let [seconds, cost] = [0, 0];
  for (const { woken = 1, ...given } of loads) {
    const tasks = Math.ceil(woken * shards);
    const { supersteps = 1, mail = 0, waits = 1, gets: others = 4 * tasks, ...load } = given;
    const route = likelyRoute(tasks, mail);
    const gets = tasks + others + route.gets;
    const effort = {
      waits: waits + ENGINE_WAITS.task,
      bytes: load.moved / tasks,
      processorSeconds: load.seconds / tasks,
    };
    const each = secondsOf(effort, workerMemoryMb);
    const reducing = { waits: ENGINE_WAITS.reduce + route.waits, bytes: 2 * route.copied, processorSeconds: 0 };
    const reduceSeconds = secondsOf(reducing, reduceMemoryMb(workerMemoryMb));
    // Throttled tasks are billed while they wait.
    const taskSeconds = Math.max(tasks * each, (Math.min(tasks, concurrency) * gets) / AWS.getsPerSecond);
    const usage = {
      ...noUsage(),
      invocations: tasks + 1,
      stateTransitions: tasks + transitionsAround(tasks, usualRoute(tasks, concurrency)),
      gets: gets + tasks,
      puts: tasks + 2,
      workerSeconds: taskSeconds + reduceSeconds,
      reduceSeconds,
    };
    seconds += supersteps * (fanOutSeconds(new Array(tasks).fill(each), gets, concurrency) + reduceSeconds);
    cost += supersteps * estimateCost(usage, workerMemoryMb);
  }
  return { seconds, cost };
}

/** The quickest count of tasks, from the fewest that fit, that costs at most about twice the cheapest. */
function quickest(settings: Settings, loads: (tasks: number) => readonly Load[], fewest: number): number {
  const { concurrency } = settings;
  const most = Math.min(MOST_TASKS, Math.ceil(fewest / concurrency) * concurrency);
  const counts = new Set([most]);
  for (let tasks = fewest; tasks < most; tasks = Math.max(tasks + 1, Math.round(tasks * 1.2))) counts.add(tasks);
  const plans = [...counts]
    .sort((a, b) => a - b)
    .map((tasks) => ({ tasks, ...forecast(settings, loads(tasks), tasks) }));
  const dearest = DEAREST.times * Math.min(...plans.map(({ cost }) => cost)) + DEAREST.more;
  const affordable = plans.filter(({ cost }) => cost <= dearest);
  return affordable.reduce((best, plan) => (plan.seconds < best.seconds * (1 - LEAST_GAIN) ? plan : best)).tasks;
}

/**
 * How many tasks to run, and at least `least`. All must fit memory. On one machine, they are the fewest that keep its
 * cores busy; on a stack, as many as are quickest at a fair price.
 */
export function planTasks(run: Planning, demand: Demand, least = 1): number {
  const { settings } = run;
  const { concurrency, isLocal } = settings;
  const { seconds = 0 } = demand;
  const room = taskMemory(run) * (1 - HEADROOM);
  const busy = isLocal ? Math.min(concurrency, Math.floor(Math.sqrt(seconds / LEAST_TASK_SECONDS))) : 1;
  let tasks = Math.max(least, busy);
  while (tasks < MOST_TASKS && demand.bytes(tasks) > room) tasks = Math.min(MOST_TASKS, Math.ceil(tasks * 1.1));
  const loads = demand.loads ?? (seconds > 0 ? (): Load[] => [{ seconds, moved: demand.bytes(1) / 3 }] : undefined);
  if (loads && !isLocal) tasks = quickest(settings, loads, tasks);
  // A last wave that is only partly full takes as long as a full one.
  else if (tasks > Math.max(least, concurrency)) tasks = Math.ceil(tasks / concurrency) * concurrency;
  return Math.min(MOST_TASKS, tasks * run.spread);
}

/** As `planTasks`, but `--shards` decides when it was given. */
export function planShards(run: Planning, demand: Demand): number {
  const { shards } = run.settings;
  return shards === undefined ? planTasks(run, demand) : Math.min(MOST_TASKS, shards * run.spread);
}
