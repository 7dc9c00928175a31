/** Picks a threshold, and judges it, from histograms of scores: they are all that passes through reduce. */
import { type Histogram, sum } from '../../engine/fold.ts';

/** On each side of 0. They narrow towards it, since Jaccard indices are mostly small. */
const BINS = 1000;

/** How many edges and non-edges have their scores in each bin. */
export interface ScoreCounts {
  readonly edges: Histogram;
  readonly nonEdges: Histogram;
}

export interface Quality {
  readonly precision: number;
  readonly recall: number;
  readonly f1: number;
  /** A pair is taken for an edge when its score is above this. */
  readonly threshold: number;
}

const topOf = (bin: number): number => (bin * Math.abs(bin)) / BINS ** 2;

/** The first bin whose top is at least the score. */
export function binOf(score: number): number {
  const near = Math.round(Math.sign(score) * Math.sqrt(Math.abs(score)) * BINS);
  return score > topOf(near) ? near + 1 : near;
}

function qualityOf(found: number, mistaken: number, edges: number, bin: number): Quality {
  return {
    precision: found / (found + mistaken || 1),
    recall: found / edges,
    f1: (2 * found) / (found + mistaken + edges),
    threshold: topOf(bin),
  };
}

/** For every threshold, from the highest to one below all scores. */
function curveOf({ edges, nonEdges }: ScoreCounts): Quality[] {
  const total = sum(Object.values(edges));
  const curve: Quality[] = [];
  for (let bin = BINS + 1, found = 0, mistaken = 0; bin >= -BINS - 1; bin--) {
    curve.push(qualityOf(found, mistaken, total, bin));
    found += edges[bin] ?? 0;
    mistaken += nonEdges[bin] ?? 0;
  }
  return curve;
}

/** The test's quality at the threshold with the best F1 in validation: the middle one, if there are several. */
export function judge(validation: ScoreCounts, test: ScoreCounts): Quality {
  const f1s = curveOf(validation).map(({ f1 }) => f1);
  const most = Math.max(...f1s);
  const best = [...f1s.keys()].filter((i) => f1s[i] === most);
  return curveOf(test)[best[best.length >> 1]];
}
