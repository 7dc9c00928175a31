/** Work that saves its place on the clock. */

import { type Bundle, defineStep, type Outcome, type Run, type Step, type Task } from '../engine/contract.ts';
import { keepInstance } from '../engine/shapes.ts';
import { defineState } from './state.ts';

const FIRST_STRIDE = 16;
const LONGEST_STRIDE = 1 << 14;

/** Looks at the clock only now and then, and only after some work, so that every superstep makes progress. */
export class Pace {
  private done = 0;

  /** `stride` is the work that a task does however little time it has: at least what it costs to stop and go on. */
  constructor(
    private readonly task: Pick<Task, 'shouldYield'>,
    public stride = FIRST_STRIDE,
  ) {}

  /** Takes the work just done, in arcs or the like, and says whether to stop. */
  isDue(work: number): boolean {
    this.done += work;
    if (this.done < this.stride) return false;
    this.done = 0;
    this.stride = Math.max(this.stride, Math.min(2 * this.stride, LONGEST_STRIDE));
    return this.task.shouldYield();
  }
}

keepInstance(new Pace({ shouldYield: () => false }));

/** How far a task got, and what it has to report of that stretch. */
export interface Stretch<Place, Report> {
  /** Where to go on. Absent at the end. */
  readonly next?: Place;
  readonly report?: Report;
}

export interface SweepDefinition<Args, Place extends Bundle, Report>
  extends Pick<Step<Args, never, never>, 'name' | 'isExport' | 'bytes'> {
  /** `place` is undefined at first. It can hold typed arrays. */
  work(task: Task, args: Args, place: Place | undefined): Promise<Stretch<Place, Report>>;
  /** Takes in mail at the start of every superstep, for tasks that write to each other before all have ended. */
  receive?(task: Task, args: Args): Promise<void>;
  /** Makes one report of a superstep's, for reports that would swell the journal. Their order must not matter. */
  merge?(a: Report, b: Report): Report;
}

interface Stop<Report> {
  readonly task: number;
  readonly isDone: boolean;
  readonly report?: Report;
}

const reportsOf = <Report>(stops: readonly Stop<Report>[]): Report[] =>
  stops.flatMap(({ report }) => (report === undefined ? [] : [report]));

export type Sweep<Args, Report> = Step<{ args: Args; isFirst: boolean }, Stop<Report>, Stop<Report>[]>;

export function defineSweep<Args, Place extends Bundle, Report = never>(
  definition: SweepDefinition<Args, Place, Report>,
): Sweep<Args, Report> {
  const { name, isExport, bytes, work, receive, merge } = definition;
  const saved = defineState<(Place & { isAtEnd?: true }) | { isAtEnd: true }>(`${name}.place`);
  return defineStep({
    name,
    isExport,
    bytes: bytes && (({ args }) => bytes(args)),
    async map(task, { args, isFirst }): Promise<Stop<Report>> {
      const [place] = await Promise.all([isFirst ? undefined : saved.restore(task), receive?.(task, args)]);
      if (place?.isAtEnd) return { task: task.index, isDone: true };
      const { next, report } = await work(task, args, place);
      if (next || receive) saved.save(task, next ?? { isAtEnd: true });
      return { task: task.index, isDone: !next, report };
    },
    reduce(stops): Stop<Report>[] {
      const reports = reportsOf(stops);
      if (!merge || reports.length === 0) return stops;
      const report = reports.reduce((a, b) => merge(a, b));
      return stops.map((stop, i) => ({ ...stop, report: i === 0 ? report : undefined }));
    },
  });
}

export interface Swept<Report> {
  /** Of every stretch, by task and then in the order of the work. */
  readonly reports: Report[];
  readonly last: Outcome;
}

/** Runs a sweep on every task, or on those listed, and again on those that stopped on the clock, until none does. */
export async function sweep<Args, Report>(
  run: Run,
  step: Sweep<Args, Report>,
  tasks: number | readonly number[],
  args: Args,
  after?: Outcome,
): Promise<Swept<Report>> {
  const stops: Stop<Report>[] = [];
  for (let last = await run.superstep(step, tasks, { args, isFirst: true }, after); ; ) {
    stops.push(...last.result);
    const unfinished = last.result.filter((stop) => !stop.isDone).map((stop) => stop.task);
    run.trace({ unfinished: unfinished.length });
    if (unfinished.length === 0) return { last, reports: reportsOf(stops.sort((a, b) => a.task - b.task)) };
    last = await run.superstep(step, [...unfinished, ...last.receivers], { args, isFirst: false }, last);
  }
}
