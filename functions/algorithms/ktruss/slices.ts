/**
 * The triangle pass of a graph that has one shard, spread over idle workers. Each loads the shard and counts the
 * triangles whose middle vertex lies in its slice.
 */
import { type Outcome, type Reader, type Run, type Saved, savedBy } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { type Cuts, cutByWork, rangeOf } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { loadShard } from '../../graph/shard.ts';
import { defineState } from '../../program/state.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import { SupportCounter } from './support.ts';

/** A slice of fewer wedges would not pay for the extra superstep. */
const LEAST_SLICE_WEDGES = 50_000_000;
/** Every slice adds an array of all the edges for the shard to read. */
const MOST_SLICES = 8;

interface Slice {
  readonly support: Int32Array;
}

export const savedSlice = defineState<Slice>('ktruss.slice');

const countSlice = defineSweep<{ graph: Graph; cuts: Cuts }, Slice & { middle: number }>({
  name: 'ktruss.slice',
  async work(task, { graph, cuts }, place) {
    const shard = await loadShard(task, graph, { from: 0, to: graph.vertices }, 'higher');
    const { offsets, neighbours } = shard;
    const { from, to } = rangeOf(cuts, task.index);
    const support = place?.support ?? new Int32Array(neighbours.length);
    const counter = new SupportCounter(shard, support);
    const pace = new Pace(task, support.length);
    const add = (edge: number, _target: number, triangles: number): void => {
      support[edge] += triangles;
    };
    for (let middle = place?.middle ?? from; middle < to; middle++) {
      counter.visit(middle, neighbours, offsets[middle], offsets[middle + 1], add);
      if (pace.isDue(counter.work)) return { next: { support, middle: middle + 1 } };
    }
    savedSlice.save(task, { support });
    return {};
  },
});

/** Gives the chain in which each task saved its slice, or nothing if slices are not worthwhile. */
export async function countInSlices(run: Run, graph: Graph): Promise<Outcome | undefined> {
  const worthwhile = Math.floor(sum(graph.blocks.map((block) => block.wedges)) / LEAST_SLICE_WEDGES);
  const slices = Math.min(worthwhile, run.settings.concurrency, MOST_SLICES);
  if (slices < 2) return undefined;
  const cuts = cutByWork(graph, slices, ({ lower, higher, paths }) => paths + 40 * lower + 4 * higher);
  return (await sweep(run, countSlice, slices, { graph, cuts })).last;
}

/** Adds up what the slices counted. */
export async function addSlices(reader: Reader, slices: Saved, support: Int32Array): Promise<void> {
  for await (const slice of reader.stream<Slice>(slices.keys.map((_, task) => savedBy(slices, task)))) {
    const counts = slice.support;
    for (let edge = 0; edge < support.length; edge++) support[edge] += counts[edge];
  }
}
