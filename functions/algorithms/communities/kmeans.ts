/**
 * Clusters an embedding by direction. One task finds centres on a bounded sample, where restarts cost no supersteps,
 * and a few steps of Lloyd's algorithm (1982) over all shards finish them.
 */
import { defineStep, type Outcome, type Run } from '../../engine/contract.ts';
import { largest, nothing, sum } from '../../engine/fold.ts';
import { collect } from '../../engine/read-ahead.ts';
import { concatenate, sequence } from '../../graph/arrays.ts';
import { type Cuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import { mix, Random } from '../../graph/random.ts';
import { assignPoints, findCentres, moveCentres } from './centres.ts';
import { labelsIn, savedLabels } from './labels.ts';
import { addMatrices, type Matrix, mixColumns } from './matrix.ts';
import { type Embedding, savedVectors, type Vectors } from './walk.ts';

const sampleSize = (clusters: number): number => 2000 + 40 * clusters;
const MOST_STEPS = 4;
/** Points have length 1, so this is small on any graph. */
const SETTLED_SHIFT = 0.01;

interface Clustering {
  readonly cuts: Cuts;
  readonly clusters: number;
  readonly seed: number;
}

const placePoints = defineStep({
  name: 'communities.place',
  async map(task, { cuts, clusters, seed, mixture }: Clustering & { mixture: Matrix }): Promise<null> {
    const { from, to } = rangeOf(cuts, task.index);
    const vectors = await savedVectors.restore(task);
    const values = mixColumns(vectors.values, vectors.width, mixture);
    const width = mixture.length;
    for (let row = 0; row < values.length; row += width) {
      let squares = 0;
      for (let at = row; at < row + width; at++) squares += values[at] ** 2;
      for (let at = row; squares > 0 && at < row + width; at++) values[at] /= Math.sqrt(squares);
    }
    savedVectors.save(task, { values, width });
    const chance = sampleSize(clusters) / cuts[cuts.length - 1];
    const sampled = sequence(0, to - from).filter((i) => (mix((from + i) ^ mix(seed)) >>> 0) / 2 ** 32 < chance);
    const rows = Array.from(sampled, (i) => values.subarray(i * width, (i + 1) * width));
    task.send(0, { values: concatenate(rows, new Float64Array(0)), width } satisfies Vectors);
    return null;
  },
  reduce: nothing,
});

const chooseCentres = defineStep({
  name: 'communities.centres',
  async map(task, { clusters, seed }: Clustering): Promise<number[]> {
    const samples = await collect(task.inbox<Vectors>());
    const points = concatenate(
      samples.map((sample) => sample.values),
      new Float64Array(0),
    );
    return [...findCentres(points, samples[0].width, clusters, new Random(seed))];
  },
  reduce: ([centres]: number[][]): number[] => centres,
});

interface Members {
  readonly sums: readonly number[];
  readonly counts: readonly number[];
  /** Each cluster's highest vertex. */
  readonly highest: readonly number[];
}

const assignVertices = defineStep({
  name: 'communities.assign',
  async map(task, { cuts, centres }: { cuts: Cuts; centres: readonly number[] }): Promise<Members> {
    const { values, width } = await savedVectors.restore(task);
    const { nearest, sums, counts } = assignPoints(values, Float64Array.from(centres), width);
    const highest = new Array<number>(counts.length).fill(0);
    for (let i = 0; i < nearest.length; i++) highest[nearest[i]] = cuts[task.index] + i;
    savedLabels.save(task, { values: nearest });
    return { sums: [...sums], counts: [...counts], highest };
  },
  reduce(reports: Members[]): Members {
    const [sums, counts] = addMatrices(reports.map((report) => [report.sums, report.counts]));
    return { sums, counts, highest: counts.map((_, i) => largest(reports.map((report) => report.highest[i]))) };
  },
});

const nameClusters = defineStep({
  name: 'communities.name',
  async map(task, { highest }: Pick<Members, 'highest'>): Promise<null> {
    const { values } = await savedLabels.restore(task);
    savedLabels.save(task, { values: values.map((cluster) => highest[cluster]) });
    return null;
  },
  reduce: nothing,
});

/** Labels each vertex with the highest vertex of its cluster. */
export async function clusterPoints(run: Run, embedding: Embedding, clustering: Clustering): Promise<VertexValues> {
  const { cuts, clusters } = clustering;
  const shards = shardCount(cuts);
  const { mixture } = embedding;
  const placed = await run.superstep(placePoints, shards, { ...clustering, mixture }, embedding.outcome);
  const chosen = await run.superstep(chooseCentres, 1, clustering, placed);
  let centres: Float64Array = Float64Array.from(chosen.result);
  let last: Outcome = chosen;
  for (let step = 1; ; step++) {
    const assigned = await run.superstep(assignVertices, shards, { cuts, centres: [...centres] }, last);
    const { sums, counts, highest } = assigned.result;
    const moved = moveCentres(centres, sums, counts);
    const shift = Math.sqrt(sum(centres.map((value, at) => (value - moved[at]) ** 2)) / clusters);
    run.trace({ shift });
    if (shift <= SETTLED_SHIFT || step === MOST_STEPS) {
      return labelsIn(cuts, await run.superstep(nameClusters, shards, { highest }, assigned));
    }
    [centres, last] = [moved, assigned];
  }
}
