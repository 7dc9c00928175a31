import { defineStep, type Run } from '../../engine/contract.ts';
import { nothing } from '../../engine/fold.ts';
import { finishComponents, shareComponents } from '../../graph/components.ts';
import { shardCount } from '../../graph/cuts.ts';
import { DisjointSets } from '../../graph/disjoint-sets.ts';
import { gatherValues, type VertexValues } from '../../graph/gather.ts';
import { type BaseLevel, loadLevel } from './level.ts';

const connectLabels = defineStep({
  name: 'communities.connect',
  async map(task, { level, labels: stored }: { level: BaseLevel; labels: VertexValues }): Promise<null> {
    const shard = await loadLevel(task, level);
    const { offsets, neighbours, vertices, first, last } = shard;
    const labels = await gatherValues(task, stored, vertices);
    const sets = new DisjointSets(vertices.length);
    for (let v = first; v < last; v++) {
      for (let arc = offsets[v - first], end = offsets[v - first + 1]; arc < end && neighbours[arc] < v; arc++) {
        if (labels[neighbours[arc]] === labels[v]) sets.unite(v, neighbours[arc]);
      }
    }
    shareComponents(task, level.cuts, shard, sets);
    return null;
  },
  reduce: nothing,
});

/**
 * Splits each community into its connected parts, and labels each part with its highest vertex. A vertex that moves
 * can leave its community in pieces, and to part those never lowers modularity.
 */
export async function connectedParts(run: Run, level: BaseLevel, labels: VertexValues): Promise<VertexValues> {
  const start = await run.superstep(connectLabels, shardCount(level.cuts), { level, labels });
  return finishComponents(run, level.cuts, start);
}
