/** Where one shard holds the graph, no search need wait for another task. Each has all of it, and some of the sources. */
import { defineStep, type Run } from '../../engine/contract.ts';
import { nothing } from '../../engine/fold.ts';
import { planShards, planTasks } from '../../engine/planner.ts';
import { sequence } from '../../graph/arrays.ts';
import { type Cuts, cutByWork, rangeOf } from '../../graph/cuts.ts';
import { type VertexValues, vertexValues } from '../../graph/gather.ts';
import { type Graph, storedBytes } from '../../graph/graph.ts';
import type { ShardedWork, Traffic } from '../../program/cost.ts';
import { listsOf, loadIncident } from '../../program/lists.ts';
import { defineChannel } from '../../program/scatter.ts';
import { defineSweep, sweep } from '../../program/sweep.ts';
import { type Measure, secondsPerSource } from './measure.ts';
import type { Sample } from './sample.ts';

interface Searching {
  readonly graph: Graph;
  readonly sample: Sample;
  /** Of the vertices, for the tasks that add up the sums. */
  readonly cuts: Cuts;
}

const SECONDS_TO_LOAD_ARC = 1e-8;

const partialSums = defineChannel<{ sums: Float64Array }>('sources.sums');

/** The lists, the searcher, and the sums with their packed copy. */
const bytesAlone = ({ width, bytesPerVertex }: Measure, { directed, edges, vertices }: Graph): number =>
  2 * edges * (directed ? 9 : 4) + vertices * (24 + bytesPerVertex + 20 * width);

/** Whether the planner's choice, or the user's, is one shard. */
export function fitsOneShard(run: Pick<Run, 'settings' | 'spread'>, measure: Measure, graph: Graph): boolean {
  return planShards(run, { bytes: (shards) => bytesAlone(measure, graph) / shards }) === 1;
}

export function planAlone(run: Run, measure: Measure, graph: Graph, sample: Sample): ShardedWork {
  const seconds = sample.count * secondsPerSource(measure, graph);
  const lists = 2 * storedBytes(graph, 'higher.neighbours', 4 * graph.edges);
  const sums = 8 * measure.width * graph.vertices;
  const loads = (tasks: number): Traffic[] => [
    {
      seconds: seconds + tasks * 2 * graph.edges * SECONDS_TO_LOAD_ARC,
      moved: tasks * (lists + sums),
      written: tasks * sums,
    },
    { seconds: (tasks * sums) / 1e9, moved: (tasks + 1) * sums, mail: tasks * sums, written: sums, gets: 0 },
  ];
  const tasks = planTasks(run, { bytes: () => 0, seconds, loads });
  const cuts = cutByWork(graph, tasks, (block) => block.to - block.from);
  return { tasks, cuts, loads: loads(tasks), held: bytesAlone(measure, graph) };
}

/** Declares the steps at module level, and gives the function that runs them. Its result's `column` is 0. */
export function defineAlone(measure: Measure): (run: Run, graph: Graph, sample: Sample) => Promise<VertexValues> {
  const { name, width, stride } = measure;
  const search = defineSweep<Searching, { from: number; sums: Float64Array }>({
    name: `${name}.search`,
    async work(task, { graph, sample, cuts }, place) {
      task.reserve(bytesAlone(measure, graph));
      const lists = await task.cached(`both ways ${graph.parts[0]} ${graph.directed}`, async () => {
        const incident = await loadIncident(task, graph, { from: 0, to: graph.vertices }, { arcs: ['out', 'in'] });
        if (!graph.directed) return { out: incident, in: incident };
        return { out: listsOf(incident, 'out', undefined, false), in: listsOf(incident, 'in', undefined, true) };
      });
      const searcher = measure.searcher(lists, sample);
      const sums = place?.sums ?? new Float64Array(width * graph.vertices);
      // Tasks take turns along the sources, since those of low degree often reach little.
      const step = stride * (cuts.length - 1);
      for (let from = place?.from ?? stride * task.index; from < sample.count; from += step) {
        searcher.search(from, Math.min(sample.count, from + stride), sums);
        if (from + step < sample.count && task.shouldYield()) return { next: { from: from + step, sums } };
      }
      partialSums.scatter(task, cuts, { keys: sequence(0, graph.vertices), sums });
      return {};
    },
    async receive(task): Promise<void> {
      for await (const early of partialSums.receive(task)) partialSums.send(task, task.index, early);
    },
  });
  const total = defineStep({
    name: `${name}.total`,
    async map(task, { graph, sample, cuts }: Searching): Promise<null> {
      const { from, to } = rangeOf(cuts, task.index);
      const values = new Float64Array(width * (to - from));
      for await (const { sums } of partialSums.receive(task))
        for (let i = 0; i < sums.length; i++) values[i] += sums[i];
      for (let v = from; v < to; v++) measure.finish(values, width * (v - from), v, sample, graph.directed);
      task.save('values', { values });
      return null;
    },
    reduce: nothing,
  });
  return async (run, graph, sample) => {
    const { tasks, cuts } = planAlone(run, measure, graph, sample);
    const { last } = await sweep(run, search, tasks, { graph, sample, cuts });
    return { ...vertexValues(cuts, await run.superstep(total, tasks, { graph, sample, cuts }, last), 'values'), width };
  };
}
