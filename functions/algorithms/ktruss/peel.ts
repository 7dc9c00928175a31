/** Method `peel`: all shards work at one threshold until none removes an edge, then go to the next that has any. */
import type { Run, Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { defineState } from '../../program/state.ts';
import { defineSweep, Pace } from '../../program/sweep.ts';
import { allEstimates } from './ghost-estimates.ts';
import { type Neighbourhood, ownedEdges, savedGhosts, savedSupport, savedTruss } from './neighbourhood.ts';
import { type News, type Published, publish, readNews } from './news.ts';
import { type Peeled, type Peeling, peelEdges, REMOVED, startPeeling } from './peeler.ts';
import { openNeighbourhood, type RoundArgs, type Rounds } from './rounds.ts';

const savedPeeling = defineState<Peeling>('ktruss.peeling');

/** The peeling as the last round left it, with the ghosts at their owners' estimates. */
async function takeNews(task: Task, news: News, lists: Neighbourhood, owned: Uint16Array): Promise<Peeling> {
  const [before, ghosts] = await Promise.all([savedPeeling.find(task), savedGhosts.restore(task)]);
  const estimates = before?.estimates ?? allEstimates(lists, owned);
  await readNews(task, news, ghosts, estimates);
  if (!before) return startPeeling(lists, (await savedSupport.restore(task)).values, estimates);
  const { support } = before;
  const [from, to] = ownedEdges(lists);
  for (let edge = 0; edge < support.length; edge++) {
    if ((edge < from || edge >= to) && support[edge] !== REMOVED) support[edge] = estimates[edge] - 2;
  }
  return before;
}

const peelThreshold = defineSweep<
  RoundArgs & { level: number },
  Peeling,
  Published & Pick<Peeled, 'remaining' | 'least'>
>({
  name: 'ktruss.peel',
  async work(task, args, paused) {
    const [lists, owned] = await Promise.all([openNeighbourhood(task, args, !!paused), savedTruss.restore(task)]);
    const [from, to] = ownedEdges(lists);
    const start = paused ?? (await takeNews(task, args.news, lists, owned.values));
    const peeling = { ...start, level: Math.max(start.level, args.level) };
    const edges = peeling.support.length;
    const hasGhosts = to - from < edges;
    // A shard with no ghosts need wait for nobody.
    const lastLevel = hasGhosts ? args.level : Infinity;
    const { isDone, remaining, least, level } = peelEdges(task, lists, peeling, lastLevel, new Pace(task, edges));
    if (!isDone) return { next: { ...peeling, level } };
    if (remaining > 0) savedPeeling.save(task, { ...peeling, level });
    const published = publish(task, owned.values, peeling.estimates.subarray(from, to), hasGhosts);
    return { report: { ...published, remaining, least } };
  },
});

/** Says whether the estimates are exact, which they are unless `mostRounds` did not suffice. */
export async function peelByThreshold(run: Run, rounds: Rounds, mostRounds: number): Promise<boolean> {
  const { shards } = rounds.survey;
  let live = [...shards.keys()];
  let remaining = sum(shards.map((shard) => shard.owned));
  for (let level = 0; live.length > 0; ) {
    if (rounds.count >= mostRounds) return false;
    const reports = await rounds.play(peelThreshold, live, { level });
    const removed = remaining - sum(reports.map((report) => report.remaining));
    remaining -= removed;
    run.trace({ threshold: level + 3, removed });
    live = live.filter((_, i) => reports[i].remaining > 0);
    if (removed === 0) level = Math.min(...reports.map((report) => report.least));
  }
  return true;
}
