import type { Run } from '../../engine/contract.ts';
import type { Graph } from '../../graph/graph.ts';
import { type Cost, lightWork, type ShardedWork } from '../../program/cost.ts';
import { roundsWork } from '../../program/rounds-work.ts';
import { planVertexTable } from '../../results/cost.ts';
import { connectAll } from './connect.ts';
import { START, shrink } from './strong/rounds.ts';

/** A search of some of the edges takes about what one of all does. */
export const componentsWork = (run: Run, graph: Graph): ShardedWork => roundsWork(run, graph, connectAll.program, null);

export function cost(run: Run, graph: Graph, { strong }: { strong?: boolean }): Cost {
  const isStrong = strong === true && graph.directed;
  const uniting = isStrong ? roundsWork(run, graph, shrink.definition, START) : componentsWork(run, graph);
  const measuring = lightWork(uniting.tasks, { supersteps: 2, seconds: graph.vertices * 2e-8 });
  const shared = [uniting, measuring].map((work) => ({ ...work, sharedAs: isStrong ? undefined : 'components' }));
  return {
    shards: uniting.tasks,
    work: [...shared, planVertexTable(run, graph, ['text'], uniting.cuts)],
    isRough: isStrong && uniting.tasks > 1,
  };
}
