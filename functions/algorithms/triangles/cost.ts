import type { Run } from '../../engine/contract.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { streamedBytes } from '../../graph/stream.ts';
import { type Cost, lightWork, type ShardedWork } from '../../program/cost.ts';
import { planMeeting } from '../../program/pieces.ts';
import { planVertexTable } from '../../results/cost.ts';
import { totalLoad } from './credits.ts';
import { DIRECTED_COST } from './directed.ts';
import { planCount } from './edge-local.ts';
import { gridLoad } from './grid-plan.ts';
import { joinWork } from './join.ts';

/** The grid's superstep and the owners', which a lone task does without. Both have the owners' `cuts`. */
export function countWork(run: Run, graph: Graph): [closing: ShardedWork, totalling: ShardedWork] {
  const { rows, tasks: firstTasks, cuts } = planCount(run, graph);
  const tasks = firstTasks[firstTasks.length - 1];
  const closing = gridLoad(graph, tasks, shardCount(rows));
  // The counts are packed, and their clustering coefficients are not.
  const written = 9 * graph.vertices;
  const totalling = { ...totalLoad(graph, tasks, shardCount(cuts)), written };
  const alone = { ...closing, moved: closing.moved + written, written };
  return [
    { cuts, tasks, loads: [tasks > 1 ? closing : alone], sharedAs: 'triangles' },
    { cuts, tasks: shardCount(cuts), loads: tasks > 1 ? [totalling] : [], sharedAs: 'triangles' },
  ];
}

/** A listing is left out: its size is what the count finds. */
export function cost(run: Run, graph: Graph, { list }: { list?: boolean }, method = 'edge-local'): Cost {
  const work = method === 'edge-local' ? countWork(run, graph) : [joinWork(run, graph)];
  const [{ tasks, cuts }] = work;
  const mail = 2 * streamedBytes(graph, 'higher');
  const binning = { supersteps: 2, seconds: graph.edges * 5e-8, moved: 2 * mail, mail };
  const table = planVertexTable(run, graph, graph.directed ? ['integer', 'real', 'real'] : ['integer', 'real'], cuts);
  const directed = graph.directed ? [planMeeting(run, graph, DIRECTED_COST).work] : [];
  const before = method === 'cohen' ? [lightWork(tasks, binning)] : [];
  return { shards: tasks, work: [...before, ...work, ...directed, table], isRough: list };
}
