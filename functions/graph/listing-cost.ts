import type { Run } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { taskMemory } from '../engine/planner.ts';
import type { Graph } from './graph.ts';

const IDS_PER_SECOND = 4e7;

/** What writing rows of ids adds to the plan of a sweep. */
export interface ListingCost {
  readonly seconds: number;
  /** For each vertex that a shard touches: its id, twice over while the ids are gathered. */
  readonly vertexBytes: number;
  /** The table part in hand. */
  readonly bytes: number;
}

export const NO_LISTING: ListingCost = { seconds: 0, vertexBytes: 0, bytes: 0 };

export function listingCost(run: Run, graph: Graph, cells: number): ListingCost {
  const idBytes = sum(graph.blocks.map((block) => block.idBytes)) / graph.vertices;
  return { seconds: cells / IDS_PER_SECOND, vertexBytes: 2 * (8 + idBytes), bytes: taskMemory(run) / 8 };
}
