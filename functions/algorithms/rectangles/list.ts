/** Writes every rectangle once, in cycle order: each path with each earlier path between the same two vertices. */
import { heldBytes } from '../../engine/bundle.ts';
import type { Column, Run, Task } from '../../engine/contract.ts';
import { shardCount } from '../../graph/cuts.ts';
import { gatherIds } from '../../graph/gather.ts';
import { blockRefs, type Graph } from '../../graph/graph.ts';
import type { Ids } from '../../graph/ids.ts';
import { listingCost } from '../../graph/listing-cost.ts';
import { streamLists } from '../../graph/stream.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import { TableWriter } from '../../results/table-writer.ts';
import { blocksOfTops, loadSides, planSides, type RectangleArgs, type Sides } from './paths.ts';

const COLUMNS = ['v1', 'v2', 'v3', 'v4'].map((name): Column => ({ name, type: 'text' }));

/** One top can have more rectangles than a task has time for, so a place also says how many of its paths are done. */
interface NextPath {
  readonly top: number;
  readonly paths: number;
}

/** The paths from one top. Those to the same opposite vertex are chained, latest first. */
class Paths {
  count = 0;
  readonly side: Int32Array;
  readonly opposite: Int32Array;
  readonly previous: Int32Array;
  private readonly latest: Int32Array;

  constructor(private readonly sides: Sides) {
    [this.side, this.opposite, this.previous] = [0, 1, 2].map(() => new Int32Array(sides.neighbours.length));
    this.latest = new Int32Array(sides.last - sides.first).fill(-1);
  }

  /** Finds the paths through the top's lower neighbours to the owned vertices below `limit`. */
  find(lower: Int32Array, limit: number): void {
    const { set, offsets, neighbours } = this.sides;
    const { latest } = this;
    let count = 0;
    for (let i = 0; i < lower.length; i++) {
      if (!set.has(lower[i])) continue;
      const side = set.rank(lower[i]);
      for (let arc = offsets[side], end = offsets[side + 1]; arc < end && neighbours[arc] < limit; arc++) {
        this.side[count] = side;
        this.opposite[count] = neighbours[arc];
        this.previous[count] = latest[neighbours[arc]];
        latest[neighbours[arc]] = count++;
      }
    }
    for (let path = 0; path < count; path++) latest[this.opposite[path]] = -1;
    this.count = count;
  }
}

/** Returns where to go on, if time ran out. */
async function listFrom(
  task: Task,
  args: RectangleArgs,
  writer: TableWriter,
  place: NextPath,
): Promise<NextPath | undefined> {
  const { graph } = args;
  const sides = await loadSides(task, args);
  const ids = await gatherIds(task, graph, sides.vertices);
  task.reserve(heldBytes([sides, ids]) + 3 * sides.neighbours.byteLength);
  const paths = new Paths(sides);
  const writePairs = (topIds: Ids, top: number, path: number): number => {
    let rows = 0;
    for (let other = paths.previous[path]; other >= 0; other = paths.previous[other], rows++) {
      writer.id(ids, sides.first + paths.opposite[path]);
      writer.id(ids, paths.side[other]);
      writer.id(topIds, top);
      writer.id(ids, paths.side[path]);
      writer.endRow();
    }
    return rows;
  };
  const pace = new Pace(task);
  const blocks = blocksOfTops(graph, sides, place.top);
  const blockIds = task.stream<Ids>(blockRefs(graph, blocks, 'ids'))[Symbol.asyncIterator]();
  for await (const { from, to, offsets, neighbours } of streamLists(task, graph, blocks, 'lower')) {
    const topIds: Ids = (await blockIds.next()).value;
    for (let top = Math.max(place.top, from); top < to; top++) {
      const lower = neighbours.subarray(offsets[top - from], offsets[top - from + 1]);
      if (lower.length < 2) continue;
      paths.find(lower, top - args.cuts[task.index]);
      for (let path = top === place.top ? place.paths : 0; path < paths.count; path++) {
        const rows = writePairs(topIds, top - from, path);
        if (writer.isFull) await writer.flush();
        if (pace.isDue(1 + rows)) return { top, paths: path + 1 };
      }
    }
  }
  return undefined;
}

const writeRectangles = defineSweep<RectangleArgs, NextPath>({
  name: 'rectangles.list',
  isExport: true,
  async work(task, args, place = { top: args.cuts[task.index], paths: 0 }) {
    const writer = new TableWriter(task, 'rectangles-list', COLUMNS);
    const next = await listFrom(task, args, writer, place);
    await writer.close();
    return { next };
  },
});

export async function listRectangles(run: Run, graph: Graph, count: number): Promise<void> {
  const { cuts } = planSides(run, graph, listingCost(run, graph, 4 * count));
  await sweep(run, writeRectangles, shardCount(cuts), { graph, cuts });
}
