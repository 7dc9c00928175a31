/** A vertex is in half as many triangles as the supports of its edges add up to. */
import type { Task } from '../../engine/contract.ts';
import { lowerBound } from '../../graph/arrays.ts';
import type { Cuts } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import type { Shard } from '../../graph/shard.ts';
import { sendCredits } from '../triangles/credits.ts';

/** Readers of the counts load whole blocks, so each cut moves down to the start of its block. */
export function countCuts({ blocks, vertices }: Graph, cuts: Cuts): Cuts {
  const starts = [...blocks.map((block) => block.from), vertices];
  return cuts.map((cut) => starts[lowerBound(starts, cut + 1) - 1]);
}

/** Credits both ends of each owned edge. `cuts` are the `countCuts`. */
export function creditEnds(task: Task, cuts: Cuts, shard: Shard, support: Int32Array): void {
  const { offsets, neighbours, vertices, last } = shard;
  const halves = new Float64Array(vertices.length);
  for (let u = 0; u < last; u++) {
    for (let edge = offsets[u], end = offsets[u + 1]; edge < end; edge++) {
      halves[u] += support[edge] / 2;
      halves[neighbours[edge]] += support[edge] / 2;
    }
  }
  sendCredits(task, cuts, vertices, halves);
}
