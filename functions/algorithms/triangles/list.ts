/** Writes every triangle once, by the same sweep as `edge-local`. */
import { heldBytes } from '../../engine/bundle.ts';
import type { Column, Run, Task } from '../../engine/contract.ts';
import { gatherIds } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { listingCost } from '../../graph/listing-cost.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import { TableWriter } from '../../results/table-writer.ts';
import { type Grid, loadRow, taskCount } from './grid.ts';
import { planGrid } from './grid-plan.ts';
import { streamMiddles } from './middles.ts';
import { indexWedges, wedgeBytes } from './wedges.ts';

const COLUMNS = ['v1', 'v2', 'v3'].map((name): Column => ({ name, type: 'text' }));

/** Returns the middle vertex at which to go on, if time ran out. */
async function listFrom(task: Task, args: Grid, writer: TableWriter, next: number): Promise<number | undefined> {
  const { shard, limit, heldArcs } = await loadRow(task, args);
  const held = (fans: number): number => wedgeBytes(heldArcs, fans, shard.vertices.length);
  const wedges = indexWedges(shard, (fans) => task.reserve(held(fans)), limit);
  const { vertices, first, offsets, neighbours, fans, fanOffsets } = wedges;
  const ids = await gatherIds(task, args.graph, vertices);
  task.reserve(held(fans.length / 2) + heldBytes(ids));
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
  for await (const batch of streamMiddles(task, args.graph, wedges, next)) {
    for (const [i, middle] of batch.middles.entries()) {
      const closers = batch.neighbours.subarray(batch.offsets[i], batch.offsets[i + 1]);
      for (let at = 0; at < closers.length; at++) markedBy[closers[at]] = middle;
      for (let fan = fanOffsets[middle]; fan < fanOffsets[middle + 1]; fan++) {
        writeFan(middle, fan);
        if (writer.isFull) await writer.flush();
      }
      if (pace.isDue((fanOffsets[middle + 1] - fanOffsets[middle]) * closers.length)) return middle + 1;
    }
  }
  return undefined;
}

const writeTriangles = defineSweep<Grid, { middle: number }>({
  name: 'triangles.list',
  isExport: true,
  async work(task, grid, place) {
    const writer = new TableWriter(task, 'triangles-list', COLUMNS);
    const middle = await listFrom(task, grid, writer, place?.middle ?? 0);
    await writer.close();
    return { next: middle === undefined ? undefined : { middle } };
  },
});

export async function listTriangles(run: Run, graph: Graph, count: number): Promise<void> {
  const grid = planGrid(run, graph, listingCost(run, graph, 3 * count));
  await sweep(run, writeTriangles, taskCount(grid), grid);
}
