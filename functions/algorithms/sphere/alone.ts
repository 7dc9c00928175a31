/** Where one shard holds the graph, nothing need be sent. Each task has all of it, and takes a range of centres. */

import type { Run } from '../../engine/contract.ts';
import { type Load, planTasks } from '../../engine/planner.ts';
import { loadAdjacency } from '../../graph/adjacency.ts';
import { sequence } from '../../graph/arrays.ts';
import { cutByWork, rangeOf, shardCount } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { streamedBytes } from '../../graph/stream.ts';
import type { ShardedWork } from '../../program/cost.ts';
import type { Sharding } from '../../program/shard.ts';
import { defineState } from '../../program/state.ts';
import { defineSweep, sweep } from '../../program/sweep.ts';
import { GROUP_SIZE, SphereGroup } from './group.ts';

const ARCS_PER_SECOND = 2e8;

const sizes = ['vertices', 'edges'].map((name) => defineState<{ values: Float64Array }>(`sphere.${name}`));

const measure = defineSweep<Sharding & { radius: number }, { from: number }>({
  name: 'sphere.measure',
  async work(task, { graph, cuts, radius }, place) {
    const range = rangeOf(cuts, task.index);
    const size = graph.vertices;
    task.reserve(8 * graph.edges + 48 * size);
    const all = await task.cached(`sphere ${graph.parts[0]}`, () =>
      loadAdjacency(task, graph, { from: 0, to: size }, 'both'),
    );
    const group = new SphereGroup({ owned: size, size, vertices: sequence(0, size), all });
    const blank = (): { values: Float64Array } => ({ values: new Float64Array(range.to - range.from) });
    const [vertices, edges] = await Promise.all(sizes.map((state) => (place ? state.restore(task) : blank())));
    let from = place?.from ?? range.from;
    for (let goesOn = true; goesOn && from < range.to; from += GROUP_SIZE) {
      group.seed({ from, to: Math.min(range.to, from + GROUP_SIZE) });
      for (let hops = 0; hops < radius && group.frontier.length > 0; hops++) group.hop();
      group.count(vertices.values, edges.values, from - range.from);
      group.clear();
      goesOn = !task.shouldYield();
    }
    sizes[0].save(task, vertices);
    sizes[1].save(task, edges);
    return { next: from < range.to ? { from } : undefined };
  },
});

/** Every task reads the whole graph. */
export function planAlone(run: Run, graph: Graph, radius: number): ShardedWork {
  const seconds = (graph.edges * 10 ** Math.min(3, radius)) / ARCS_PER_SECOND;
  const lists = 2 * streamedBytes(graph, 'higher');
  const loads = (tasks: number): Load[] => [{ seconds, moved: tasks * lists, gets: 3 * tasks * graph.parts.length }];
  const tasks = planTasks(run, { bytes: () => 0, seconds, loads });
  return { cuts: cutByWork(graph, tasks), tasks, loads: loads(tasks) };
}

/** The vertices, and then the edges, of every vertex's sphere. */
export async function measureAlone(run: Run, graph: Graph, radius: number): Promise<VertexValues[]> {
  const { cuts } = planAlone(run, graph, radius);
  const { last } = await sweep(run, measure, shardCount(cuts), { graph, cuts, radius });
  return sizes.map((state) => ({ cuts, saved: state.savedIn(last) }));
}
