import type { Run } from '../../engine/contract.ts';
import type { Graph } from '../../graph/graph.ts';
import type { Cost } from '../../program/cost.ts';
import { roundsWork } from '../../program/rounds-work.ts';
import { planVertexTable } from '../../results/cost.ts';
import { componentsWork } from '../components/cost.ts';
import { innermostWork } from '../innermost.ts';
import { lowerEstimates } from './estimate.ts';
import { likelyShare, remainderWork } from './remainder.ts';

export function cost(run: Run, graph: Graph, { k, estimate }: { k?: number; estimate?: number }): Cost {
  const args = { lastShare: likelyShare(run, graph) };
  const peeling = roundsWork(run, graph, lowerEstimates.definition, args, { mostSupersteps: estimate });
  const endsInRounds = peeling.tasks === 1 || peeling.placement !== undefined || estimate !== undefined;
  const finishing = endsInRounds ? [] : [remainderWork(run, graph)];
  const table = planVertexTable(run, graph, k === undefined ? ['integer'] : ['integer', 'text'], peeling.cuts);
  const connecting = k === undefined ? [] : [componentsWork(run, graph)];
  return { shards: peeling.tasks, work: [peeling, ...finishing, ...connecting, table, innermostWork(graph)] };
}
