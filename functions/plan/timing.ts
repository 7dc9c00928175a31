/** Adds a stage's loads up: their time by the planner's `forecast`, and their usage as a run's meter would count it. */
import { putsFor, reduceMemoryMb, transitionsAround, usualRoute } from '../engine/billing.ts';
import { ENGINE_WAITS, fanOutSeconds, secondsOf } from '../engine/clock.ts';
import type { Settings } from '../engine/contract.ts';
import { IN_REDUCE } from '../engine/coordinator.ts';
import { likelyRoute } from '../engine/mail.ts';
import { MB, workerMemoryFor } from '../engine/memory.ts';
import { forecast } from '../engine/planner.ts';
import { receiptBytes } from '../engine/receipts.ts';
import { REQUESTS_IN_FLIGHT } from '../engine/section-reader.ts';
import { addUsage, noUsage, type Usage } from '../engine/usage.ts';
import { waitsToPut } from '../engine/waits.ts';
import type { Traffic, Work } from '../program/cost.ts';
import type { Stage } from './stages.ts';

/** Measured in cold runs: a stored plan, its part for each block of the graph, a receipt, and a task's own start. */
const ENGINE = { planBytes: 1500, blockBytes: 100, receiptBytes: 400, taskSeconds: 0.01 } as const;
/** Reduce reads the run's record, status and commits and looks for an end. It writes a commit and the status. */
const REDUCE = { gets: 7, puts: 2 } as const;

export interface Timing {
  /** Without export, or those that reduce runs itself. */
  readonly supersteps: number;
  /** All that count towards `--max-supersteps`. */
  readonly commits: number;
  readonly seconds: number;
  /** The part of `seconds` in which tasks only wait for S3 to grant their GETs. */
  readonly throttledSeconds: number;
  /** The work alone, on one core. */
  readonly computeSeconds: number;
  /** Of the map workers, as a run's summary counts them for a stage. */
  readonly map: Usage;
  readonly reduce: Usage;
}

const times = (usage: Usage, count: number): Usage => ({
  ...(Object.fromEntries(Object.entries(usage).map(([name, value]) => [name, value * count])) as unknown as Usage),
  peakWorkerMemoryMb: usage.peakWorkerMemoryMb,
});

/** A load with what the engine adds to it: every task's plan and receipt, and the waits of many requests or large ones. */
function withEngine(
  load: Traffic,
  tasks: number,
  planBytes: number,
): Required<Omit<Traffic, 'supersteps' | 'woken' | 'slowest'>> {
  const { mail = 0, objects = 0, waits = 1, gets = 4 * tasks } = load;
  const written = (load.written ?? mail) + tasks * ENGINE.receiptBytes;
  const uploading = waitsToPut(written / (objects || tasks)) - 1;
  return {
    mail,
    objects,
    gets,
    written,
    seconds: load.seconds + tasks * ENGINE.taskSeconds,
    moved: load.moved + tasks * (planBytes + ENGINE.receiptBytes),
    waits: waits + uploading + (mail > 0 ? Math.floor(tasks / REQUESTS_IN_FLIGHT) : 0),
  };
}

function timeLoad(settings: Settings, work: Work, given: Traffic, planBytes: number): Timing {
  const { workerMemoryMb, concurrency } = settings;
  const { supersteps = 1, woken = 1, slowest: unevenness = 1.25 } = given;
  const tasks = Math.ceil(woken * work.tasks);
  const load = withEngine(given, tasks, planBytes);
  const { mail, objects, written, moved } = load;
  const { gets: mailGets, copied: bagged } = likelyRoute(tasks, mail);
  const gets = tasks + load.gets + mailGets;
  const taskSeconds = (share: number): number =>
    secondsOf(
      { waits: load.waits + ENGINE_WAITS.task, bytes: share * moved, processorSeconds: share * load.seconds },
      workerMemoryMb,
    );

  // A superstep lasts as long as its slowest task, but later waves fill the gaps that it leaves.
  const slowness = tasks === 1 ? 1 : 1 + (unevenness - 1) / Math.ceil(tasks / concurrency);
  const slowest = { ...load, seconds: slowness * load.seconds, moved: slowness * moved };
  const unthrottled = new Array<number>(tasks).fill(taskSeconds(slowness / tasks));
  const throttled = fanOutSeconds(unthrottled, gets, concurrency) - fanOutSeconds(unthrottled, 0, concurrency);
  const isInReduce = work.tasks === 1 && (work.bytes ?? Infinity) <= IN_REDUCE.bytes;
  const saved = isInReduce ? fanOutSeconds([0], 0, 1) : 0;

  const reduceBytes = tasks * Math.min(written / tasks, receiptBytes(tasks)) + 2 * planBytes + bagged;
  const reducing = { waits: ENGINE_WAITS.reduce, bytes: reduceBytes + bagged, processorSeconds: 0 };
  const reduceSeconds = secondsOf(reducing, reduceMemoryMb(workerMemoryMb));
  const invocations = isInReduce ? 0 : tasks;
  const map: Usage = {
    invocations,
    stateTransitions: invocations,
    gets,
    puts: objects > 0 ? tasks + objects * putsFor(written / objects) : tasks * putsFor(written / tasks),
    bytesRead: moved - written,
    bytesWritten: written,
    // Throttled tasks are billed while they wait.
    workerSeconds: tasks * taskSeconds(1 / tasks) + Math.min(tasks, concurrency) * throttled,
    peakWorkerMemoryMb: workerMemoryFor(0) + (work.held ?? 0) / MB,
  };
  const reduce: Usage = {
    ...noUsage(),
    invocations: isInReduce ? 0 : 1,
    stateTransitions: isInReduce ? 0 : transitionsAround(tasks, usualRoute(tasks, concurrency)),
    gets: REDUCE.gets + (bagged > 0 ? 2 : 1) * tasks,
    puts: REDUCE.puts,
    bytesRead: reduceBytes,
    bytesWritten: 2 * planBytes + bagged,
    workerSeconds: reduceSeconds,
    reduceSeconds,
  };
  return {
    supersteps: work.isExport || isInReduce ? 0 : supersteps,
    commits: supersteps,
    seconds: supersteps * (forecast(settings, [slowest], tasks).seconds - saved),
    throttledSeconds: supersteps * throttled,
    computeSeconds: supersteps * load.seconds,
    map: times(map, supersteps),
    reduce: times(reduce, supersteps),
  };
}

export const NO_TIME: Timing = {
  supersteps: 0,
  commits: 0,
  seconds: 0,
  throttledSeconds: 0,
  computeSeconds: 0,
  map: noUsage(),
  reduce: noUsage(),
};

export const addTimings = (a: Timing, b: Timing): Timing => ({
  supersteps: a.supersteps + b.supersteps,
  commits: a.commits + b.commits,
  seconds: a.seconds + b.seconds,
  throttledSeconds: a.throttledSeconds + b.throttledSeconds,
  computeSeconds: a.computeSeconds + b.computeSeconds,
  map: addUsage(a.map, b.map),
  reduce: addUsage(a.reduce, b.reduce),
});

/** `settings.workerMemoryMb` is the function's own, which sets its share of a core. */
export function timeStage(settings: Settings, { work, graph }: Stage): Timing {
  const planBytes = ENGINE.planBytes + ENGINE.blockBytes * (graph?.blocks.length ?? 0);
  return work
    .flatMap((some) => some.loads.map((load) => timeLoad(settings, some, load, planBytes)))
    .reduce(addTimings, NO_TIME);
}
