/**
 * The Louvain method: move vertices between communities while modularity rises, make each community a vertex, and
 * repeat. Levels are sharded for as long as they are larger than a shard; the first that is not is finished in one
 * superstep. On the way back, vertices move once more, which mends what early merges and stale labels got wrong.
 */
import { defineStep, type Run } from '../../engine/contract.ts';
import { nothing, sum } from '../../engine/fold.ts';
import { pick, sequence } from '../../graph/arrays.ts';
import { shardCount } from '../../graph/cuts.ts';
import { type VertexValues, vertexValues } from '../../graph/gather.ts';
import { Random } from '../../graph/random.ts';
import { Contraction } from './contraction.ts';
import { lookUp, rankLabels, sumByRank } from './labels.ts';
import { type BaseLevel, type CoarseLevel, coarsen, type Level, loadLevel, vertexCount, verticesOf } from './level.ts';
import { moveVertices } from './move.ts';
import type { WeightedLists } from './network.ts';
import { type Patience, saveLabels, settle } from './rounds.ts';

/** What a level leaves undone, the next one or the way back takes up. */
const ON_THE_WAY_UP: Patience = { mostRounds: 8, tolerance: 0.05 };
const ON_THE_WAY_BACK: Patience = { mostRounds: 4, tolerance: 0.05 };
const MOST_SHARDED_LEVELS = 8;

export interface LouvainOptions {
  readonly seed: number;
  readonly resolution: number;
}

/** A label for each vertex of a graph that is all here. */
function findCommunities(lists: WeightedLists, pressure: number, random: Random): Int32Array {
  const size = lists.volumes.length;
  const improve = (labels: Int32Array, count: number): Int32Array => {
    moveVertices({ lists, first: 0, labels, totals: sumByRank(labels, lists.volumes, count), pressure, random });
    return labels;
  };
  const { members, ranks } = rankLabels(improve(sequence(0, size), size), size);
  const count = members.length;
  if (count === size) return ranks;
  const coarse = new Contraction(lists, ranks, ranks, count).listsOf(sequence(0, count));
  return improve(pick(findCommunities(coarse, pressure, random), ranks), count);
}

const solveLevel = defineStep({
  name: 'communities.louvain',
  async map(task, { level, seed, resolution }: LouvainOptions & { level: Level }): Promise<null> {
    const shard = await loadLevel(task, level);
    task.save('labels', { values: findCommunities(shard, resolution / (sum(shard.volumes) || 1), new Random(seed)) });
    return null;
  },
  reduce: nothing,
});

/** The labels of a level, and the level that they were contracted to. */
interface Rung {
  readonly labels: VertexValues;
  readonly above: CoarseLevel;
}

interface StartArgs {
  readonly level: Level;
  /** The way from `level` to the top. Without a top, every vertex starts alone. */
  readonly rungs: readonly Rung[];
  readonly top?: VertexValues;
}

const startLevel = defineStep({
  name: 'communities.start',
  async map(task, { level, rungs, top }: StartArgs): Promise<number> {
    const { vertices, first, last, volumes } = await loadLevel(task, level);
    let labels = vertices.subarray(first, last);
    for (const rung of rungs) labels = await verticesOf(task, rung.above, await lookUp(task, rung.labels, labels));
    if (top) labels = await lookUp(task, top, labels);
    saveLabels(task, labels, volumes, vertexCount(level));
    return sum(volumes);
  },
  reduce: (volumes: number[]): number => sum(volumes),
});

export async function louvain(run: Run, base: BaseLevel, options: LouvainOptions): Promise<VertexValues> {
  const move = async (args: StartArgs, patience: Patience): ReturnType<typeof settle> => {
    const start = await run.superstep(startLevel, shardCount(args.level.cuts), args);
    const pressure = options.resolution / (start.result || 1);
    return settle(run, args.level, { seed: options.seed, pressure }, patience, start);
  };
  const rungs: Rung[] = [];
  let level: Level = base;
  let top: VertexValues | undefined;
  while (!top) {
    if (shardCount(level.cuts) === 1) {
      top = vertexValues(level.cuts, await run.superstep(solveLevel, 1, { ...options, level }), 'labels');
      continue;
    }
    const { labels, hasMoved } = await move({ level, rungs: [] }, ON_THE_WAY_UP);
    if (hasMoved && rungs.length + 1 < MOST_SHARDED_LEVELS) {
      const above: CoarseLevel = await coarsen(run, base, level, labels);
      rungs.push({ labels, above });
      level = above;
    } else {
      top = labels;
    }
  }
  return rungs.length === 0 ? top : (await move({ level: base, rungs, top }, ON_THE_WAY_BACK)).labels;
}
