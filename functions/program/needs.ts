/** What a program's shards need, from what it declares. The planner and each task use the same sum. */
import type { ShardCost } from '../graph/cuts.ts';
import type { Graph } from '../graph/graph.ts';
import { bytesOfFields } from './fields.ts';
import { columnsFor, heldWays } from './lists.ts';
import type { AnyRounds } from './rounds.ts';

/** Of an array's bytes, what its packed copy takes while it is being stored or read. */
const PACKED_SHARE = 0.5;
/** A local vertex's number; and a ghost's place in its owner's border, in the news and among those heard of. */
const [NUMBER_BYTES, GHOST_PLACES] = [4, 4];

export function shardCostOf(program: AnyRounds, graph: Graph, args: unknown): ShardCost {
  const { shared, own, scratch } = program.fields(args);
  const extra = program.cost?.(args, graph) ?? {};
  const sharedBytes = bytesOfFields(shared);
  const columns = Object.values(columnsFor(graph, program)).map((column) => (column && graph.columns[column]) ?? 0);
  const stored =
    (NUMBER_BYTES + columns.reduce((a: number, b) => a + b, 0)) * (program.arcs.includes('higher') ? 0.5 : 1);
  const ways = heldWays(graph, program).length;
  return {
    bytesPerArc: stored * ways + (extra.bytesPerArc ?? 0),
    bytesPerSharedArc: stored * PACKED_SHARE + (extra.bytesPerSharedArc ?? 0),
    // Shared values are held as the round found them too.
    bytesPerVertex:
      NUMBER_BYTES * (4 + ways) +
      (1 + PACKED_SHARE) * (sharedBytes + bytesOfFields(own)) +
      sharedBytes +
      bytesOfFields(scratch) +
      (extra.bytesPerVertex ?? 0),
    // Each ghost's values come in, are held, and about as many go out.
    bytesPerGhost: NUMBER_BYTES * (1 + GHOST_PLACES) + 3 * sharedBytes + (extra.bytesPerGhost ?? 0),
  };
}
