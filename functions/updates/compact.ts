/** Compaction bounds what an update must read. It writes new objects and deletes none, so old snapshots stay whole. */

import type { Piece } from '../algorithms/sssp/pieces.ts';
import { type Changes, type Network, readChanges, type Way, waysOf } from '../algorithms/sssp/repair/network.ts';
import { defineStep } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { type Cuts, rangeOf } from '../graph/cuts.ts';
import type { Snapshot } from './snapshot.ts';

const MOST_LAYERS = 16;
const MOST_LABELS_PER_VERTEX = 3;

/** True when the snapshot after this one should be stored whole. */
export function isDueForCompaction({ layers, trees, graph }: Snapshot): boolean {
  const labels = sum(trees.flatMap((tree) => tree.labels.map((piece) => piece.count)));
  return layers + 1 >= MOST_LAYERS || labels > MOST_LABELS_PER_VERTEX * trees.length * graph.vertices;
}

export const mergeLayers = defineStep({
  name: 'update.compact',
  async map(task, { network, cuts }: { network: Network; cuts: Cuts }): Promise<Changes> {
    const range = rangeOf(cuts, task.index);
    const merged: Record<Way, Piece[]> = { outward: [], inward: [] };
    for (const way of waysOf(network.graph)) {
      const changes = await readChanges(task, network.changes[way], range);
      const count = changes.vertices.length;
      if (count === 0) continue;
      const section = `${way}/${range.from}`;
      const key = await task.write('snapshot/changes', [[section, changes]], { keep: true });
      merged[way].push({ key, section, ...range, count });
    }
    return merged;
  },
  reduce: (reports: Changes[]): Changes => ({
    outward: reports.flatMap((report) => report.outward),
    inward: reports.flatMap((report) => report.inward),
  }),
});
