/** Turns supersteps into time and usage on AWS, from its published figures. None has been measured there. */
import {
  LAMBDA_BYTES_PER_SECOND,
  MB_PER_VCPU,
  putsFor,
  reduceMemoryMb,
  transitionsAround,
  usualRoute,
} from '../engine/billing.ts';
import { largest, sum } from '../engine/fold.ts';
import { MB } from '../engine/memory.ts';
import { addUsage, noUsage, type Usage } from '../engine/usage.ts';
import type { Platform } from '../job/index.ts';
import { HEAD_BYTES, type Phase, Traffic } from './traffic.ts';

export const AWS = {
  /** S3 gives 100 to 200 ms. */
  firstByteSeconds: 0.15,
  bytesPerSecond: LAMBDA_BYTES_PER_SECOND,
  mbPerVcpu: MB_PER_VCPU,
  /** A guess at what a state transition and an invocation add. */
  transitionSeconds: 0.05,
  /** Of one S3 prefix. */
  getsPerSecond: 5500,
} as const;

/** The models give the speeds of hot loops. A task also compiles its code and faults in its memory. */
const COLD_SLOWDOWN = 2;
/** Checksums and copies, on one core. */
const HANDLED_BYTES_PER_SECOND = 4e8;
const RUNTIME_MB = 100;
/** A task that can pause does so at this share of its time limit. */
const YIELD_AT = 0.6;
const RECEIPT_BYTES = 500;
const JOURNAL_ENTRY_BYTES = 450;
const COMMITS_PER_PAGE = 32;
const RECEIPTS_IN_FLIGHT = 48;
/** The Choice, the Map and the reduce follow one another, and so does each wave of tasks. */
const STATES_IN_TURN = 3;

export interface Timing {
  /** Without export. */
  readonly supersteps: number;
  readonly exportSupersteps: number;
  readonly seconds: number;
  /** The work alone, on one core. */
  readonly computeSeconds: number;
  /** Of the map workers, as a run's summary counts them for a stage. */
  readonly map: Usage;
  readonly reduce: Usage;
  /** The longest task that cannot pause. */
  readonly longest: { readonly name: string; readonly seconds: number };
}

/** Where the stage stands in its run, which decides how large its commits are. */
export interface Journal {
  readonly supersteps: number;
  /** Of the graph's description, or 0 before it is built. */
  readonly manifestBytes: number;
}

const workOf = ({ seconds, bytesRead, bytesWritten }: Traffic): number =>
  COLD_SLOWDOWN * seconds + (bytesRead + bytesWritten) / HANDLED_BYTES_PER_SECOND;

function secondsOf(task: Traffic, memoryMb: number): number {
  const { waits, bytesRead, bytesWritten } = task;
  const network = waits * AWS.firstByteSeconds + (bytesRead + bytesWritten) / AWS.bytesPerSecond;
  return network + workOf(task) / Math.min(1, memoryMb / AWS.mbPerVcpu);
}

/** The models count objects, and not their sizes: a task's own output is taken to be small if it writes others. */
function billedPuts({ puts, bytesWritten }: Traffic): number {
  const large = Math.max(1, puts - 1);
  return puts + large * (putsFor(bytesWritten / large) - 1);
}

function usageOf(task: Traffic, times: number, memoryMb: number, stateTransitions: number): Usage {
  return {
    invocations: times,
    stateTransitions: times * stateTransitions,
    gets: times * task.gets,
    puts: times * billedPuts(task),
    bytesRead: times * task.bytesRead,
    bytesWritten: times * task.bytesWritten,
    workerSeconds: times * secondsOf(task, memoryMb),
    peakWorkerMemoryMb: RUNTIME_MB + task.held / MB,
  };
}

function usageOfReduce(reduce: Traffic, times: number, workerMemoryMb: number, tasks: number): Usage {
  const usage = usageOf(reduce, times, reduceMemoryMb(workerMemoryMb), transitionsAround(tasks, usualRoute(tasks)));
  return { ...usage, reduceSeconds: usage.workerSeconds };
}

/** What each task, and what reduce, reads of commits, and reduce of its other objects. */
function overheads(phase: Phase, { supersteps, manifestBytes }: Journal): { task: Traffic; reduce: Traffic } {
  const tasks = phase.tasks.length * (phase.awake ?? 1);
  const plan = 800 + manifestBytes + 40 * tasks;
  const journal = 2000 + manifestBytes + supersteps * (JOURNAL_ENTRY_BYTES + 30 * tasks);
  const pages = Math.ceil((supersteps + 1) / COMMITS_PER_PAGE);
  const commit = plan + journal / pages;
  const output = sum(phase.tasks.map((task) => Math.min(HEAD_BYTES, task.bytesWritten))) / phase.tasks.length;
  const task = new Traffic().fetch(1, Math.min(HEAD_BYTES, commit));
  if (plan > HEAD_BYTES) task.fetch(1, plan);
  // The job, the status and a look for its own commit; the last commit and the journal; the receipts.
  const reduce = new Traffic().fetch(3, 700).fetch(task.gets, task.bytesRead);
  reduce.fetch(pages - 1, (pages - 1) * Math.min(HEAD_BYTES, commit));
  if (commit > HEAD_BYTES) reduce.fetch(pages, journal);
  reduce.fetch(tasks, tasks * (RECEIPT_BYTES + (phase.isExport ? 0 : output)), RECEIPTS_IN_FLIGHT);
  // It writes the commit and the status, deletes what they outdate, and looks for an end or a halt.
  reduce.fetch(2, 0);
  reduce.puts = 2;
  reduce.waits += 3;
  return { task, reduce };
}

/** A run begins with a reduce that looks at the input. */
function firstReduce(): Traffic {
  return Object.assign(new Traffic().fetch(3, 700).fetch(3, HEAD_BYTES, 1).fetch(2, 0), { puts: 2 });
}

/** `platform.workerMemoryMb` is the function's own, which sets its share of a core. */
export function timePhases(phases: readonly Phase[], platform: Platform, journal: Journal): Timing {
  const memoryMb = platform.workerMemoryMb;
  let [map, reduce] = [noUsage(), noUsage()];
  let [supersteps, exportSupersteps, seconds, computeSeconds] = [0, 0, 0, 0];
  if (journal.supersteps === 0) {
    reduce = usageOfReduce(firstReduce(), 1, memoryMb, 0);
    seconds = reduce.workerSeconds;
  }
  let longest = { name: '', seconds: 0 };
  for (const phase of phases) {
    const { name, tasks, supersteps: rounds = 1, awake = 1, canPause } = phase;
    if (rounds <= 0) continue;
    const times = tasks.map((task) => secondsOf(task, memoryMb));
    const slowest = largest(times);
    if (!canPause && slowest > longest.seconds) longest = { name, seconds: slowest };
    const count = rounds * (canPause ? Math.ceil(slowest / (YIELD_AT * platform.workerSeconds)) : 1);
    const extra = overheads(phase, { ...journal, supersteps: journal.supersteps + supersteps + count / 2 });
    const { gets, bytesRead } = extra.task;
    const opening = (gets * AWS.firstByteSeconds + bytesRead / AWS.bytesPerSecond) * (count / rounds);
    const calls = count * awake * tasks.length;
    const used = tasks.map((task) => usageOf(task, rounds * awake, memoryMb, 0)).reduce(addUsage);
    map = addUsage(map, {
      ...used,
      invocations: calls,
      stateTransitions: calls,
      gets: used.gets + calls * gets,
      puts: used.puts + calls - used.invocations,
      bytesRead: used.bytesRead + calls * bytesRead,
      workerSeconds: used.workerSeconds + used.invocations * opening,
    });
    const reduced = usageOfReduce(extra.reduce, count, memoryMb, Math.ceil(awake * tasks.length));
    reduce = addUsage(reduce, reduced);

    const waves = Math.ceil((awake * tasks.length) / platform.concurrency);
    const fanOut = Math.max(slowest, (waves * sum(times)) / tasks.length, used.gets / rounds / AWS.getsPerSecond);
    seconds += rounds * (fanOut + waves * opening) + reduced.workerSeconds;
    seconds += count * (waves + STATES_IN_TURN) * AWS.transitionSeconds;
    computeSeconds += rounds * awake * sum(tasks.map(workOf));
    if (phase.isExport) exportSupersteps += count;
    else supersteps += count;
  }
  return { supersteps, exportSupersteps, seconds, computeSeconds, map, reduce, longest };
}
