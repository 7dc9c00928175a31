/** Method `peel`: all shards work at one threshold until none removes an edge, then go to the next that has any. */
import { defineStep, type Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { ownedEdges } from './neighbourhood.ts';
import { paceOf } from './pace.ts';
import { type Peeled, type Peeling, peelEdges, REMOVED } from './peeler.ts';
import {
  openShard,
  publish,
  type RoundArgs,
  type RoundReport,
  type Rounds,
  readNews,
  reserveFor,
  startPeeling,
  unknownEstimates,
} from './rounds.ts';

type Report = RoundReport & Pick<Peeled, 'remaining' | 'least'>;

const peelThreshold = defineStep({
  name: 'ktruss.peel',
  async map(task, args: RoundArgs & { level: number }): Promise<Report | null> {
    const lists = await openShard(task, args);
    const [from, to] = ownedEdges(lists);
    const before = await task.restore<Peeling>('peeling');
    const estimates = before?.estimates ?? unknownEstimates(lists);
    await readNews(task, args, estimates);
    const { support, level } = before ?? (await startPeeling(task, lists, estimates));
    for (let edge = 0; before && edge < support.length; edge++) {
      if ((edge < from || edge >= to) && support[edge] !== REMOVED) support[edge] = estimates[edge] - 2;
    }

    reserveFor(task, lists);
    // A shard with no ghosts need wait for nobody.
    const lastLevel = to - from < support.length ? args.level : Infinity;
    const peeling = { support, estimates, level: Math.max(level, args.level) };
    const { isDone, remaining, least, ...reached } = peelEdges(lists, peeling, lastLevel, paceOf(task, support.length));
    if (remaining > 0) task.save('peeling', { ...peeling, ...reached });
    return isDone ? { ...(await publish(task, estimates.subarray(from, to))), remaining, least } : null;
  },
  reduce: (reports: (Report | null)[]): (Report | null)[] => reports,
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
