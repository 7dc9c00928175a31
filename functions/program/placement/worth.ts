import type { Settings } from '../../engine/contract.ts';
import { forecast } from '../../engine/planner.ts';
import { likelySizes, shardCount } from '../../graph/cuts.ts';
import { roundLoads } from '../needs.ts';
import type { AnyRounds } from '../rounds.ts';
import type { Sharding } from '../shard.ts';
import { type Choice, placingLoads, randomCutShare } from './choice.ts';

/**
 * A program that runs until no shard has news saves supersteps by being placed, and there is no telling how many. One
 * in which all shards keep step saves only ghosts, so it is placed if the clock says that they outweigh the placing.
 */
export function placingPays(
  settings: Settings,
  program: AnyRounds,
  { graph, cuts }: Sharding,
  args: unknown,
  choice: Choice,
): boolean {
  if (!program.until) return true;
  const shards = shardCount(cuts);
  const sizes = likelySizes(graph, cuts);
  const fewer = sizes.map((size) => ({ ...size, ghosts: (size.ghosts * choice.cutShare) / randomCutShare(shards) }));
  const placed = [...placingLoads(graph, choice.by, shards), ...roundLoads(program, graph, args, fewer)];
  return (
    forecast(settings, placed, shards).seconds <
    forecast(settings, roundLoads(program, graph, args, sizes), shards).seconds
  );
}
