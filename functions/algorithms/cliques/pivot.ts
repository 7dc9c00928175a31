/** Counts cliques exactly. Each thread of a task takes roots in turn, and searches them in a `PivotTree` of its own. */
import type { Run, Task } from '../../engine/contract.ts';
import { bitKernels, totalWords } from '../../graph/bit-graph.ts';
import { type Batch, loadBatch, type Scratch } from '../../graph/neighbourhoods.ts';
import { defineSweep, sweep } from '../../program/sweep.ts';
import { addressOf } from '../../wasm/arena.ts';
import { addCounts, type Counts, LeafCounts } from './counts.ts';
import { PivotTree, treeBytes } from './pivot-tree.ts';
import { fuelsFor, type SearchArgs, type SearchNode, searchSeconds } from './search.ts';

export interface CliqueArgs extends SearchArgs {
  /** The largest size to count. */
  readonly k: number;
}

/** The roots before `next` are done, but for those in which a tree paused, in rising order. */
interface Frontier {
  readonly next: number;
  readonly paused: readonly SearchNode[];
}

/** The batch begins with the paused roots, or as many as it holds. Gives the frontier at its end, or when time ran out. */
function countBatch(
  task: Task,
  batch: Batch,
  k: number,
  seconds: number,
  from: Frontier,
  leaves: LeafCounts,
): Frontier {
  const { arena, roots } = batch;
  const resumed = from.paused.filter(({ root }) => root < batch.next);
  const team = task.team<'countRoots'>(arena, bitKernels, seconds);
  const [isOver, claimed] = [0, resumed.length].map((value) => arena.copyOf(Int32Array.of(value)));
  const trees = Array.from(
    { length: Math.max(team.threads, resumed.length) },
    () => new PivotTree(batch, k, addressOf(arena.blank(Int32Array, totalWords(batch.largest))), isOver),
  );
  for (const [i, { path }] of resumed.entries()) trees[i].moveTo(i, path);
  const addresses = arena.copyOf(Uint32Array.from(trees, (tree) => tree.address));
  const matrices = [batch.offsets, batch.starts, batch.bits].map(addressOf);
  for (const fuels = fuelsFor(batch); ; ) {
    const fuel = fuels.next().value;
    for (const tree of trees) tree.refuel(fuel);
    team.run('countRoots', trees.length, addressOf(addresses), addressOf(claimed), roots.length, ...matrices);
    for (const tree of trees) tree.drainInto(leaves);
    const busy = trees.filter((tree) => tree.root >= 0).sort((a, b) => a.root - b.root);
    const isClaimed = claimed[0] >= roots.length;
    if ((busy.length > 0 || !isClaimed) && !task.shouldYield()) continue;
    return {
      next: Math.max(from.next, isClaimed ? batch.next : roots[claimed[0]]),
      paused: [
        ...busy.map((tree) => ({ root: roots[tree.root], path: tree.place })),
        ...from.paused.slice(resumed.length),
      ],
    };
  }
}

const countRoots = defineSweep<CliqueArgs, Frontier & { found: Counts }, Counts>({
  name: 'cliques.pivot',
  merge: addCounts,
  async work(task, { graph, shards, k }, place) {
    const leaves = new LeafCounts();
    const seconds = searchSeconds(graph, k) / shards;
    let frontier: Frontier = place ?? { next: task.index, paused: [] };
    const isDone = (): boolean => frontier.paused.length === 0 && frontier.next >= graph.vertices;
    for (let isFirst = true; !isDone() && (isFirst || !task.shouldYield()); isFirst = false) {
      const { next, paused } = frontier;
      const wants = (root: number, higher: number): boolean =>
        root < next ? paused.some((node) => node.root === root) : higher >= 2;
      const scratch: Scratch = {
        seconds,
        bytes: (largest, threads) => Math.max(threads, paused.length) * (4 * totalWords(largest) + treeBytes(largest)),
      };
      const roots = { from: paused[0]?.root ?? next, to: graph.vertices, stride: shards };
      frontier = countBatch(
        task,
        await loadBatch(task, graph, roots, { wants }, scratch),
        k,
        seconds,
        frontier,
        leaves,
      );
    }
    const found = addCounts(place?.found ?? [], leaves.drainInto([], k));
    return isDone() ? { report: found } : { next: { ...frontier, found } };
  },
});

/** The counts of sizes 3 to k. Smaller sizes come out too low. */
export async function countByPivots(run: Run, args: CliqueArgs): Promise<Counts> {
  return (await sweep(run, countRoots, args.shards, args)).reports.reduce((a, b) => addCounts(a, b));
}
