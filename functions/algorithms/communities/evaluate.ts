/**
 * Modularity (Newman and Girvan, 2004) and normalized cut (Shi and Malik, 2000) of any labelling, in two supersteps.
 * Each shard sums the size, volume and cut of the labels on its own vertices, and sends the sums to the owner of the
 * vertex that has the label's number.
 */
import { defineStep, type Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { type Cuts, planCuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import { lookUp } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { defineChannel } from '../../program/scatter.ts';
import { defineState } from '../../program/state.ts';
import type { GroupMap } from '../../program/view.ts';
import { rankLabels } from './labels.ts';
import { type BaseLevel, loadLevel } from './level.ts';
import { MOST_MAPPED, mapCommunities, type Sized } from './map.ts';
import { listBytesPerArc } from './network.ts';

const LARGEST_KEPT = 10;

export interface Evaluation {
  readonly count: number;
  /** At resolution 1. It is 0 for a graph without edges. */
  readonly modularity: number;
  /** The sum, over communities that have edges, of the share of their volume that leads outside. */
  readonly normalizedCut: number;
  /** The vertices in each of the largest communities, from the largest down. */
  readonly largestSizes: readonly number[];
  /** Absent from a summary of release 0.1.0. */
  readonly map?: GroupMap;
}

/** A community of its own has the label -1. */
type Score = Omit<Evaluation, 'largestSizes' | 'map'> & { readonly largest: readonly Sized[] };

interface Sums {
  readonly sizes: Int32Array;
  readonly volumes: Float64Array;
  readonly leaving: Float64Array;
}

const partialSums = defineChannel<Sums>('communities.sums');
/** Of the vertices that are communities of their own. */
const savedLoners = defineState<{ volumes: Float64Array }>('communities.loners');

const blankSums = (count: number): Sums => ({
  sizes: new Int32Array(count),
  volumes: new Float64Array(count),
  leaving: new Float64Array(count),
});

const sumShard = defineStep({
  name: 'communities.sum',
  async map(task, { level, labels: stored }: { level: BaseLevel; labels: VertexValues }): Promise<number> {
    const { offsets, neighbours, weights, volumes, vertices, owned } = await loadLevel(task, level);
    const labels = await lookUp(task, stored, vertices);
    const { members, ranks } = rankLabels(labels.subarray(0, owned), level.graph.vertices);
    const sums = blankSums(members.length);
    const loners: Float64Array = volumes.filter((_, i) => ranks[i] < 0);
    for (let i = 0; i < ranks.length; i++) {
      if (ranks[i] < 0) continue;
      let leaving = 0;
      for (let arc = offsets[i], end = offsets[i + 1], label = labels[i]; arc < end; arc++) {
        if (labels[neighbours[arc]] !== label) leaving += weights.length > 0 ? weights[arc] : 1;
      }
      sums.sizes[ranks[i]]++;
      sums.volumes[ranks[i]] += volumes[i];
      sums.leaving[ranks[i]] += leaving;
    }
    partialSums.scatter(task, level.cuts, { keys: members, ...sums });
    savedLoners.save(task, { volumes: loners });
    return sum(volumes);
  },
  reduce: (volumes: number[]): number => sum(volumes),
});

const scoreLabels = defineStep({
  name: 'communities.score',
  async map(task, { cuts, total }: { cuts: Cuts; total: number }): Promise<Score> {
    const { from, to } = rangeOf(cuts, task.index);
    const { sizes, volumes, leaving } = blankSums(to - from);
    for await (const part of partialSums.receive(task)) {
      for (let i = 0; i < part.keys.length; i++) {
        const at = part.keys[i] - from;
        sizes[at] += part.sizes[i];
        volumes[at] += part.volumes[i];
        leaving[at] += part.leaving[i];
      }
    }
    const score = { count: 0, modularity: 0, normalizedCut: 0, largest: [] as Sized[] };
    const add = (label: number, size: number, volume: number, cut: number): void => {
      score.count++;
      if (size > (score.largest[MOST_MAPPED - 1]?.[1] ?? 0))
        score.largest = keepLargest(score.largest, [[label, size]]);
      if (volume === 0) return;
      score.modularity += (volume - cut) / total - (volume / total) ** 2;
      score.normalizedCut += cut / volume;
    };
    for (let at = 0; at < sizes.length; at++) if (sizes[at] > 0) add(from + at, sizes[at], volumes[at], leaving[at]);
    const loners = await savedLoners.restore(task);
    for (const volume of loners.volumes) add(-1, 1, volume, volume);
    return score;
  },
  reduce: (scores: Score[]): Score => ({
    count: sum(scores.map((score) => score.count)),
    modularity: sum(scores.map((score) => score.modularity)),
    normalizedCut: sum(scores.map((score) => score.normalizedCut)),
    largest: keepLargest(...scores.map((score) => score.largest)),
  }),
});

/** Of equals, the first met stay: those of lower label, and then loners, whatever the shards. */
function keepLargest(...lists: (readonly Sized[])[]): Sized[] {
  return lists
    .flat()
    .sort((a, b) => b[1] - a[1] || Number(a[0] < 0) - Number(b[0] < 0))
    .slice(0, MOST_MAPPED);
}

/**
 * Labels are Int32 values below the vertex count, and a vertex labelled -1 is a community of its own. Edges have their
 * `total` weights if the graph is `weighted`, and weigh 1 otherwise.
 */
export async function evaluatePartition(
  run: Run,
  graph: Graph,
  labels: VertexValues,
  cuts: Cuts = planCuts(run, graph, { bytesPerArc: listBytesPerArc(graph), bytesPerVertex: 64, bytesPerGhost: 48 }),
): Promise<Evaluation & { readonly shards: number }> {
  const shards = shardCount(cuts);
  const summed = await run.superstep(sumShard, shards, { level: { graph, cuts }, labels });
  const scored = await run.superstep(scoreLabels, shards, { cuts, total: summed.result }, summed);
  run.discard(scored);
  const { largest, ...scores } = scored.result;
  const labelled = largest.filter(([label]) => label >= 0);
  const map = await mapCommunities(run, { level: { graph, cuts }, labels, largest: labelled });
  return { shards, ...scores, largestSizes: largest.slice(0, LARGEST_KEPT).map(([, size]) => size), map };
}
