import type { Task } from '../engine/contract.ts';
import type { Lists } from './adjacency.ts';
import type { Graph, Range } from './graph.ts';
import { type LocalVertices, loadShard, shardKey, withGhostLists } from './shard.ts';

/** A list for every local vertex: all the neighbours of an owned one, and the owned neighbours of a ghost. */
export interface TwoWayShard extends Omit<LocalVertices, 'set'>, Lists {}

const hasGhosts = ({ vertices, first, last }: TwoWayShard): boolean => vertices.length > last - first;

export async function buildTwoWayShard(task: Task, graph: Graph, range: Range): Promise<TwoWayShard> {
  const { set: _, ...local } = await loadShard(task, graph, range);
  task.reserve(local.neighbours.byteLength * (hasGhosts(local) ? 3 : 1) + 28 * local.vertices.length);
  return hasGhosts(local) ? { ...local, ...withGhostLists(local) } : local;
}

/** The first superstep of a chain builds the shard and saves it: to read that is several times quicker than to build it. */
export async function loadTwoWayShard(task: Task, graph: Graph, range: Range, isFirst: boolean): Promise<TwoWayShard> {
  const load = async (): Promise<TwoWayShard> =>
    (await task.restore<TwoWayShard>('shard')) ?? buildTwoWayShard(task, graph, range);
  const shard = await task.cached(shardKey('two-way', graph, range), load);
  if (isFirst && hasGhosts(shard)) task.save('shard', shard);
  return shard;
}
