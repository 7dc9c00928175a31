/**
 * The Louvain method (Blondel, Guillaume, Lambiotte and Lefebvre, "Fast unfolding of communities in large networks",
 * 2008): move vertices between communities while modularity rises, make each community a vertex, and repeat. Levels are
 * sharded for as long as they are larger than a shard; one task finishes the first that is not. On the way back,
 * vertices move once more (Rotta and Noack, 2011), which mends what early merges and stale labels got wrong.
 */
import { defineStep, type Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import { lookUp } from '../../graph/gather.ts';
import { sweep } from '../../program/sweep.ts';
import { labelsIn } from './labels.ts';
import { type BaseLevel, type CoarseLevel, coarsen, type Level, loadLevel, vertexCount, verticesOf } from './level.ts';
import { type LouvainOptions, solveLevel } from './multilevel.ts';
import { moveInRounds, type StoppingRule, saveLabels } from './rounds.ts';

/** What a level leaves undone, the next one or the way back takes up. */
const ON_THE_WAY_UP: StoppingRule = { mostRounds: 8, tolerance: 0.05 };
const ON_THE_WAY_BACK: StoppingRule = { mostRounds: 4, tolerance: 0.05 };
const MOST_SHARDED_LEVELS = 8;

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
    const { vertices, owned, volumes } = await loadLevel(task, level);
    let labels = vertices.subarray(0, owned);
    for (const rung of rungs) labels = await verticesOf(task, rung.above, await lookUp(task, rung.labels, labels));
    if (top) labels = await lookUp(task, top, labels);
    saveLabels(task, labels, volumes, vertexCount(level));
    return sum(volumes);
  },
  reduce: (volumes: number[]): number => sum(volumes),
});

export async function louvain(run: Run, base: BaseLevel, options: LouvainOptions): Promise<VertexValues> {
  const move = async (args: StartArgs, rule: StoppingRule): ReturnType<typeof moveInRounds> => {
    const start = await run.superstep(startLevel, shardCount(args.level.cuts), args);
    const penalty = options.resolution / (start.result || 1);
    return moveInRounds(run, args.level, { seed: options.seed, penalty }, rule, start);
  };
  const rungs: Rung[] = [];
  let level: Level = base;
  let top: VertexValues | undefined;
  while (!top) {
    if (shardCount(level.cuts) === 1) {
      top = labelsIn(level.cuts, (await sweep(run, solveLevel, 1, { ...options, level })).last);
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
