/**
 * Method `local`: each shard lowers its estimates as far as its ghosts' allow, until a round lowers none that another
 * shard could need. Peeling and h-indexes reach the same estimates; a shard takes whichever is less work.
 */
import type { Task } from '../../engine/contract.ts';
import { defineState } from '../../program/state.ts';
import { defineSweep, Pace } from '../../program/sweep.ts';
import { allEstimates, type GhostEstimates, restoreGhostEstimates, saveGhostEstimates } from './ghost-estimates.ts';
import { type HIndexes, lowerToHIndexes } from './h-index.ts';
import { inWorkspace } from './kernels.ts';
import { type Neighbourhood, ownedEdges, savedGhosts, savedSupport, savedTruss } from './neighbourhood.ts';
import { type Published, publish, readNews } from './news.ts';
import { type Peeling, peelEdges, startPeeling } from './peeler.ts';
import { openNeighbourhood, type RoundArgs, type Rounds } from './rounds.ts';

/** When more than this share of the ghosts fell, it is cheaper to peel afresh than to follow each fall. */
const PEEL_ABOVE = 0.25;

/** A round's work: a peeling, or else the ghosts' new estimates to follow. */
type Work = HIndexes & (Peeling | { readonly targets: Uint16Array });

const savedSurplus = defineState<{ values: Int32Array }>('ktruss.surplus');

interface Start {
  readonly lists: Neighbourhood;
  /** The owned edges' estimates and the ghosts', as the last round left them. */
  readonly owned: Uint16Array;
  readonly known?: GhostEstimates;
  /** Absent if no ghost fell. */
  readonly work?: Work;
}

async function startRound(task: Task, args: RoundArgs): Promise<Start> {
  const [lists, { values: owned }, ghosts, known, surplus] = await Promise.all([
    openNeighbourhood(task, args, false),
    savedTruss.restore(task),
    savedGhosts.restore(task),
    restoreGhostEstimates(task),
    savedSurplus.find(task),
  ]);
  const targets = allEstimates(lists, owned, known);
  const fallen = await readNews(task, args.news, ghosts, targets);
  if (known && fallen === 0) return { lists, owned };
  if (surplus && fallen <= PEEL_ABOVE * ghosts.positions.length) {
    const estimates = allEstimates(lists, owned, known);
    return { lists, owned, known, work: { estimates, surplus: surplus.values, targets } };
  }
  // At level 0 every triangle counts, so the surplus starts as the support.
  const { values: support } = await savedSupport.restore(task);
  return { lists, owned, work: { ...startPeeling(lists, support, targets), surplus: support } };
}

async function resumeRound(task: Task, args: RoundArgs, work: Work): Promise<Start> {
  const [lists, { values: owned }] = await Promise.all([openNeighbourhood(task, args, true), savedTruss.restore(task)]);
  return { lists, owned, work };
}

/** Returns what is left to do, if time ran out. */
function advance(task: Task, lists: Neighbourhood, work: Work): Work | undefined {
  const pace = new Pace(task, work.estimates.length);
  if ('targets' in work) {
    return inWorkspace(lists, 1, (workspace) => lowerToHIndexes(workspace, work, work.targets, pace))
      ? undefined
      : work;
  }
  const surplus = work.surplus.length < work.estimates.length ? work.surplus : undefined;
  const { isDone, level } = peelEdges(task, lists, { ...work, surplus }, Infinity, pace);
  return isDone ? undefined : { ...work, level };
}

const lowerEstimates = defineSweep<RoundArgs, Work, Published>({
  name: 'ktruss.local',
  async work(task, args, paused) {
    const { lists, owned, known, work } = await (paused ? resumeRound(task, args, paused) : startRound(task, args));
    if (!work) return { report: publish(task, owned, owned, true) };
    const range = ownedEdges(lists);
    const next = advance(task, lists, work);
    if (next) return { next };
    const hasGhosts = owned.length < work.estimates.length;
    const report = publish(task, owned, work.estimates.subarray(...range), hasGhosts);
    if (hasGhosts) {
      savedSurplus.save(task, { values: work.surplus });
      saveGhostEstimates(task, work.estimates, range, report.highest, known);
    }
    return { report };
  },
});

/** Says whether the estimates are exact, which they are unless `mostRounds` did not suffice. */
export async function lowerLocally(rounds: Rounds, mostRounds: number): Promise<boolean> {
  for (let due = [...rounds.survey.shards.keys()]; due.length > 0; due = rounds.woken) {
    if (rounds.count >= mostRounds) return false;
    await rounds.play(lowerEstimates, due, {});
  }
  return true;
}
