/**
 * What both methods share. In a round a shard reads the news that its ghosts' owners saved in the last, works as far as
 * it can alone, and saves its own. A round is a sweep: one superstep, unless a shard runs out of time.
 */
import type { Outcome, Run, Task } from '../../engine/contract.ts';
import { largest, sum } from '../../engine/fold.ts';
import type { Cuts } from '../../graph/cuts.ts';
import { type Sweep, sweep } from '../../program/sweep.ts';
import { finalCredits, ownedTriangles } from '../triangles/credits.ts';
import { bytesOf, type Neighbourhood, savedLists, savedTruss, sizeOf } from './neighbourhood.ts';
import { type Fall, type News, type Published, savedNews, sourcesFor } from './news.ts';
import type { Survey } from './plan.ts';

export interface RoundArgs {
  readonly news: News;
  /** Given in the first round. */
  readonly countCuts?: Cuts;
}

/** The task's neighbourhood. The first round also totals each vertex's triangles, which saves a superstep. */
export async function openNeighbourhood(
  task: Task,
  { countCuts }: RoundArgs,
  isResumed: boolean,
): Promise<Neighbourhood> {
  const [lists, triangles] = await Promise.all([
    savedLists.restore(task),
    countCuts && !isResumed ? finalCredits(task, countCuts) : undefined,
  ]);
  if (triangles) ownedTriangles.save(task, { values: triangles });
  task.reserve(bytesOf(sizeOf(lists)));
  return lists;
}

/** The program's side of the rounds. */
export class Rounds {
  count = 0;
  last: Outcome;
  private falls: readonly Fall[];
  private readonly highest: number[];

  constructor(
    private readonly run: Run,
    readonly survey: Survey,
  ) {
    this.last = survey.last;
    this.falls = survey.shards.map((_, shard) => [shard, 0]);
    this.highest = survey.shards.map((shard) => shard.highest);
  }

  get maxEstimate(): number {
    return largest(this.highest);
  }

  /** The shards that the latest round's news could change. */
  get woken(): number[] {
    const { falls, highest, survey } = this;
    const isWoken = (shard: number): boolean =>
      survey.shards[shard].ghosts > 0 && sourcesFor(shard, { falls, highest }).length > 0;
    return [...highest.keys()].filter(isWoken);
  }

  /** Runs one round on the given shards, in rising order, and gives their reports. */
  async play<Args, Report extends Published>(
    step: Sweep<RoundArgs & Args, Report>,
    shards: readonly number[],
    args: Args,
  ): Promise<Report[]> {
    const { run, survey, falls, highest } = this;
    const isFirst = this.count++ === 0;
    const news = { changes: (isFirst ? savedTruss : savedNews).savedIn(this.last), falls, highest: [...highest] };
    const countCuts = isFirst ? survey.countCuts : undefined;
    const { last, reports } = await sweep(run, step, shards, { ...args, news, countCuts }, this.last);
    this.last = last;
    for (const [i, shard] of shards.entries()) highest[shard] = reports[i].highest;
    this.falls = shards.flatMap((shard, i): Fall[] =>
      reports[i].changed > 0 && survey.shards[shard].ghosts > 0 ? [[shard, reports[i].lowest]] : [],
    );
    run.trace({ changed: sum(reports.map((report) => report.changed)), maxEstimate: this.maxEstimate });
    return reports;
  }
}
