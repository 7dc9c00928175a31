/** What a sample of rows says of the whole graph: its size, its degrees, and whether its ids follow its structure. */
import { binOfGap, GAP_BINS, type Gaps, mergeGaps } from '../graph/gaps.ts';
import { type DegreeClass, inferDegrees, rescale, verticesIn } from './degrees.ts';
import { type RowSample, WINDOWS } from './sample.ts';

/** In a file that is sorted by source, at least this share of the rows repeat the source before. */
const SORTED_ABOVE = 0.3;
/** Of the rows, those that name a vertex again; and of those, the ones that do so within a window. */
const REGIONAL = { leastRepeats: 0.25, leastNear: 0.8 } as const;

type Rows = Pick<RowSample, 'ends' | 'share' | 'isSpread'>;

export interface Shape {
  readonly rows: number;
  readonly vertices: number;
  readonly edges: number;
  readonly degrees: readonly DegreeClass[];
  /** In the order of the ids. Absent where that is taken to be random, as for text ids. */
  readonly idGaps?: Gaps;
}

/** For each count, how many values occur that often. */
function frequencies(values: Int32Array): Map<number, number> {
  const sorted = values.toSorted();
  const seen = new Map<number, number>();
  for (let start = 0, end = 1; start < sorted.length; start = end++) {
    while (sorted[end] === sorted[start]) end++;
    seen.set(end - start, (seen.get(end - start) ?? 0) + 1);
  }
  return seen;
}

/** The share of the rows that are distinct edges. */
function distinctShare({ ends, share }: Rows): number {
  const rows = ends.length / 2;
  // An edge as one exact number: a hash of its ends, then a bit for its direction.
  const keys = new Float64Array(rows);
  let kept = 0;
  for (let at = 0; at < ends.length; at += 2) {
    const [low, high] = [Math.min(ends[at], ends[at + 1]), Math.max(ends[at], ends[at + 1])];
    if (low === high) continue;
    keys[kept++] = (((low ^ Math.imul(high, 0x9e3779b1)) >>> 0) * 2 ** 20 + (high & 0xfffff)) * 2 + +(low === ends[at]);
  }
  const sorted = keys.subarray(0, kept).sort();
  let [repeats, reversals] = [0, 0];
  for (let i = 1; i < kept; i++) {
    if (sorted[i] === sorted[i - 1]) repeats++;
    else if (sorted[i] === sorted[i - 1] + 1 && sorted[i] % 2 === 1) reversals++;
  }
  // A row's mirror image is seen with probability `share`. Chance alone makes as many repeats as reversals.
  const mirrored = Math.min(0.5, Math.max(0, reversals - repeats) / (share * rows));
  return Math.min((kept - repeats - reversals) / rows, 1 - mirrored);
}

/**
 * Whether each stretch of the file holds a region of the graph, as in most files of roads and web crawls. A vertex
 * then recurs nearby and nowhere else, and the sample shows about all of its edges.
 */
function isRegional({ ends }: Rows): boolean {
  const lastSeen = new Map<number, number>();
  let [repeats, near] = [0, 0];
  for (let at = 0; at < ends.length; at++) {
    const last = lastSeen.get(ends[at]);
    lastSeen.set(ends[at], at);
    // Any sorted file repeats a vertex from one row to the next.
    if (last === undefined || last === at - 2) continue;
    repeats++;
    if (at - last < ends.length / WINDOWS) near++;
  }
  return repeats > (REGIONAL.leastRepeats * ends.length) / 2 && near > REGIONAL.leastNear * repeats;
}

function estimateDegrees(sample: Rows): { classes: DegreeClass[]; vertices: number } {
  const { ends, share } = sample;
  if (share < 1 && isRegional(sample)) {
    const classes = inferDegrees(frequencies(ends), 1);
    return { classes, vertices: verticesIn(classes) / share };
  }
  let runs = 0;
  for (let at = 0; at < ends.length; at += 2) if (ends[at] !== ends[at - 2]) runs++;
  // A stretch of a sorted file holds all the rows of its sources, so only its targets are a fair sample.
  const isSorted = share < 1 && runs < (1 - SORTED_ABOVE) * (ends.length / 2);
  const classes = inferDegrees(frequencies(isSorted ? ends.filter((_, at) => at % 2 === 1) : ends), share);
  return { classes, vertices: Math.max(verticesIn(classes), isSorted ? runs / share : 0) };
}

/** `density` is the vertices for each integer that could be an id. */
function gapsOf({ ends }: Rows, density: number): Gaps {
  const counts = new Array<number>(GAP_BINS).fill(0);
  for (let at = 0; at < ends.length; at += 2) {
    if (ends[at] !== ends[at + 1]) counts[binOfGap(0, Math.ceil(density * Math.abs(ends[at] - ends[at + 1])))]++;
  }
  return mergeGaps([counts]);
}

export function shapeOf(sample: Rows, declaredVertices?: number): Shape {
  const { ends, share, isSpread } = sample;
  let [lowest, highest] = [ends[0], ends[0]];
  for (const code of ends) [lowest, highest] = [Math.min(lowest, code), Math.max(highest, code)];
  const areIntegers = lowest >= 0;
  const rows = Math.round(ends.length / 2 / share);
  const edges = Math.max(1, Math.round(rows * distinctShare(sample)));
  const found = estimateDegrees(sample);
  const likely = Math.round(isSpread && areIntegers ? Math.min(found.vertices, highest + 1) : found.vertices);
  const vertices = Math.max(2, declaredVertices ?? likely);
  const idGaps = areIntegers ? gapsOf(sample, Math.min(1, vertices / (highest + 1 - lowest))) : undefined;
  return { rows, vertices, edges, degrees: rescale(found.classes, vertices, edges), idGaps };
}
