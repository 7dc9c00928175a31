/** One round of k-core: a shard lowers its estimates as far as its ghosts' allow. */

import { greatestOf, lowerBound } from '../../graph/arrays.ts';
import type { Block, Graph } from '../../graph/graph.ts';
import { defineRounds } from '../../program/converge.ts';
import { field } from '../../program/fields.ts';
import { phasesEnding } from '../../program/needs.ts';
import { choosePlacement } from '../../program/placement/choice.ts';
import type { Phase } from '../../program/rounds.ts';
import type { Shard } from '../../program/shard.ts';
import { countOpenArcs, markOpenArcs, NO_FALL } from './floor.ts';
import { lowerByHIndex } from './h-index.ts';
import { peelCores } from './peel.ts';

/** With news of this share of the ghosts, most estimates fall, and peeling afresh is the quicker way. */
const MUCH_NEWS = 0.25;
/** A shard drops its settled arcs once fewer than this share are open. */
const WORTH_NARROWING = 0.65;

/** The innermost core has about this share of the arcs, so rounds end there, however few a worker can hold. */
const INNERMOST_SHARE = 0.03;

/** Blocks hold vertices of like degree, so a block's greatest is a close bound, and one that every shard knows. */
function boundByBlock(graph: Graph, { vertices, size }: Shard, estimates: Int32Array): void {
  const { maxDegree } = graph;
  // A placed graph's blocks are of places, and few of its vertices are ghosts.
  const blocks: readonly Pick<Block, 'from' | 'to' | 'maxDegree'>[] = graph.placement
    ? [{ from: 0, to: graph.vertices, maxDegree }]
    : graph.blocks;
  const ends = Int32Array.from(blocks, (block) => block.to);
  for (let v = 0, block = blocks[0]; v < size; v++) {
    if (vertices[v] < block.from || vertices[v] >= block.to) block = blocks[lowerBound(ends, vertices[v] + 1)];
    estimates[v] = block.maxDegree ?? maxDegree;
  }
}

/**
 * Falls run along chains, which are longer in a larger graph, and which seldom leave a shard once it is placed. With a
 * hundred shards nearly every link of a chain crosses already. The curves are fitted to log-normal degrees, on which the
 * floor rises slowest: the share of open arcs falls to a quarter, and then as the round's number to the power -1.4.
 */
function likelyPhases(graph: Graph, shards: number, lastShare: number): Phase[] {
  if (choosePlacement(graph, shards).by !== 'degree')
    return [{ rounds: Math.round(2 + Math.log2(shards)), awake: 0.7, woken: 0.7, news: 0.05 }];
  const quarter = Math.max(3, 1.15 * (Math.log2(1 + graph.edges) - 7.5) * (Math.min(shards, 100) / 100) ** 0.2);
  const share = Math.min(0.25, Math.max(lastShare, INNERMOST_SHARE));
  const ends = [0.25, 0.6, 1, (0.25 / share) ** 0.7].map((part) => Math.max(1, part * quarter));
  const late = Math.sqrt(0.25 * share);
  return phasesEnding(ends, [
    { awake: 1, woken: 1, news: 0.4 },
    { awake: 0.75, woken: 0.85, news: 0.08 },
    { awake: 0.45, woken: 0.62, news: 0.015, slowest: 1.4 },
    { awake: 1.3 * late, woken: 1.1 * Math.sqrt(late), news: 0.004, slowest: 1.4 },
  ]);
}

/** `lastShare` only tells the planner at what share of open arcs the rounds are likely to be stopped. */
export const lowerEstimates = defineRounds({
  name: 'kcore.peel',
  arcs: ['all'],
  inAnyOrder: true,
  fields: (_: { readonly lastShare: number }) => ({
    shared: { core: field(Int32Array) },
    own: { slack: field(Uint8Array) },
    scratch: { degree: field(Int32Array) },
  }),
  totals: { highest: 'max', floor: 'min', openArcs: 'sum' },
  settles: true,
  shedsGhosts: true,
  forgetsNumbers: true,
  cost: ({ lastShare }, graph) => ({
    bytesPerSharedArc: 4,
    bytesPerVertex: 13,
    secondsPerArc: 2e-8,
    phases: (shards) => likelyPhases(graph, shards, lastShare),
  }),
  start: ({ graph, shard, values }) => boundByBlock(graph, shard, values.core),
  round(round): void {
    const { shard, place } = round;
    const { core, degree, slack } = round.values;
    const floor = round.number === 0 ? 0 : round.totals.floor;
    const fall = { floor, lowest: NO_FALL };
    const [heard, previous] = [round.heard, place === undefined ? round.previous.core : undefined];
    const isSlight = previous && heard.length < MUCH_NEWS * (shard.size - shard.owned);
    const isSettled =
      isSlight && lowerByHIndex(shard, { estimates: core, support: degree, slack }, fall, { heard, previous });
    if (!isSettled) slack.fill(0);
    const stoppedAt = isSettled ? undefined : peelCores(shard, core, degree, fall, place, round.isDue);
    round.add('floor', fall.lowest);
    if (stoppedAt !== undefined) {
      round.pause(stoppedAt);
      return;
    }
    round.add('highest', greatestOf(core.subarray(0, shard.owned)));
    if (shard.owned === round.graph.vertices) return;
    const openArcs = countOpenArcs(shard, core, floor);
    round.add('openArcs', openArcs);
    if (openArcs < WORTH_NARROWING * shard.all.neighbours.length) round.narrow('all', markOpenArcs(shard, core, floor));
  },
  /** An estimate that is still as high as all of a shard's supports every one of them, as it did before. */
  matters({ core }, { from, to }): (vertex: number) => boolean {
    const highest = greatestOf(core.subarray(from, to));
    return (vertex) => core[vertex] < highest;
  },
});
