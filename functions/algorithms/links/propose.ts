/**
 * The best pairs that have a neighbour in common and no edge. A shard finds the pairs whose lower vertex it owns, as
 * the lists of higher vertices stream past, and keeps only its best. O(paths of two edges).
 */

import { heldBytes } from '../../engine/bundle.ts';
import { defineStep, type Run, type Saved, savedBy, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { type Adjacency, type Lists, loadAdjacency, transpose } from '../../graph/adjacency.ts';
import { countsOf } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { localize } from '../../graph/shard.ts';
import type { VertexSet } from '../../graph/vertex-set.ts';
import { defineState } from '../../program/state.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import { type Piece, piecesOf } from '../embed/pieces.ts';
import { warnOfManyPaths } from '../huge-work.ts';
import { BestPairs, type ScoredPairs } from './best.ts';
import { nameLikeliest, type Proposed } from './likeliest.ts';
import { jaccardOf, listOf, loadVectors, openVectorScore, type Scoring } from './score.ts';
import { scoreColumn, writePairs } from './table.ts';

/** By how a pair is scored. */
const PATHS_PER_SECOND = { jaccard: 3e7, embedding: 1e7, vcne: 3e5 } as const;

export type LinkMethod = keyof typeof PATHS_PER_SECOND;

interface ProposeArgs extends Scoring {
  readonly top: number;
}

const savedBest = defineState<ScoredPairs>('links.best');

/** Rough, on one core. */
export function proposingSeconds({ blocks }: Graph, method: LinkMethod): number {
  return (
    sum(blocks.map(({ from, to, lower, higher }) => (lower + higher) ** 2 / (2 * (to - from) || 1))) /
    PATHS_PER_SECOND[method]
  );
}

export function warnOfProposing(run: Run, graph: Graph, method: LinkMethod): void {
  warnOfManyPaths(run, graph, {
    name: 'links',
    pathsPerSecond: PATHS_PER_SECOND[method],
    cheaper: 'It is far cheaper to score chosen pairs with --pairs FILE, or to leave the hubs out of the input.',
  });
}

/**
 * Finds the owned vertices two hops from a given one. Streamed lists hold graph-wide numbers, and the layer's shards
 * cannot look one up, so this numbers its own.
 */
class TwoHops {
  readonly degrees: Int32Array;
  private readonly from: number;
  private readonly set: VertexSet;
  /** For each vertex that the shard touches, its owned neighbours, counted from `from`. */
  private readonly owned: Lists;
  private readonly shared: Int32Array;
  private readonly reached: Int32Array;

  constructor(graph: Graph, adjacency: Adjacency) {
    const shard = localize(graph, adjacency);
    this.degrees = countsOf(shard.offsets);
    this.from = adjacency.from;
    this.set = shard.set;
    this.owned = transpose(shard, shard.vertices.length);
    this.shared = new Int32Array(this.degrees.length);
    this.reached = new Int32Array(this.degrees.length);
  }

  /** Visits those below `vertex` that are not its neighbours, and returns the work done. */
  visit(vertex: number, list: Int32Array, found: (owned: number, shared: number) => void): number {
    const { from, set, shared, reached } = this;
    const { offsets, neighbours } = this.owned;
    let count = 0;
    for (let i = 0; i < list.length; i++) {
      if (!set.has(list[i])) continue;
      const middle = set.rank(list[i]);
      for (let arc = offsets[middle]; arc < offsets[middle + 1] && from + neighbours[arc] < vertex; arc++) {
        if (shared[neighbours[arc]]++ === 0) reached[count++] = neighbours[arc];
      }
    }
    for (let i = 0; i < list.length; i++) if ((list[i] - from) >>> 0 < shared.length) shared[list[i] - from] = 0;
    for (let i = 0; i < count; i++) {
      if (shared[reached[i]] > 0) found(from + reached[i], shared[reached[i]]);
      shared[reached[i]] = 0;
    }
    return 1 + list.length + count;
  }
}

/** Offers the pairs whose higher vertex is `start` or above. Returns where it stopped. */
async function offerPairs(task: Task, args: ProposeArgs, best: BestPairs, start: number): Promise<number> {
  const { graph, cuts, stored, top } = args;
  const range = rangeOf(cuts, task.index);
  const adjacency = await loadAdjacency(task, graph, range, 'both');
  const bytes = 4 * heldBytes(adjacency) + graph.vertices / 4 + BestPairs.bytes(top);
  task.reserve(bytes);
  const hops = new TwoHops(graph, adjacency);
  const vectors = stored && (await loadVectors(task, args, stored, bytes));
  const pieces = piecesOf(args).filter(({ to }) => to > start && range.from < range.to);
  const visits = vectors?.visit(stored, pieces) ?? pieces.map((piece): [Piece, number] => [piece, 0]);
  const scoreOf = await openVectorScore(task, args);
  const pace = new Pace(task);
  for await (const [piece, origin] of visits) {
    const lists = await loadAdjacency(task, graph, piece, 'both');
    for (let v = Math.max(start, piece.from); v < piece.to; v++) {
      const list = listOf(lists, v);
      const work = hops.visit(v, list, (u, shared) => {
        const degree = hops.degrees[u - range.from];
        best.offer(u, v, vectors ? scoreOf(vectors, origin, u, v) : jaccardOf(shared, degree, list.length), shared);
      });
      if (pace.isDue(work)) return v + 1;
    }
  }
  return graph.vertices;
}

/** A task's place is the first vertex whose list has not yet passed. */
const search = defineSweep<ProposeArgs, { vertex: number }>({
  name: 'links.propose',
  async work(task, args, place) {
    const best = new BestPairs(args.top);
    if (place) best.offerAll(await savedBest.restore(task));
    const vertex = await offerPairs(task, args, best, place?.vertex ?? args.cuts[task.index]);
    savedBest.save(task, best.sorted());
    return { next: vertex < args.graph.vertices ? { vertex } : undefined };
  },
});

const writeBest = defineStep({
  name: 'links.export-top',
  isExport: true,
  async map(task, { graph, top, saved }: { graph: Graph; top: number; saved: Saved }): Promise<Proposed> {
    const best = new BestPairs(top);
    for await (const some of task.stream<ScoredPairs>(saved.keys.map((_, shard) => savedBy(saved, shard))))
      best.offerAll(some);
    const pairs = best.sorted();
    await writePairs(task, graph, pairs, { name: 'links', columns: [scoreColumn(pairs.scores)] });
    return { pairs: pairs.scores.length, likeliest: await nameLikeliest(task, graph, pairs) };
  },
  reduce: (reports: Proposed[]): Proposed => reports[0],
});

/** Writes the table. */
export async function proposePairs(run: Run, scoring: Scoring, top: number): Promise<Proposed> {
  const { last } = await sweep(run, search, shardCount(scoring.cuts), { ...scoring, top });
  const written = await run.superstep(writeBest, 1, { graph: scoring.graph, top, saved: savedBest.savedIn(last) });
  run.discard(last);
  return written.result;
}
