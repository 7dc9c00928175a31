/** A graph as community methods see it: undirected, with a weight on each arc and a volume at each vertex. */
import type { Reader } from '../../engine/contract.ts';
import { type Adjacency, type Lists, loadAdjacency, loadWeights } from '../../graph/adjacency.ts';
import type { Graph, Range } from '../../graph/graph.ts';
import type { Shard } from '../../graph/shard.ts';

export interface WeightedLists extends Lists {
  /** One for each arc. Empty when every arc weighs 1. */
  readonly weights: Float64Array;
  /** One for each list: the weight of its arcs, and of those that were contracted into it. */
  readonly volumes: Float64Array;
}

export interface WeightedShard extends Shard, WeightedLists {}

export const hasWeights = (graph: Graph): boolean => graph.weighted && graph.columns.total !== undefined;

/** What `loadWeightedLists` holds at most. */
export const listBytesPerArc = (graph: Graph): number => (hasWeights(graph) ? 20 : 4);

async function loadTotals(reader: Reader, graph: Graph, range: Range): Promise<Float64Array> {
  const stored = await loadWeights(reader, graph, range, 'both', 'total');
  const weights = stored instanceof Float64Array ? stored : Float64Array.from(stored);
  if (graph.columns.totalIn === undefined) return weights;
  const inward = await loadWeights(reader, graph, range, 'both', 'totalIn');
  for (let arc = 0; arc < weights.length; arc++) weights[arc] += inward[arc];
  return weights;
}

/** An edge of weight 0 is left out: it ties nothing together. */
export async function loadWeightedLists(
  reader: Reader,
  graph: Graph,
  range: Range,
): Promise<Adjacency & WeightedLists> {
  const lists = await loadAdjacency(reader, graph, range, 'both');
  const { offsets, neighbours } = lists;
  const volumes = new Float64Array(range.to - range.from);
  if (!hasWeights(graph)) {
    for (let i = 0; i < volumes.length; i++) volumes[i] = offsets[i + 1] - offsets[i];
    return { ...lists, weights: new Float64Array(0), volumes };
  }
  const weights = await loadTotals(reader, graph, range);
  let kept = 0;
  for (let i = 0, arc = 0; i < volumes.length; offsets[++i] = kept) {
    for (; arc < offsets[i + 1]; arc++) {
      if (weights[arc] === 0) continue;
      volumes[i] += weights[arc];
      neighbours[kept] = neighbours[arc];
      weights[kept++] = weights[arc];
    }
  }
  return { ...lists, neighbours: neighbours.subarray(0, kept), weights: weights.subarray(0, kept), volumes };
}

/** The weight from one vertex, or one community, to each label that its arcs lead to. */
export class Links {
  /** By label. 0 for all but the first `count` of `labels`. */
  readonly weights: Float64Array;
  readonly labels: Int32Array;
  count = 0;

  constructor(labelCount: number) {
    this.weights = new Float64Array(labelCount);
    this.labels = new Int32Array(labelCount);
  }

  add({ offsets, neighbours, weights }: WeightedLists, list: number, labelOf: Int32Array): void {
    const { weights: totals, labels } = this;
    const isWeighted = weights.length > 0;
    let { count } = this;
    for (let arc = offsets[list], end = offsets[list + 1]; arc < end; arc++) {
      const label = labelOf[neighbours[arc]];
      if (totals[label] === 0) labels[count++] = label;
      totals[label] += isWeighted ? weights[arc] : 1;
    }
    this.count = count;
  }

  clear(): void {
    const { weights, labels, count } = this;
    for (let i = 0; i < count; i++) weights[labels[i]] = 0;
    this.count = 0;
  }
}
