import type { Run } from '../../engine/contract.ts';
import type { ShardCost } from '../../graph/cuts.ts';
import { type Graph, tableBytesOf } from '../../graph/graph.ts';
import { streamedBytes } from '../../graph/stream.ts';
import { type Cost, lightWork, planShardWork, type Traffic, type Work } from '../../program/cost.ts';
import { planVertexTable } from '../../results/cost.ts';
import { componentsWork } from '../components/cost.ts';

/** On one core, for each arc: all of Louvain's levels on one shard, and one round of moves on several. */
const SECONDS_PER_ARC = { alone: 2.5e-7, round: 6e-8, scoring: 2e-8 } as const;
/** Up one level, and back. A graph that contracts little takes more levels. */
const SHARDED_SUPERSTEPS = 17;
const LABEL_BYTES = 2;

/** The supersteps are Louvain's, so another method is rough unless it gives its own `rounds`. `memory` is what the method plans its shards by. */
export function costOfMethod(run: Run, graph: Graph, method: string, memory: ShardCost, rounds?: Work): Cost {
  const pass = (shards: number, seconds: number): Traffic => ({
    seconds: 2 * graph.edges * seconds,
    moved: 2 * streamedBytes(graph, 'higher') + LABEL_BYTES * graph.vertices * (1 + shards),
    written: LABEL_BYTES * graph.vertices,
    gets: 2 * shards * (shards + 1) + 3 * graph.parts.length,
    waits: 3,
  });
  const { tasks, cuts, held } = planShardWork(run, graph, memory);
  const moving =
    tasks > 1
      ? { ...pass(tasks, SECONDS_PER_ARC.round), supersteps: SHARDED_SUPERSTEPS }
      : pass(1, SECONDS_PER_ARC.alone);
  const work = [
    ...(rounds ? [rounds] : [{ tasks, held, loads: [moving] }, componentsWork(run, graph)]),
    { tasks, held, loads: [pass(tasks, SECONDS_PER_ARC.scoring)] },
    lightWork(tasks),
    // The report's map.
    { tasks, held, loads: [pass(tasks, SECONDS_PER_ARC.scoring)], isExport: true, bytes: tableBytesOf(graph) },
    planVertexTable(run, graph, ['text'], cuts),
  ];
  return { shards: tasks, work, isRough: !rounds && method !== 'louvain' };
}
