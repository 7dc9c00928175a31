/** The list of every sphere's vertices. A shard writes those that it owns, in the hop in which they join. */
import { defineStep, type Run, savedBy, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { shardCount } from '../../graph/cuts.ts';
import { nameVertices, type VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { TableWriter } from '../../results/table-writer.ts';
import { GROUP_SIZE } from './group.ts';

/** To write a row takes about as long as to visit this many arcs. */
export const ROW_WORK = 8;

const addSizes = defineStep({
  name: 'sphere.add-sizes',
  async map(task, { saved }: VertexValues): Promise<number> {
    return sum((await task.read<{ values: Int32Array | Float64Array }>(savedBy(saved, task.index))).values);
  },
  reduce: (reports: number[]): number => sum(reports),
});

export async function countMembers(run: Run, sizes: VertexValues): Promise<number> {
  return (await run.superstep(addSizes, shardCount(sizes.cuts), sizes)).result;
}

/** At `hops`, `vertices[i]` joined the spheres of group `groups[i]` whose bits `joined[i]` has. */
export interface Arrivals {
  readonly hops: number;
  readonly vertices: Int32Array;
  readonly groups: Int32Array;
  readonly joined: Int32Array;
}

/** Group 0 is of the first 32 `centres`. */
export async function writeArrivals(
  task: Task,
  graph: Graph,
  centres: Int32Array,
  all: readonly Arrivals[],
): Promise<void> {
  const [centreNames, ...names] = [centres, ...all.map(({ vertices }) => vertices)].map((list) => list.slice());
  const ids = await nameVertices(task, graph, centreNames, ...names);
  const writer = new TableWriter(task, 'sphere-list', [
    { name: 'center', type: 'text' },
    { name: 'vertex', type: 'text' },
    { name: 'hops', type: 'integer' },
  ]);
  for (const [at, { hops, groups, joined }] of all.entries()) {
    for (let i = 0; i < joined.length; i++) {
      for (let bits = joined[i]; bits !== 0; bits &= bits - 1) {
        writer.id(ids, centreNames[groups[i] * GROUP_SIZE + 31 - Math.clz32(bits & -bits)]);
        writer.id(ids, names[at][i]);
        writer.number(hops);
        writer.endRow();
      }
      if (writer.isFull) await writer.flush();
    }
  }
  await writer.close();
}
