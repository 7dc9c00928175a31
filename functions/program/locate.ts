/** From the ids that a user gave to vertices. Each task looks through its own range of the graph's ids. */

import { defineStep, type Run } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { type Load, planTasks } from '../engine/planner.ts';
import { cutByWork, rangeOf, shardCount } from '../graph/cuts.ts';
import { findVertices } from '../graph/gather.ts';
import { type Graph, idBytesOf, storedBytes } from '../graph/graph.ts';
import type { ShardedWork } from './cost.ts';
import type { Sharding } from './shard.ts';
import { suggestIds } from './similar-ids.ts';

const IDS_PER_SECOND = 2e7;

const findIds = defineStep<Sharding & { ids: readonly string[] }, number[], number[]>({
  name: 'graph.locate',
  bytes: ({ graph }) => idBytesOf(graph),
  map: (task, { graph, cuts, ids }): Promise<number[]> => findVertices(task, graph, rangeOf(cuts, task.index), ids),
  reduce: (reports: number[][], { ids }): number[] => ids.map((_, i) => Math.max(...reports.map((found) => found[i]))),
});

export function planLocating(run: Run, graph: Graph): ShardedWork {
  const seconds = graph.vertices / IDS_PER_SECOND;
  const moved = storedBytes(graph, 'ids', idBytesOf(graph));
  const loads = (tasks: number): Load[] => [{ seconds, moved, gets: tasks + graph.parts.length }];
  const tasks = planTasks(run, { bytes: () => 0, seconds, loads });
  const cuts = cutByWork(graph, tasks, (block) => block.to - block.from);
  return { cuts, tasks, loads: loads(tasks), bytes: idBytesOf(graph) };
}

/**
 * The vertex of each id. An unknown one is refused in the words "The <role> X is not a vertex", with the ids that it
 * nearly is, and with whatever `advise` says of it.
 */
export async function locate(
  run: Run,
  graph: Graph,
  ids: readonly string[],
  role: string,
  advise?: (id: string) => string | undefined,
): Promise<number[]> {
  const { cuts } = planLocating(run, graph);
  const { result } = await run.superstep(findIds, shardCount(cuts), { graph, cuts, ids });
  const unknown = ids.find((_, i) => result[i] < 0);
  if (unknown === undefined) return result;
  const remedies = [await suggestIds(run, graph, unknown), advise?.(unknown)];
  const remedy = remedies.filter(Boolean).join(' ') || 'Give its id exactly as the input spells it.';
  throw new InputError(`The ${role} ${JSON.stringify(unknown)} is not a vertex of the graph. ${remedy}`);
}
