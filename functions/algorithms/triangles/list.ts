/** Writes every triangle once, by the same sweep as `edge-local`. */

import { heldBytes } from '../../engine/bundle.ts';
import { type Column, defineStep, type Run, type Task } from '../../engine/contract.ts';
import { gatherIds } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { listingCost } from '../../graph/listing-cost.ts';
import { mergeProgress, Pace, type Progress, progressOf, sweep } from '../../graph/sweep.ts';
import { TableWriter } from '../../results/table-writer.ts';
import { loadWedges, type Place, planEdgeLocal, streamMiddles } from './edge-local.ts';
import type { TriangleArgs } from './tally.ts';
import { wedgeBytes } from './wedges.ts';

const COLUMNS = ['v1', 'v2', 'v3'].map((name): Column => ({ name, type: 'text' }));

async function listFrom(task: Task, args: TriangleArgs, writer: TableWriter, next: number): Promise<Place> {
  const wedges = await loadWedges(task, args);
  const { vertices, first, offsets, neighbours, fans, fanOffsets } = wedges;
  const ids = await gatherIds(task, args.graph, vertices);
  task.reserve(wedgeBytes(wedges) + heldBytes(ids));
  const markedBy = new Int32Array(vertices.length).fill(-1);
  const writeFan = (middle: number, fan: number): void => {
    const list = fans[2 * fan];
    for (let arc = fans[2 * fan + 1], end = offsets[list + 1]; arc < end; arc++) {
      if (markedBy[neighbours[arc]] !== middle) continue;
      writer.id(ids, first + list);
      writer.id(ids, middle);
      writer.id(ids, neighbours[arc]);
      writer.endRow();
    }
  };
  const pace = new Pace(task);
  for await (const { from, to, closersOf } of streamMiddles(task, args.graph, wedges, next)) {
    for (let middle = from; middle < to; middle++) {
      const size = fanOffsets[middle + 1] - fanOffsets[middle];
      if (size === 0) continue;
      const closers = closersOf(middle);
      for (let i = 0; i < closers.length; i++) markedBy[closers[i]] = middle;
      for (let fan = fanOffsets[middle]; fan < fanOffsets[middle + 1]; fan++) {
        writeFan(middle, fan);
        if (writer.isFull) await writer.flush();
      }
      if (pace.shouldYieldAfter(size * closers.length)) return { next: middle + 1 };
    }
  }
  return { next: null };
}

const writeTriangles = defineStep({
  name: 'triangles.list',
  isExport: true,
  async map(task, args: TriangleArgs): Promise<Progress> {
    const writer = new TableWriter(task, 'triangles-list', COLUMNS);
    const place = await listFrom(task, args, writer, (await task.restore<Place>('place'))?.next ?? 0);
    await writer.close();
    task.save('place', place);
    return progressOf(task, place.next === null);
  },
  reduce: mergeProgress,
});

export async function listTriangles(run: Run, graph: Graph, count: number): Promise<void> {
  await sweep(run, writeTriangles, { graph, cuts: planEdgeLocal(run, graph, listingCost(run, graph, 3 * count)) });
}
