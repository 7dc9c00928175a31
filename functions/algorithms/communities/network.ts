/** A graph as community methods see it: undirected, with a weight on each arc and a volume at each vertex. */
import type { Lists } from '../../graph/adjacency.ts';
import type { Graph } from '../../graph/graph.ts';
import { keepArcs } from '../../program/lists.ts';
import type { LocalVertices, Shard } from '../../program/shard.ts';

export interface WeightedLists extends Lists {
  /** One for each arc. Empty when every arc weighs 1. */
  readonly weights: Float64Array;
  /** One for each list: the weight of its arcs, and of those that were contracted into it. */
  readonly volumes: Float64Array;
}

export interface WeightedShard extends LocalVertices, WeightedLists {}

export const hasWeights = (graph: Graph): boolean => graph.weighted && graph.columns.total !== undefined;

/** What a shard's lists take at most, while they are read and weighed. */
export const listBytesPerArc = (graph: Graph): number => (hasWeights(graph) ? 20 : 4);

/** The shard must have `total` weights, or none. An edge of weight 0 is left out: it ties nothing together. */
export function weigh({ owned, size, vertices, all }: Shard): WeightedShard {
  const { offsets, neighbours, weights } = all.weights?.includes(0)
    ? keepArcs(all, marksOf(all.weights), 1, false)
    : all;
  const volumes = new Float64Array(owned);
  const doubles = weights instanceof Float64Array ? weights : new Float64Array(weights ?? []);
  for (let v = 0; v < owned; v++) {
    if (weights) for (let arc = offsets[v]; arc < offsets[v + 1]; arc++) volumes[v] += doubles[arc];
    else volumes[v] = offsets[v + 1] - offsets[v];
  }
  return { owned, size, vertices, offsets, neighbours, weights: doubles, volumes };
}

function marksOf(weights: ArrayLike<number>): Uint8Array {
  const marks = new Uint8Array(weights.length);
  for (let arc = 0; arc < marks.length; arc++) marks[arc] = weights[arc] > 0 ? 1 : 0;
  return marks;
}

/** The weight from one vertex, or one community, to each label that its arcs lead to. */
export class LabelWeights {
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
    const start = offsets[list];
    const end = offsets[list + 1];
    let { count } = this;
    // Two loops, since this is where the time goes and most graphs have no weights.
    if (weights.length === 0) {
      for (let arc = start; arc < end; arc++) {
        const label = labelOf[neighbours[arc]];
        if (totals[label]++ === 0) labels[count++] = label;
      }
    } else {
      for (let arc = start; arc < end; arc++) {
        const label = labelOf[neighbours[arc]];
        if (totals[label] === 0) labels[count++] = label;
        totals[label] += weights[arc];
      }
    }
    this.count = count;
  }

  clear(): void {
    const { weights, labels, count } = this;
    for (let i = 0; i < count; i++) weights[labels[i]] = 0;
    this.count = 0;
  }
}
