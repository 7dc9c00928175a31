/** Scores the hidden edges and the non-edges, by the chosen method and by the Jaccard index. */
import { defineStep } from '../../engine/contract.ts';
import { type Histogram, mergeHistograms } from '../../engine/fold.ts';
import { jaccards, type Scoring, scorePairs } from './score.ts';
import { type Hidden, IS_EDGE, IS_TEST, IS_TRAINING, labelledPairs, type Split } from './split.ts';
import { scoreColumn, writePairs } from './table.ts';
import { binOf, judge, type Quality, type ScoreCounts } from './threshold.ts';

export interface Evaluation extends Quality {
  readonly jaccard: Quality;
  /** The F1 of calling every pair an edge, and whether `f1` is clearly above it. */
  readonly baselineF1: number;
  readonly beatsBaseline: boolean;
}

/** Half of the pairs are edges: precision is a half, and recall 1. */
const BASELINE_F1 = 2 / 3;
/** Scores that tell nothing pass the baseline by about this much, by chance. */
const LEAST_LEAD = 0.01;

/** A histogram for each kind of pair. */
interface ShardScores {
  readonly chosen: readonly Histogram[];
  readonly jaccard: readonly Histogram[];
}

function countScores(scores: Float64Array, kinds: Int32Array): Histogram[] {
  const histograms: Histogram[] = Array.from({ length: (IS_TRAINING | IS_EDGE) + 1 }, () => ({}));
  for (let i = 0; i < scores.length; i++) {
    const bin = binOf(scores[i]);
    histograms[kinds[i]][bin] = (histograms[kinds[i]][bin] ?? 0) + 1;
  }
  return histograms;
}

function judgeShards(shards: readonly (readonly Histogram[])[]): Quality {
  const merged = (kind: number): Histogram => mergeHistograms(shards.map((histograms) => histograms[kind]));
  const countsOf = (split: number): ScoreCounts => ({ edges: merged(split | IS_EDGE), nonEdges: merged(split) });
  return judge(countsOf(0), countsOf(IS_TEST));
}

export const evaluate = defineStep({
  name: 'links.evaluate',
  async map(task, args: Scoring & Split & { hidden: Hidden }): Promise<ShardScores> {
    const pairs = await labelledPairs(task, args, args.hidden);
    const { kinds } = pairs;
    const scores = await scorePairs(task, args, pairs);
    const indices = args.stored ? await jaccards(task, args, pairs) : scores;
    await writePairs(
      task,
      args.graph,
      pairs,
      { name: 'links', columns: [scoreColumn(scores)], keeps: (i) => (kinds[i] & IS_TEST) !== 0 },
      {
        name: 'links-holdout',
        columns: [
          {
            name: 'split',
            type: 'text',
            cell: (i) => (kinds[i] & IS_TEST ? 'test' : kinds[i] & IS_TRAINING ? 'training' : 'validation'),
          },
          { name: 'edge', type: 'integer', cell: (i) => kinds[i] & IS_EDGE },
          scoreColumn(scores),
          scoreColumn(indices, 'jaccard'),
        ],
      },
    );
    return { chosen: countScores(scores, kinds), jaccard: countScores(indices, kinds) };
  },
  reduce: (reports: ShardScores[]): Evaluation => {
    const quality = judgeShards(reports.map(({ chosen }) => chosen));
    return {
      ...quality,
      jaccard: judgeShards(reports.map(({ jaccard }) => jaccard)),
      baselineF1: BASELINE_F1,
      beatsBaseline: quality.f1 > BASELINE_F1 + LEAST_LEAD,
    };
  },
});
