/** A vertex is in half as many triangles as the supports of its edges add up to. */
import type { Bundle, Task } from '../../engine/contract.ts';
import { lowerBound } from '../../graph/arrays.ts';
import { type Cuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import type { Shard } from '../../graph/shard.ts';

interface SupportSums {
  readonly vertices: Int32Array;
  readonly sums: Float64Array;
}

const sectionFor = (shard: number): string => `sums/${shard}`;

/** Readers of the counts load whole blocks, so each cut moves down to the start of its block. */
export function countCuts({ blocks, vertices }: Graph, cuts: Cuts): Cuts {
  const starts = [...blocks.map((block) => block.from), vertices];
  return cuts.map((cut) => starts[lowerBound(starts, cut + 1) - 1]);
}

/** A section for this shard and each above it: what the owned edges add to the sums of its range of `countCuts`. */
export function supportSums(index: number, cuts: Cuts, shard: Shard, support: Int32Array): [string, Bundle][] {
  const { offsets, neighbours, vertices, last } = shard;
  const sums = new Float64Array(vertices.length);
  for (let u = 0; u < last; u++) {
    for (let edge = offsets[u], end = offsets[u + 1]; edge < end; edge++) {
      sums[u] += support[edge];
      sums[neighbours[edge]] += support[edge];
    }
  }
  return Array.from({ length: shardCount(cuts) - index }, (_, i) => {
    const [start, end] = [lowerBound(vertices, cuts[index + i]), lowerBound(vertices, cuts[index + i + 1])];
    return [sectionFor(index + i), { vertices: vertices.subarray(start, end), sums: sums.subarray(start, end) }];
  });
}

/** The triangles of each vertex in the task's range of `countCuts`. `keys` are the objects that hold each shard's `supportSums`. */
export async function vertexTriangles(task: Task, cuts: Cuts, keys: readonly string[]): Promise<Float64Array> {
  const { from, to } = rangeOf(cuts, task.index);
  const triangles = new Float64Array(to - from);
  const refs = keys.slice(0, task.index + 1).map((key) => ({ key, section: sectionFor(task.index) }));
  for await (const { vertices, sums } of task.stream<SupportSums>(refs)) {
    for (let i = 0; i < vertices.length; i++) triangles[vertices[i] - from] += sums[i] / 2;
  }
  return triangles;
}
