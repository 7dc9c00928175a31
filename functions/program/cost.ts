/** The words in which a stage of a job tells `graphstep plan` what it would take: the loads that it gives the planner. */
import type { Run } from '../engine/contract.ts';
import { largest, sum } from '../engine/fold.ts';
import type { Load } from '../engine/planner.ts';
import { bytesOfShard, type Cuts, likelySizes, planCuts, type ShardCost, shardCount } from '../graph/cuts.ts';
import type { Graph, PlacedBy } from '../graph/graph.ts';

/** A load, with what a plan reports and the planner has no need of. */
export interface Traffic extends Load {
  /** The part of `moved` that is written. @default `mail` */
  readonly written?: number;
  /** How many objects that is, beside the tasks' outputs. @default 0 */
  readonly objects?: number;
  /** The slowest task computes and moves this many times the mean. @default 1.25 */
  readonly slowest?: number;
}

/** Supersteps that have the same tasks. */
export interface Work {
  readonly tasks: number;
  readonly loads: readonly Traffic[];
  /** Bytes of arrays in the fullest task. */
  readonly held?: number;
  /** As those of its `Step`. */
  readonly isExport?: boolean;
  readonly bytes?: number;
  /** The key under which `run.shared` does it only for the first analysis that asks. */
  readonly sharedAs?: string;
  /** Of rounds that run on a placed copy of the graph. */
  readonly placement?: PlacedBy;
  /** What it takes before and after, such as placing the graph. */
  readonly around?: readonly Work[];
}

export interface ShardedWork extends Work {
  readonly cuts: Cuts;
}

export interface Cost {
  /** As the findings would give them. */
  readonly shards: number;
  readonly work: readonly Work[];
  /** The work depends on more than degrees show, or some of it is left out. */
  readonly isRough?: boolean;
}

/** As `planCuts`, with what the shards would then take. */
export function planShardWork(run: Run, graph: Graph, cost: ShardCost): ShardedWork {
  const cuts = planCuts(run, graph, cost);
  const sizes = likelySizes(graph, cuts);
  const held = largest(sizes.map((size) => bytesOfShard(graph, cuts, cost, size)));
  return { cuts, tasks: shardCount(cuts), held, loads: cost.loads?.(sizes) ?? [] };
}

/** Supersteps that do little but wait for the store. */
export function lightWork(tasks: number, load: Partial<Traffic> = {}): Work {
  return { tasks, loads: [{ seconds: 0, moved: 0, gets: tasks, ...load }] };
}

/** No more than that many of the work's supersteps. */
export function stoppedAfter(work: ShardedWork, mostSupersteps = Infinity): ShardedWork {
  let left = mostSupersteps;
  const loads = work.loads.map((load) => {
    const supersteps = Math.min(left, load.supersteps ?? 1);
    left -= supersteps;
    return { ...load, supersteps };
  });
  return { ...work, loads };
}

/** About how many hops apart two vertices are, if neighbours have nothing more in common than their degrees explain. */
export function likelyHops({ blocks, vertices, edges }: Graph): number {
  const squares = sum(blocks.map(({ from, to, lower, higher }) => (lower + higher) ** 2 / (to - from)));
  return Math.log(1 + vertices) / Math.log(Math.max(2, squares / Math.max(1, 2 * edges)));
}
