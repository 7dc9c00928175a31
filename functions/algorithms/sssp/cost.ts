import type { Run } from '../../engine/contract.ts';
import type { Graph } from '../../graph/graph.ts';
import { type Cost, lightWork, type Work } from '../../program/cost.ts';
import { planLocating } from '../../program/locate.ts';
import { roundsWork } from '../../program/rounds-work.ts';
import { smallTableWork } from '../../results/cost.ts';
import { growTrees } from './dijkstra.ts';
import { planTreeExport } from './export.ts';
import { TREES_AT_ONCE } from './forest.ts';

export function cost(
  run: Run,
  graph: Graph,
  { source = [], target }: { source?: readonly string[]; target?: string },
): Cost {
  const work: Work[] = [planLocating(run, graph)];
  for (let first = 0; first < source.length; first += TREES_AT_ONCE) {
    const wave = source.slice(first, first + TREES_AT_ONCE);
    const growing = roundsWork(run, graph, growTrees.definition, wave, { staysPlaced: true });
    work.push(growing, planTreeExport(run, graph, wave.length, growing.cuts));
  }
  if (target !== undefined) {
    // At most, a path passes through every range of labels.
    const tracing = lightWork(source.length, { moved: 8 * graph.vertices * source.length, objects: source.length });
    work.push(planLocating(run, graph), { ...tracing, isExport: true });
  }
  return { shards: work[1].tasks, work: source.length > 1 ? [...work, smallTableWork] : work };
}
