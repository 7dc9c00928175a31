import type { Graph } from '../../graph/graph.ts';
import { type Cost, lightWork, type ShardedWork, type Traffic } from '../../program/cost.ts';
import { spelling, storedIds } from '../../results/cost.ts';
import { descentBytes } from './descent.ts';
import { inputStride } from './features.ts';

/** A plan does not read the side tables, so it supposes these, and no features. */
const SUPPOSED = { labels: 10, labelledShare: 0.5, passes: 30 } as const;
/** For each dimension of one example and one label. */
const SECONDS_PER_WEIGHT = 1e-9;

export function costAfter(training: ShardedWork, graph: Graph, dimensions: number): Cost {
  const { tasks } = training;
  const { labels, labelledShare, passes } = SUPPOSED;
  const stride = inputStride(dimensions);
  const vectors = 4 * stride * graph.vertices;
  const examples = labelledShare * vectors;
  const [state, sums] = [tasks * descentBytes(labels, stride), tasks * 8 * labels * stride];
  const seconds = labelledShare * graph.vertices * labels * stride * SECONDS_PER_WEIGHT;
  const table = spelling(graph, graph.vertices, ['text', 'integer', 'real']);
  const reading = lightWork(tasks, {
    moved: storedIds(graph) + (tasks * table.written) / 4,
    gets: 3 * tasks,
    waits: 2,
  });
  const gathering = lightWork(tasks, { moved: vectors + examples, written: examples, gets: 3 * tasks, waits: 2 });
  const pass: Traffic =
    tasks > 1
      ? {
          supersteps: passes,
          seconds,
          moved: examples + 2 * state + (tasks + 1) * sums,
          written: state + sums,
          gets: tasks * (tasks + 2),
          waits: 2,
        }
      : { seconds: passes * seconds, moved: examples + state, written: state };
  const writing = {
    ...table,
    moved: vectors + storedIds(graph) + table.written,
    objects: tasks,
    gets: 5 * tasks,
    waits: 3,
  };
  const work = [reading, training, gathering, { tasks, loads: [pass] }, { tasks, loads: [writing], isExport: true }];
  return { shards: tasks, work, isRough: true };
}
