/**
 * Shares the wedges out over a grid of tasks, as in Tom and Karypis, "A 2D parallel triangle counting algorithm for
 * distributed-memory architectures" (2019). A row is a range of centres, and each of its tasks takes a range of middles.
 * A task reads its row's lists and its middles', so p tasks read the graph about 2 sqrt(p) times, and not p times.
 *
 * The program cuts only the rows. Where a row's wedges have their middles is not known until its lists are read, so
 * its tasks each cut the middles then, all alike.
 */
import type { Run, Task } from '../../engine/contract.ts';
import { largest, sum } from '../../engine/fold.ts';
import { planShards, taskMemory } from '../../engine/planner.ts';
import { type Adjacency, loadAdjacency } from '../../graph/adjacency.ts';
import { IntList, lowerBound, orderOf } from '../../graph/arrays.ts';
import { type Cuts, cutByWork, measureShards, ownerOf, rangeOf } from '../../graph/cuts.ts';
import type { Block, Graph, Range } from '../../graph/graph.ts';
import { type ListingCost, NO_LISTING } from '../../graph/listing-cost.ts';
import { localize } from '../../graph/shard.ts';
import { streamBytes } from '../../graph/stream.ts';
import { batchBytes } from './middles.ts';
import { ARC_BYTES, indexWedges, VERTEX_BYTES, type Wedges } from './wedges.ts';

/** Work is counted in wedges. Indexing a fan and fetching its highs miss the cache, and cost about this many. */
const FAN_WORK = 100;
/** To read an arc from the store, and pass over it. */
const READ_WORK = 20;
const WEDGES_PER_SECOND = 1e9;
/** So many of a row's arcs place its cuts to within about 1% of its work. */
const SAMPLED_ARCS = 1 << 14;

export interface Grid {
  readonly graph: Graph;
  /** The centres of each row. */
  readonly rows: Cuts;
  /** The tasks of each row. */
  readonly tasks: Cuts;
}

export const taskCount = ({ tasks }: Grid): number => tasks[tasks.length - 1];

const sizeOf = (block: Block): number => block.higher + block.to - block.from;
const closingWork = (block: Block): number => block.wedges + FAN_WORK * block.higher;

/** At most that many rows, and the work of their slowest task. */
function layOut(graph: Graph, tasks: number, mostRows: number): Grid & { readonly work: number } {
  const cuts = cutByWork(
    graph,
    mostRows,
    (block) => closingWork(block) + (tasks / mostRows) * READ_WORK * sizeOf(block),
  );
  const rows = [0, ...new Set(cuts.slice(1))];
  const sizes = measureShards(graph, rows, sizeOf);
  let above = sum(sizes);
  const divisible = measureShards(graph, rows, closingWork).map((work, row) => {
    above -= sizes[row];
    return work + READ_WORK * (above + sizes[row]);
  });
  const widths = sizes.map(() => 1);
  const workOf = (row: number): number => READ_WORK * sizes[row] + divisible[row] / widths[row];
  const slowest = (): number => widths.reduce((worst, _, row) => (workOf(row) > workOf(worst) ? row : worst), 0);
  for (let given = widths.length; given < tasks; given++) widths[slowest()]++;
  const firstTasks = [0];
  for (const width of widths) firstTasks.push(firstTasks[firstTasks.length - 1] + width);
  return { graph, rows, tasks: firstTasks, work: workOf(slowest()) };
}

/** What the fullest task holds, were it to close every fan of its row. */
function bytesOf(graph: Graph, rows: Cuts, extra: ListingCost): number {
  const rowBytes = (arcs: number, row: number): number => {
    const local = rows[row + 1] - rows[row] + Math.min(arcs, graph.vertices - rows[row + 1]);
    return ARC_BYTES * arcs + (VERTEX_BYTES + extra.vertexBytes) * local;
  };
  const fullest = largest(measureShards(graph, rows, (block) => block.higher).map(rowBytes));
  return fullest + streamBytes(graph, 'higher') + batchBytes(graph) + extra.bytes;
}

/** The quickest grid that fits the workers. A listing adds time, and memory for ids and rows. */
export function planGrid(run: Run, graph: Graph, extra: ListingCost = NO_LISTING): Grid {
  const count = planShards(run, {
    bytes: (tasks) => bytesOf(graph, layOut(graph, tasks, tasks).rows, extra),
    seconds: sum(graph.blocks.map(closingWork)) / WEDGES_PER_SECOND + extra.seconds,
  });
  let best = layOut(graph, count, count);
  // A run that has started again had a task too large, so it keeps rows that are sure to be smaller.
  for (let rows = Math.ceil(Math.sqrt(count)); rows < count && run.spread === 1; rows = Math.ceil(1.1 * rows)) {
    const grid = layOut(graph, count, rows);
    if (grid.work < best.work && bytesOf(graph, grid.rows, extra) <= taskMemory(run)) best = grid;
  }
  return { graph, rows: best.rows, tasks: best.tasks };
}

/** Cuts a row's middles into ranges of equal work, judged by evenly spaced arcs. */
function cutMiddles(graph: Graph, { offsets, neighbours }: Adjacency, columns: number): Cuts {
  const stride = Math.ceil(neighbours.length / SAMPLED_ARCS);
  const [middles, works] = [new IntList(), [] as number[]];
  for (let run = 0; run * stride < neighbours.length; run++) {
    // Neighbouring lists have one length, which a fixed stride could keep in step with.
    const arc = run * stride + Math.floor(((run * Math.SQRT2) % 1) * stride);
    const highs = arc < neighbours.length ? offsets[lowerBound(offsets, arc + 1)] - arc - 1 : 0;
    if (highs === 0) continue;
    middles.push(neighbours[arc]);
    works.push(stride * (FAN_WORK + highs));
  }
  const order = orderOf(middles.view());
  const sorted = order.map((sample) => middles.values[sample]);
  for (const block of graph.blocks) {
    const [start, end] = [lowerBound(sorted, block.from), lowerBound(sorted, block.to)];
    for (let at = start; at < end; at++) works[order[at]] += (READ_WORK * sizeOf(block)) / (end - start);
  }
  const cuts = [0];
  const share = sum(works) / columns;
  for (let at = 0, work = 0; at < sorted.length; work += works[order[at++]]) {
    if (cuts.length < columns && work >= cuts.length * share) cuts.push(sorted[at]);
  }
  while (cuts.length <= columns) cuts.push(graph.vertices);
  return cuts;
}

/** Keeps of each list only what makes wedges with those middles, in place. */
function trimLists(row: Adjacency, middles: Range): Adjacency {
  const { offsets, neighbours } = row;
  let kept = 0;
  for (let list = 1, start = 0; list < offsets.length; list++) {
    const end = offsets[list];
    let arc = start;
    while (arc < end && neighbours[arc] < middles.from) arc++;
    if (arc + 1 < end && neighbours[arc] < middles.to) while (arc < end) neighbours[kept++] = neighbours[arc++];
    offsets[list] = kept;
    start = end;
  }
  return { ...row, neighbours: neighbours.subarray(0, kept) };
}

/** The task's share of the wedges. Not `openShard`: lists stream past in graph-wide numbers, and need a `set`. */
export async function loadWedges(task: Task, { graph, rows, tasks }: Grid): Promise<Wedges> {
  const row = ownerOf(tasks, task.index);
  const { from: first, to: last } = rangeOf(tasks, row);
  const lists = await loadAdjacency(task, graph, rangeOf(rows, row), 'higher');
  const isShared = last - first > 1;
  const middles = rangeOf(isShared ? cutMiddles(graph, lists, last - first) : [0, graph.vertices], task.index - first);
  const shard = localize(graph, isShared ? trimLists(lists, middles) : lists);
  task.reserve(ARC_BYTES * lists.neighbours.length + VERTEX_BYTES * shard.vertices.length);
  return indexWedges(shard, lowerBound(shard.vertices, middles.to));
}
