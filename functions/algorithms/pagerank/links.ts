/** A shard as PageRank sees it: the arcs into each vertex, and what each divides its rank by. */
import type { Task } from '../../engine/contract.ts';
import { type Lists, loadDirections, loadWeights } from '../../graph/adjacency.ts';
import { type Cuts, rangeOf } from '../../graph/cuts.ts';
import { type Graph, IN, OUT } from '../../graph/graph.ts';
import { type Halo, haloOf } from '../../graph/halo.ts';
import { loadShard } from '../../graph/shard.ts';
import type { Weights } from '../../graph/weights.ts';

export interface Links extends Lists, Halo {
  /** The local number of the first owned vertex, and how many local vertices there are. */
  readonly first: number;
  readonly size: number;
  /** One an arc, or empty. */
  readonly weights: Weights;
  /** Each owned vertex's out-degree, or the weight of its arcs out. */
  readonly outflow: Float64Array;
}

export async function loadLinks(task: Task, graph: Graph, cuts: Cuts): Promise<Links> {
  const range = rangeOf(cuts, task.index);
  const shard = await loadShard(task, graph, range);
  const { offsets, neighbours, first } = shard;
  const halo = haloOf(shard, cuts);
  const directions = graph.directed ? await loadDirections(task, graph, range, 'both') : undefined;
  const outward = graph.weighted ? await loadWeights(task, graph, range, 'both', 'total') : new Float32Array(0);
  const weights = graph.weighted && directions ? await loadWeights(task, graph, range, 'both', 'totalIn') : outward;
  const outflow = outflowOf(offsets, outward, directions);
  const arcs = directions ? keepEntering(shard, weights, directions) : neighbours.length;
  return {
    ...halo,
    offsets,
    neighbours: neighbours.subarray(0, arcs),
    weights: weights.subarray(0, arcs),
    first,
    size: shard.vertices.length,
    outflow,
  };
}

function outflowOf(offsets: Int32Array, weights: Weights, directions?: Uint8Array): Float64Array {
  const outflow = new Float64Array(offsets.length - 1);
  for (let v = 0; v < outflow.length; v++) {
    if (weights.length > 0) for (let arc = offsets[v]; arc < offsets[v + 1]; arc++) outflow[v] += weights[arc];
    else if (directions) for (let arc = offsets[v]; arc < offsets[v + 1]; arc++) outflow[v] += directions[arc] & OUT;
    else outflow[v] = offsets[v + 1] - offsets[v];
  }
  return outflow;
}

/** Closes up the lists in place, and returns how many arcs are left. */
function keepEntering({ offsets, neighbours }: Lists, weights: Weights, directions: Uint8Array): number {
  let kept = 0;
  for (let v = 1, arc = 0; v < offsets.length; offsets[v++] = kept) {
    for (; arc < offsets[v]; arc++) {
      if (!(directions[arc] & IN)) continue;
      if (weights.length > 0) weights[kept] = weights[arc];
      neighbours[kept++] = neighbours[arc];
    }
  }
  return kept;
}
