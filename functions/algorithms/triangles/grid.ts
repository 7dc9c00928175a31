/**
 * Shares the wedges out over a grid of tasks, as in Tom and Karypis, "A 2D parallel triangle counting algorithm for
 * distributed-memory architectures" (2019). A row is a range of centres, and each of its tasks takes a range of middles.
 * A task reads its row's lists and its middles', so p tasks read the graph about 2 sqrt(p) times, and not p times.
 *
 * The program cuts only the rows. Where a row's wedges have their middles is not known until its lists are read, so
 * its tasks each cut the middles then, all alike.
 */
import type { Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { type Adjacency, loadColumns } from '../../graph/adjacency.ts';
import { IntList, lowerBound, orderOf } from '../../graph/arrays.ts';
import { type Cuts, ownerOf, rangeOf } from '../../graph/cuts.ts';
import { type Block, blocksIn, type Graph, type Range } from '../../graph/graph.ts';
import { localize, type Shard } from '../../graph/shard.ts';
import type { Arena } from '../../wasm/arena.ts';

/** Work is counted in wedges. Indexing a fan and fetching its highs miss the cache, and cost about this many. */
export const FAN_WORK = 100;
/** To read an arc from the store, and pass over it. */
export const READ_WORK = 20;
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

export const sizeOf = (block: Block): number => block.higher + block.to - block.from;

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

/** The lists that make a task's wedges, with middles below the local vertex `limit`. */
export interface Row {
  readonly shard: Shard;
  readonly limit: number;
  /** Trimmed lists still lie in the whole row's array. */
  readonly heldArcs: number;
}

export function measureRow(task: Task, { graph, rows, tasks }: Grid): { arcs: number; mostVertices: number } {
  const range = rangeOf(rows, ownerOf(tasks, task.index));
  const arcs = sum(blocksIn(graph, range).map((block) => block.higher));
  return { arcs, mostVertices: Math.min(graph.vertices - range.from, range.to - range.from + arcs) };
}

/** Not `openShard`: lists stream past in graph-wide numbers, and need a `set`. */
export async function loadRow(task: Task, { graph, rows, tasks }: Grid, arena?: Arena): Promise<Row> {
  const row = ownerOf(tasks, task.index);
  const { from: first, to: last } = rangeOf(tasks, row);
  const range = rangeOf(rows, row);
  const { offsets, columns } = await loadColumns(task, graph, range, 'higher', ['neighbours'], arena);
  const lists = { ...range, offsets, neighbours: columns.neighbours };
  const isShared = last - first > 1;
  const middles = rangeOf(isShared ? cutMiddles(graph, lists, last - first) : [0, graph.vertices], task.index - first);
  const shard = localize(graph, isShared ? trimLists(lists, middles) : lists);
  return { shard, limit: lowerBound(shard.vertices, middles.to), heldArcs: lists.neighbours.length };
}
