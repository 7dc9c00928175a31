/** Scores the hidden edges and the non-edges, by the chosen method and by the Jaccard index. */
import { defineStep } from '../../engine/contract.ts';
import { type Histogram, mergeHistograms } from '../../engine/fold.ts';
import { jaccards, type Scoring, scorePairs } from './score.ts';
import { type Hidden, IS_EDGE, IS_TEST, labelledPairs, type Split } from './split.ts';
import { scoreColumn, writePairs } from './table.ts';
import { binOf, judge, type Quality, type ScoreCounts } from './threshold.ts';

export interface Evaluation extends Quality {
  readonly jaccard: Quality;
}

/** A histogram for each kind of pair. */
interface ShardScores {
  readonly chosen: readonly Histogram[];
  readonly jaccard: readonly Histogram[];
}

function countScores(scores: Float64Array, kinds: Int32Array): Histogram[] {
  const histograms: Histogram[] = [{}, {}, {}, {}];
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
          { name: 'split', type: 'text', cell: (i) => (kinds[i] & IS_TEST ? 'test' : 'validation') },
          { name: 'edge', type: 'integer', cell: (i) => kinds[i] & IS_EDGE },
          scoreColumn(scores),
          scoreColumn(indices, 'jaccard'),
        ],
      },
    );
    return { chosen: countScores(scores, kinds), jaccard: countScores(indices, kinds) };
  },
  reduce: (reports: ShardScores[]): Evaluation => ({
    ...judgeShards(reports.map(({ chosen }) => chosen)),
    jaccard: judgeShards(reports.map(({ jaccard }) => jaccard)),
  }),
});
