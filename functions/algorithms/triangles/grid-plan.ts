/** Chooses the rows of the grid, and how many tasks each gets. */
import type { Run, Settings } from '../../engine/contract.ts';
import { largest, sum } from '../../engine/fold.ts';
import { threadsFor } from '../../engine/memory.ts';
import { type Load, planShards, taskMemory } from '../../engine/planner.ts';
import { type Cuts, cutByWork, measureShards } from '../../graph/cuts.ts';
import type { Block, Graph } from '../../graph/graph.ts';
import { type ListingCost, NO_LISTING } from '../../graph/listing-cost.ts';
import { streamBytes, streamedBytes } from '../../graph/stream.ts';
import { FAN_WORK, type Grid, READ_WORK, sizeOf } from './grid.ts';
import { batchBytes } from './middles.ts';
import { FAN_BYTES, LIST_BYTES, VERTEX_BYTES } from './wedges.ts';

const WEDGES_PER_SECOND = 1e9;
/** Of `READ_WORK`, what is the processor's and not the network's. */
const UNPACK_WORK = 5;
/** A row's middles lie above its centres, so on average they make up about this share of the graph. */
const STREAMED_SHARE = 0.6;
/** Estimates of ghosts and fans are rough. */
const MARGIN = 1.25;
/** On a machine of up to so many cores, one task's threads take the place of a grid. */
const MOST_THREADS_ALONE = 4;

const closingWork = (block: Block): number => block.wedges + FAN_WORK * block.higher;

/** How many vertices that many higher arcs lead to, if each picks one in proportion to its lower neighbours. */
function likelyGhosts({ blocks, edges }: Graph, arcs: number): number {
  const share = arcs / Math.max(1, edges);
  return sum(blocks.map(({ from, to, lower }) => (to - from) * (1 - Math.exp((-share * lower) / (to - from)))));
}

interface Layout extends Grid {
  /** Of the slowest task, and of the fullest. */
  readonly work: number;
  readonly bytes: number;
}

/** Gives each range that is not empty a task, and then each further task to the slowest row. */
function layOut(graph: Graph, ranges: Cuts, tasks: number, extra: ListingCost): Layout {
  const rows = [0, ...new Set(ranges.slice(1))];
  const [sizes, arcs] = [sizeOf, (block: Block): number => block.higher].map((of) => measureShards(graph, rows, of));
  const divisible = measureShards(graph, rows, closingWork);
  for (let row = sizes.length - 1, above = 0; row >= 0; row--) {
    above += sizes[row];
    divisible[row] += READ_WORK * above;
  }
  const widths = sizes.map(() => 1);
  const workOf = (row: number): number => READ_WORK * sizes[row] + divisible[row] / widths[row];
  const slowest = (): number => widths.reduce((worst, _, row) => (workOf(row) > workOf(worst) ? row : worst), 0);
  for (let given = widths.length; given < tasks; given++) widths[slowest()]++;
  const firstTasks = [0];
  for (const width of widths) firstTasks.push(firstTasks[firstTasks.length - 1] + width);

  const mostGhosts = MARGIN * likelyGhosts(graph, largest(arcs));
  const bytesOf = (width: number, row: number): number => {
    const local = rows[row + 1] - rows[row] + Math.min(arcs[row], graph.vertices - rows[row + 1], mostGhosts);
    const fans = Math.min(arcs[row], (MARGIN * divisible[row]) / width / FAN_WORK);
    return LIST_BYTES * arcs[row] + FAN_BYTES * fans + (VERTEX_BYTES + extra.vertexBytes) * local;
  };
  const bytes = largest(widths.map(bytesOf)) + streamBytes(graph, 'higher') + batchBytes(graph) + extra.bytes;
  return { graph, rows, tasks: firstTasks, work: workOf(slowest()), bytes };
}

/** Rows of equal work, which suit few tasks, and rows of equal size, which take the least memory. */
function layoutsOf(graph: Graph, tasks: number, rows: number, extra: ListingCost): Layout[] {
  const work = (block: Block): number => closingWork(block) + (tasks / rows) * READ_WORK * sizeOf(block);
  const held = ({ from, to, higher }: Block): number =>
    (LIST_BYTES + (FAN_BYTES * rows) / tasks) * higher + (VERTEX_BYTES + extra.vertexBytes) * (to - from);
  return [work, held].map((measure) => layOut(graph, cutByWork(graph, rows, measure), tasks, extra));
}

const least = (layouts: readonly Layout[], figure: 'work' | 'bytes'): Layout =>
  layouts.reduce((best, layout) => (layout[figure] < best[figure] ? layout : best));

export const closingSeconds = (graph: Graph): number => sum(graph.blocks.map(closingWork)) / WEDGES_PER_SECOND;

/** Threads share work out more evenly than tasks, and hold the lists once, but one of them does all the reading. */
const threadsSuffice = (settings: Settings): boolean =>
  !!settings.isLocal && settings.concurrency <= Math.min(MOST_THREADS_ALONE, threadsFor(settings, 1));

/** The superstep of a grid of that many tasks, in that many rows. */
export function gridLoad(graph: Graph, tasks: number, rows: number): Load {
  const passes = tasks / rows + Math.max(1, STREAMED_SHARE * rows);
  return {
    seconds: closingSeconds(graph) + (passes * UNPACK_WORK * graph.edges) / WEDGES_PER_SECOND,
    moved: passes * streamedBytes(graph, 'higher'),
    gets: 2 * (passes * graph.parts.length + 2 * tasks),
    waits: 2,
  };
}

/**
 * The quickest grid that fits the workers. A listing adds time, and memory for ids and rows. `after` gives the supersteps
 * that follow the grid's.
 */
export function planGrid(run: Run, graph: Graph, extra = NO_LISTING, after?: (tasks: number) => Load[]): Grid {
  // A listing has no threads.
  const seconds = extra === NO_LISTING && threadsSuffice(run.settings) ? 0 : closingSeconds(graph) + extra.seconds;
  const smallest = (tasks: number): Layout => least(layoutsOf(graph, tasks, tasks, extra), 'bytes');
  const leastRows = smallest(1).bytes / taskMemory(run);
  const loads = (tasks: number): Load[] => {
    const load = gridLoad(graph, tasks, Math.min(tasks, Math.max(Math.sqrt(tasks), leastRows)));
    return [{ ...load, seconds: load.seconds + extra.seconds }, ...(after?.(tasks) ?? [])];
  };
  const count = planShards(run, { bytes: (tasks) => smallest(tasks).bytes, seconds, loads });

  const layouts = layoutsOf(graph, count, count, extra);
  for (let rows = Math.ceil(Math.sqrt(count)); rows < count; rows = Math.ceil(1.15 * rows)) {
    layouts.push(...layoutsOf(graph, count, rows, extra));
  }
  // A run that has started again has shown that the estimates are too low.
  const fitting = layouts.filter(({ bytes }) => bytes * run.spread <= taskMemory(run));
  const { rows, tasks } = fitting.length > 0 ? least(fitting, 'work') : least(layouts, 'bytes');
  return { graph, rows, tasks };
}
