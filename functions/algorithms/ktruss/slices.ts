/**
 * The triangle pass of a graph that has one shard, spread over idle workers. Each loads the shard and counts the
 * triangles whose middle vertex lies in its slice.
 */
import { defineStep, type Outcome, type Reader, type Run, type Saved, savedBy } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { type Cuts, cutByWork, rangeOf } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { loadShard } from '../../graph/shard.ts';
import { mergeProgress, type Progress, progressOf, sweep } from '../../graph/sweep.ts';
import { paceOf } from './pace.ts';
import { SupportCounter } from './support.ts';

/** A slice of fewer wedges would not pay for the extra superstep. */
const LEAST_SLICE_WEDGES = 50_000_000;
/** Every slice adds an array of all the edges for the shard to read. */
const MOST_SLICES = 8;

interface Counted {
  readonly support: Int32Array;
  readonly next: number;
}

const countSlice = defineStep({
  name: 'ktruss.slice',
  async map(task, { graph, cuts }: { graph: Graph; cuts: Cuts }): Promise<Progress> {
    const shard = await loadShard(task, graph, { from: 0, to: graph.vertices }, 'higher');
    const { offsets, neighbours } = shard;
    const { from, to } = rangeOf(cuts, task.index);
    const before = await task.restore<Counted>('slice');
    const support = before?.support ?? new Int32Array(neighbours.length);
    const counter = new SupportCounter(shard, support);
    const isDue = paceOf(task, support.length);
    const add = (edge: number, _target: number, triangles: number): void => {
      support[edge] += triangles;
    };
    let next = before?.next ?? from;
    while (next < to) {
      counter.visit(next, neighbours, offsets[next], offsets[next + 1], add);
      next++;
      if (isDue(counter.work)) break;
    }
    task.save('slice', { support, next } satisfies Counted);
    return progressOf(task, next === to);
  },
  reduce: mergeProgress,
});

/** Gives the chain in which each task saved its `slice`, or nothing if slices are not worthwhile. */
export async function countInSlices(run: Run, graph: Graph): Promise<Outcome | undefined> {
  const worthwhile = Math.floor(sum(graph.blocks.map((block) => block.wedges)) / LEAST_SLICE_WEDGES);
  const slices = Math.min(worthwhile, run.settings.concurrency, MOST_SLICES);
  if (slices < 2) return undefined;
  const cuts = cutByWork(graph, slices, ({ lower, higher, paths }) => paths + 40 * lower + 4 * higher);
  return (await sweep(run, countSlice, { graph, cuts })).at(-1);
}

/** Adds up what the slices counted. */
export async function addSlices(reader: Reader, slices: Saved, support: Int32Array): Promise<void> {
  for await (const slice of reader.stream<Counted>(slices.keys.map((_, task) => savedBy(slices, task)))) {
    const counts = slice.support;
    for (let edge = 0; edge < support.length; edge++) support[edge] += counts[edge];
  }
}
