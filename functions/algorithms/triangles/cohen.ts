/**
 * `cohen` (Cohen, "Graph twiddling in a MapReduce world", 2009): takes the graph as bare edge records. Two rounds attach
 * the degrees of both ends to each record and bin it under the end of lower degree.
 * Each bin's pairs then go through the shared join, which pauses on the clock. The rounds before it need not: like
 * loading a shard, each is one pass over what fits a worker's memory.
 */
import { defineStep, type Run, type Task } from '../../engine/contract.ts';
import { nothing, sum } from '../../engine/fold.ts';
import { type Lists, loadDegrees, totalDegrees } from '../../graph/adjacency.ts';
import { offsetsOf } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import { blocksIn, type Graph, type Range } from '../../graph/graph.ts';
import { localize } from '../../graph/shard.ts';
import { streamLists } from '../../graph/stream.ts';
import { defineChannel } from '../../program/scatter.ts';
import type { ClusteredCounts } from './credits.ts';
import { emitWedges, finishJoin, type JoinArgs, mergeWaves, planJoin, savedBins, type WaveReport } from './join.ts';

/** An edge is sent to the owner of one end, its key, with the other end and at first with that end's degree. */
const withDegrees = defineChannel<{ others: Int32Array; degrees: Int32Array }>('triangles.degrees');
const binnedEdges = defineChannel<{ others: Int32Array }>('triangles.edges');

const attachDegree = defineStep({
  name: 'triangles.attach',
  async map(task, { graph, cuts }: JoinArgs): Promise<null> {
    const range = rangeOf(cuts, task.index);
    const own = totalDegrees(await loadDegrees(task, graph, range));
    const blocks = blocksIn(graph, range);
    task.reserve(12 * sum(blocks.map((block) => block.higher)));
    for await (const { from, to, offsets, neighbours } of streamLists(task, graph, blocks, 'higher')) {
      const [others, degrees] = [new Int32Array(neighbours.length), new Int32Array(neighbours.length)];
      for (let list = 0; list < to - from; list++) {
        others.fill(from + list, offsets[list], offsets[list + 1]);
        degrees.fill(own[from + list - range.from], offsets[list], offsets[list + 1]);
      }
      withDegrees.scatter(task, cuts, { keys: neighbours, others, degrees });
    }
    return null;
  },
  reduce: nothing,
});

const binEdges = defineStep({
  name: 'triangles.bin',
  async map(task, { graph, cuts }: JoinArgs): Promise<null> {
    const range = rangeOf(cuts, task.index);
    const degrees = await loadDegrees(task, graph, range);
    const own = totalDegrees(degrees);
    task.reserve(8 * sum(degrees.lower));
    for await (const { keys, others, degrees: theirs } of withDegrees.receive(task)) {
      for (let i = 0; i < keys.length; i++) {
        // The other end has the lower number, so it takes the edge when the degrees are equal.
        if (own[keys[i] - range.from] < theirs[i]) continue;
        const key = keys[i];
        keys[i] = others[i];
        others[i] = key;
      }
      binnedEdges.scatter(task, cuts, { keys, others });
    }
    return null;
  },
  reduce: nothing,
});

async function collectBins(task: Task, { from, to }: Range): Promise<Lists> {
  const sizes = new Int32Array(to - from);
  const inbox = binnedEdges.pick(await task.allMail());
  for (const { keys } of inbox) for (let i = 0; i < keys.length; i++) sizes[keys[i] - from]++;
  const offsets = offsetsOf(sizes);
  task.reserve(12 * offsets[to - from]);
  const neighbours = new Int32Array(offsets[to - from]);
  const next = offsets.slice();
  for (const { keys, others } of inbox) {
    for (let i = 0; i < keys.length; i++) neighbours[next[keys[i] - from]++] = others[i];
  }
  for (let bin = 0; bin < sizes.length; bin++) {
    if (sizes[bin] > 1) neighbours.subarray(offsets[bin], offsets[bin + 1]).sort();
  }
  return { offsets, neighbours };
}

const pairBins = defineStep({
  name: 'triangles.pair',
  async map(task, args: JoinArgs): Promise<WaveReport> {
    const range = rangeOf(args.cuts, task.index);
    const bins = await collectBins(task, range);
    savedBins.save(task, bins);
    return emitWedges(task, args, async () =>
      localize(args.graph, { ...range, offsets: bins.offsets, neighbours: bins.neighbours.slice() }),
    );
  },
  reduce: mergeWaves,
});

export async function countByCohen(run: Run, graph: Graph): Promise<ClusteredCounts> {
  const args = planJoin(run, graph, 'bins');
  const shards = shardCount(args.cuts);
  const attached = await run.superstep(attachDegree, shards, args);
  const binned = await run.superstep(binEdges, shards, args, attached);
  return finishJoin(run, args, await run.superstep(pairBins, shards, args, binned));
}
