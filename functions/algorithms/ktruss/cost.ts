import type { Run } from '../../engine/contract.ts';
import type { Graph } from '../../graph/graph.ts';
import { type Cost, stoppedAfter } from '../../program/cost.ts';
import { planEdgeTable } from '../../results/cost.ts';
import { componentsWork } from '../components/cost.ts';
import { innermostWork } from '../innermost.ts';
import { planTrusses } from './plan.ts';

/** With `--k`, every edge is taken to be kept. Peeling on several shards takes rounds that no degree foretells. */
export function cost(
  run: Run,
  graph: Graph,
  { k, estimate }: { k?: number; estimate?: number },
  method?: string,
): Cost {
  const trusses = stoppedAfter(planTrusses(run, graph), estimate);
  const table = planEdgeTable(run, graph, ['integer', 'integer', ...(k === undefined ? [] : (['text'] as const))]);
  const connecting = k === undefined ? [] : [componentsWork(run, graph)];
  const counted = { tasks: trusses.tasks, loads: [], sharedAs: 'triangles' };
  return {
    shards: trusses.tasks,
    work: [trusses, counted, ...connecting, table, innermostWork(graph)],
    isRough: k !== undefined || (method === 'peel' && trusses.tasks > 1),
  };
}
