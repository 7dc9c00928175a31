/**
 * What both methods share. In a round every shard reads the estimates that its ghosts' owners saved in the last, works
 * as far as it can alone, and saves its own. A round is one superstep, unless a shard runs out of time.
 */
import type { Outcome, Run, Saved, Step, Task } from '../../engine/contract.ts';
import { largest, sum } from '../../engine/fold.ts';
import type { Cuts } from '../../graph/cuts.ts';
import { bytesOf, MOST_ESTIMATE, type Neighbourhood, ownedEdges, refreshGhosts } from './neighbourhood.ts';
import type { Peeling } from './peeler.ts';
import type { Survey } from './plan.ts';
import { vertexTriangles } from './vertex-triangles.ts';

export interface RoundArgs {
  readonly countCuts: Cuts;
  /** The object that holds each shard's neighbourhood. */
  readonly keys: readonly string[];
  readonly truss: Saved;
  /** The shards whose estimates fell in the last round. Empty for tasks that continue a round. */
  readonly fallen: readonly number[];
  /** True for the first superstep of the first round. */
  readonly isOpening: boolean;
  /** Each shard's highest estimate. A ghost that is no lower than that changes nothing there. */
  readonly highest: readonly number[];
}

export interface RoundReport {
  readonly changed: number;
  readonly highest: number;
}

/** A task that has more to do in its round reports null. */
export type RoundStep<Args, Report> = Step<RoundArgs & Args, Report | null, (Report | null)[]>;

/** The task's neighbourhood. The opening superstep also totals each vertex's triangles, which saves a superstep. */
export async function openShard(task: Task, { countCuts, keys, isOpening }: RoundArgs): Promise<Neighbourhood> {
  if (isOpening) task.save('triangles', { values: await vertexTriangles(task, countCuts, keys) });
  return task.read<Neighbourhood>({ key: keys[task.index], section: 'lists' });
}

export function reserveFor(task: Task, lists: Neighbourhood): void {
  const [from, to] = ownedEdges(lists);
  const owned = to - from;
  task.reserve(bytesOf({ owned, ghosts: lists.neighbours.length - owned, vertices: lists.offsets.length - 1 }));
}

export function unknownEstimates(lists: Neighbourhood): Uint16Array {
  return new Uint16Array(lists.neighbours.length).fill(MOST_ESTIMATE);
}

/** Lowers the ghosts' estimates to their owners', and says how many fell. */
export async function readNews(
  task: Task,
  { keys, truss, fallen, highest }: RoundArgs,
  estimates: Uint16Array,
): Promise<number> {
  return fallen.length === 0 ? 0 : refreshGhosts(task, keys[task.index], truss, fallen, estimates, highest[task.index]);
}

/** Peeling before any edge is removed. */
export async function startPeeling(task: Task, lists: Neighbourhood, estimates: Uint16Array): Promise<Peeling> {
  const support = new Int32Array(estimates.length);
  for (let edge = 0; edge < support.length; edge++) support[edge] = estimates[edge] - 2;
  const { values } = (await task.restore('support')) as { values: Int32Array };
  support.set(values, ownedEdges(lists)[0]);
  return { support, estimates, level: 0 };
}

/** Saves the owned edges' estimates for other shards to read, if any fell. */
export async function publish(task: Task, values: Uint16Array): Promise<RoundReport> {
  const { values: before } = (await task.restore('truss')) as { values: Uint16Array };
  let changed = 0;
  let highest = 0;
  for (let edge = 0; edge < values.length; edge++) {
    if (values[edge] < before[edge]) changed++;
    if (values[edge] > highest) highest = values[edge];
  }
  if (changed > 0) task.save('truss', { values });
  return { changed, highest };
}

/** The program's side of the rounds. */
export class Rounds {
  count = 0;
  last: Outcome;
  /** The shards whose estimates fell in the latest round. */
  fallen: readonly number[];
  private readonly highest: number[];

  constructor(
    private readonly run: Run,
    readonly survey: Survey,
  ) {
    this.last = survey.last;
    this.fallen = [...survey.shards.keys()];
    this.highest = survey.shards.map((shard) => shard.highest);
  }

  get maxEstimate(): number {
    return largest(this.highest);
  }

  /** Runs one round on the given shards, in rising order, and gives their reports. */
  async play<Args, Report extends RoundReport>(
    step: RoundStep<Args, Report>,
    shards: readonly number[],
    args: Args,
  ): Promise<Report[]> {
    const { run, survey } = this;
    const keys = survey.shards.map((shard) => shard.key);
    const reports = new Map<number, Report>();
    for (let waiting = shards, isStart = true; waiting.length > 0; isStart = false) {
      const news = { truss: this.last.saved('truss'), fallen: isStart ? this.fallen : [], highest: [...this.highest] };
      const all = { ...args, ...news, countCuts: survey.countCuts, keys, isOpening: isStart && this.count === 0 };
      const outcome = await run.superstep(step, waiting, all, this.last);
      this.last = outcome;
      for (const [i, report] of outcome.result.entries()) {
        if (!report) continue;
        reports.set(waiting[i], report);
        this.highest[waiting[i]] = report.highest;
      }
      run.trace({ changed: sum(outcome.result.map((report) => report?.changed ?? 0)), maxEstimate: this.maxEstimate });
      waiting = waiting.filter((shard) => !reports.has(shard));
    }
    this.count++;
    // A shard with no ghosts is nobody's ghost either.
    this.fallen = shards.filter((shard) => reports.get(shard)?.changed && survey.shards[shard].ghosts > 0);
    return shards.map((shard) => reports.get(shard) as Report);
  }
}
