/** Runs a search in the neighbourhood of every root: shared out over tasks, in batches, pausing for the clock. */

import type { Run, Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { type Load, planShards, taskMemory } from '../../engine/planner.ts';
import { BitGraph, totalWords } from '../../graph/bit-graph.ts';
import { type Cuts, rangeOf } from '../../graph/cuts.ts';
import type { Block, Graph } from '../../graph/graph.ts';
import {
  type Batch,
  batchBytes,
  loadBatch,
  neighbourhoodBytes,
  type Scratch,
  type Selection,
} from '../../graph/neighbourhoods.ts';
import { STREAMED_ARCS_PER_SECOND, streamedBytes } from '../../graph/stream.ts';
import type { Work } from '../../program/cost.ts';
import { defineSweep, sweep } from '../../program/sweep.ts';
import { Walk } from './walk.ts';

/** Stretches between looks at the clock start in proportion to the batch, and double to some tens of milliseconds. */
const FUEL = { least: 256, most: 1 << 22 } as const;
const SECONDS_PER_WORK = 1e-9;
/** Each size past 5 makes a search about this much longer, until pivoting levels it off. */
const EFFORT = { perSize: 8, most: 64 } as const;

/** One task's search. `Found` is JSON. */
export interface Searcher<Found> extends Selection {
  /** What `begin` takes of the batch's arena, by the size of the largest neighbourhood. */
  arenaBytes?(largest: number): number;
  /** Called before the first root of each batch. */
  begin?(batch: Batch): Promise<void> | void;
  /** Searches root i, whose neighbourhood is loaded. Returns false if the walk paused. */
  search(batch: Batch, i: number): boolean;
  /** Called at every pause. */
  rest?(): Promise<void>;
  /** All that the task has found, in earlier supersteps too. */
  close(): Found | Promise<Found>;
}

export interface SearchContext<Found> {
  readonly task: Task;
  readonly local: BitGraph;
  readonly walk: Walk;
  /** What `close` gave when the task last ran out of time. */
  readonly earlier: Found | undefined;
}

export interface SearchArgs {
  readonly graph: Graph;
  readonly shards: number;
  /** Gives each shard a range of roots. Without it, they are dealt out in turn. */
  readonly cuts?: Cuts;
}

interface Search<Args, Found> {
  readonly name: string;
  readonly isExport?: boolean;
  open(context: SearchContext<Found>, args: Args): Searcher<Found> | Promise<Searcher<Found>>;
  /** Tasks finish in any order, which must not matter. */
  merge(a: Found, b: Found): Found;
}

/** A node of a root's search tree, by the branches that lead to it. */
export interface SearchNode {
  readonly root: number;
  readonly path: readonly number[];
}

/** A guess at the work of searching a block's roots: their pairs of neighbours, each times the length of a row. */
export function searchWork({ from, to, higher, wedges }: Block): number {
  return 10 * (to - from + higher) + wedges * (2 + wedges / Math.max(1, higher));
}

/** On one core. `depth` is the size of clique that the search goes down to. */
export function searchSeconds(graph: Graph, depth: number): number {
  const effort = Math.min(EFFORT.most, EFFORT.perSize ** Math.max(0, depth - 5));
  return effort * SECONDS_PER_WORK * sum(graph.blocks.map(searchWork));
}

/**
 * The cost of a root varies too wildly to predict, but roots with near numbers have near degrees, so dealing them out
 * in turn evens the work. A shard of any size fits a worker. It is planned as one batch, since each reads the graph.
 */
export function planSearchWork(run: Run, graph: Graph, depth: number, writingSeconds = 0): Work {
  const total = sum(graph.blocks.map(neighbourhoodBytes));
  const memory = taskMemory(run);
  const seconds = searchSeconds(graph, depth) + writingSeconds;
  const bytes = (tasks: number): number => (total / tasks) * (memory / batchBytes(memory));
  // A task passes over the graph twice: for its roots, and for their neighbours' lists.
  const loads = (tasks: number): Load[] => [
    {
      seconds: seconds + (tasks * graph.edges) / STREAMED_ARCS_PER_SECOND,
      moved: 2 * tasks * streamedBytes(graph, 'higher'),
      gets: 5 * tasks * graph.parts.length,
      waits: 3,
    },
  ];
  const tasks = planShards(run, { bytes, seconds, loads });
  return { tasks, loads: loads(tasks), held: Math.min(total / tasks, batchBytes(memory)) };
}

export function planSearch(run: Run, graph: Graph, depth: number, writingSeconds = 0): SearchArgs {
  return { graph, shards: planSearchWork(run, graph, depth, writingSeconds).tasks };
}

/** The fuel for each stretch of a batch's search. */
export function* fuelsFor({ bits }: Batch): Generator<number, never> {
  for (let fuel = FUEL.least + bits.length; ; fuel = 2 * Math.min(FUEL.most, fuel)) yield Math.min(FUEL.most, fuel);
}

/** Returns the node to go on from, if time ran out. A `Pace` would not do: a search must unwind to look at the clock. */
async function searchRoots<Found>(
  { task, local, walk }: SearchContext<Found>,
  { graph, shards, cuts }: SearchArgs,
  searcher: Searcher<Found>,
  first: number | undefined,
): Promise<SearchNode | undefined> {
  const { from, to } = cuts ? rangeOf(cuts, task.index) : { from: task.index, to: graph.vertices };
  const scratch: Scratch = { bytes: (largest) => 4 * totalWords(largest) + (searcher.arenaBytes?.(largest) ?? 0) };
  for (let next = first ?? from; next < to; ) {
    const batch = await loadBatch(task, graph, { from: next, to, stride: cuts ? 1 : shards }, searcher, scratch);
    local.open(batch);
    await searcher.begin?.(batch);
    for (let i = 0, fuels = fuelsFor(batch); i < batch.roots.length; ) {
      walk.fuel = fuels.next().value;
      for (; i < batch.roots.length; i++) {
        local.load(batch, i);
        if (!searcher.search(batch, i)) break;
      }
      await searcher.rest?.();
      if (i < batch.roots.length && task.shouldYield()) return { root: batch.roots[i], path: walk.place };
    }
    next = batch.next;
    if (next < to && task.shouldYield()) return { root: next, path: [] };
  }
  return undefined;
}

/** Declares the step, at module level, and returns the program that runs it until every task has finished. */
export function defineSearch<Args extends SearchArgs, Found>({
  name,
  isExport,
  open,
  merge,
}: Search<Args, Found>): (run: Run, args: Args) => Promise<Found> {
  const step = defineSweep<Args, SearchNode & { found: Found }, Found>({
    name,
    isExport,
    merge,
    async work(task, args, place) {
      const context = { task, local: new BitGraph(), walk: new Walk(place?.path), earlier: place?.found };
      const searcher = await open(context, args);
      const node = await searchRoots(context, args, searcher, place?.root);
      const found = await searcher.close();
      return node ? { next: { ...node, found } } : { report: found };
    },
  });
  return async (run, args) => (await sweep(run, step, args.shards, args)).reports.reduce((a, b) => merge(a, b));
}
