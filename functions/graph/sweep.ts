/** A sweep streams the graph's lists past a shard, one block at a time, and can stop and go on at any vertex. */
import type { Outcome, Reader, Run, Step, Task } from '../engine/contract.ts';
import { largest } from '../engine/fold.ts';
import type { Adjacency } from './adjacency.ts';
import { offsetsOf } from './arrays.ts';
import { type Cuts, shardCount } from './cuts.ts';
import { type Block, blockRefs, type Degrees, type Graph, type Side } from './graph.ts';

/** One side of each block's lists, in order. */
export async function* streamLists(
  reader: Reader,
  graph: Graph,
  blocks: readonly Block[],
  side: Side,
): AsyncGenerator<Adjacency> {
  const degrees = reader.stream<Degrees>(blockRefs(graph, blocks, 'degrees'))[Symbol.asyncIterator]();
  const refs = blockRefs(graph, blocks, `${side}.neighbours`);
  const neighbours = reader.stream<{ values: Int32Array }>(refs)[Symbol.asyncIterator]();
  try {
    for (const { from, to } of blocks) {
      // Together, so that the store is waited for once.
      const [sizes, lists] = await Promise.all([degrees.next(), neighbours.next()]);
      yield { from, to, offsets: offsetsOf(sizes.value[side]), neighbours: lists.value.values };
    }
  } finally {
    await Promise.all([degrees.return?.(), neighbours.return?.()]);
  }
}

/** What a sweep holds beside its shard's own arrays: the largest block, and a `VertexSet`. */
export function sweepBytes(graph: Graph, side: Side): number {
  return graph.vertices / 4 + largest(graph.blocks.map((block) => 4 * block[side] + 12 * (block.to - block.from)));
}

const FIRST_STRIDE = 16;
const LONGEST_STRIDE = 1 << 14;

/** Asks `shouldYield` only now and then, and only after some work, so that every superstep makes progress. */
export class Pace {
  private stride = FIRST_STRIDE;
  private done = 0;

  constructor(private readonly task: Task) {}

  shouldYieldAfter(work: number): boolean {
    this.done += work;
    if (this.done < this.stride) return false;
    this.done = 0;
    this.stride = Math.min(2 * this.stride, LONGEST_STRIDE);
    return this.task.shouldYield();
  }
}

export interface Progress {
  /** The tasks that saved their place and have more to do. */
  readonly unfinished: readonly number[];
}

export const progressOf = (task: Task, isDone: boolean): Progress => ({ unfinished: isDone ? [] : [task.index] });

export const mergeProgress = (reports: readonly Progress[]): Progress => ({
  unfinished: reports.flatMap((report) => report.unfinished),
});

/** Runs a step on every shard, and again on those that yielded, until none does. Gives each superstep's outcome. */
export async function sweep<Args extends { readonly cuts: Cuts }, Report, Result extends Progress>(
  run: Run,
  step: Step<Args, Report, Result>,
  args: Args,
): Promise<Outcome<Result>[]> {
  const rounds = [await run.superstep(step, shardCount(args.cuts), args)];
  for (let last = rounds[0]; last.result.unfinished.length > 0; rounds.push(last)) {
    last = await run.superstep(step, [...last.result.unfinished, ...last.receivers], args, last);
  }
  return rounds;
}
