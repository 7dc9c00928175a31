/**
 * Method `local`: each shard lowers its estimates as far as its ghosts' allow, until a round lowers none that another
 * shard could need. Peeling and offers reach the same estimates; a shard takes whichever is less work.
 */
import { defineStep, type Task } from '../../engine/contract.ts';
import { inWorkspace } from './kernels.ts';
import { type Neighbourhood, ownedEdges } from './neighbourhood.ts';
import { lowerByOffers, type Offers } from './offers.ts';
import { paceOf } from './pace.ts';
import { type Peeling, peelEdges } from './peeler.ts';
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

/** When more than this share of the ghosts fell, it is cheaper to peel afresh than to follow each fall. */
const PEEL_ABOVE = 0.25;

/** A task that ran out of time also saves how far it had peeled, or the news that it was following. */
type State = Offers & Partial<Peeling> & { readonly news?: Uint16Array };

function peel(task: Task, lists: Neighbourhood, peeling: Peeling & Offers): State {
  const { estimates, slack, support } = peeling;
  const hasGhosts = slack.length < estimates.length;
  reserveFor(task, lists);
  const state = { ...peeling, slack: hasGhosts ? slack : undefined };
  const { isDone, level } = peelEdges(lists, state, Infinity, paceOf(task, support.length));
  return isDone ? { estimates, slack } : { estimates, slack, support, level };
}

function follow(task: Task, lists: Neighbourhood, { estimates, slack }: Offers, news: Uint16Array): State {
  reserveFor(task, lists);
  const isDue = paceOf(task, estimates.length);
  const isDone = inWorkspace(lists, (workspace) => lowerByOffers(workspace, { estimates, slack }, news, isDue));
  return { estimates, slack, news: isDone ? undefined : news };
}

/** The shard's new state, or the same object if no ghost fell. */
async function advance(task: Task, args: RoundArgs, lists: Neighbourhood, before?: State): Promise<State> {
  if (before?.support) return peel(task, lists, before as Peeling & Offers);
  if (before?.news) return follow(task, lists, before, before.news);
  const [from, to] = ownedEdges(lists);
  const news = before?.estimates.slice() ?? unknownEstimates(lists);
  const fallen = await readNews(task, args, news);
  if (before && fallen === 0) return before;
  if (before && fallen <= PEEL_ABOVE * (news.length - (to - from))) return follow(task, lists, before, news);
  const estimates = before?.estimates ?? news;
  estimates.set(news);
  const peeling = await startPeeling(task, lists, estimates);
  // At level 0 every triangle counts.
  const slack = before?.slack ?? new Int32Array(to - from);
  slack.set(peeling.support.subarray(from, to));
  return peel(task, lists, { ...peeling, slack });
}

const lowerEstimates = defineStep({
  name: 'ktruss.local',
  async map(task, args: RoundArgs): Promise<RoundReport | null> {
    const lists = await openShard(task, args);
    const [from, to] = ownedEdges(lists);
    const before = await task.restore<State>('estimates');
    const state = await advance(task, args, lists, before);
    const isDone = !state.support && !state.news;
    if (state !== before && (!isDone || to - from < state.estimates.length)) task.save('estimates', state);
    return isDone ? publish(task, state.estimates.subarray(from, to)) : null;
  },
  reduce: (reports: (RoundReport | null)[]): (RoundReport | null)[] => reports,
});

/** Says whether the estimates are exact, which they are unless `mostRounds` did not suffice. */
export async function lowerLocally(rounds: Rounds, mostRounds: number): Promise<boolean> {
  const { shards } = rounds.survey;
  const linked = [...shards.keys()].filter((shard) => shards[shard].ghosts > 0);
  for (let due = [...shards.keys()]; due.length > 0; ) {
    if (rounds.count >= mostRounds) return false;
    await rounds.play(lowerEstimates, due, {});
    due = linked.filter((shard) => rounds.fallen.some((other) => other !== shard));
  }
  return true;
}
