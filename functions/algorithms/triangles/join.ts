/**
 * The join that `node-iterator` and `cohen` share: each wedge travels to the shard that would own its closing edge.
 * It is the second round of NodeIterator++ (Suri and Vassilvitskii, "Counting triangles and the curse of the last
 * reducer", 2011).
 *
 * A superstep closes the last wave and sends the next. The methods differ only in the lists that make the wedges.
 */

import { defineStep, type Outcome, type Run, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { MB } from '../../engine/memory.ts';
import { type Load, taskMemory } from '../../engine/planner.ts';
import type { Lists } from '../../graph/adjacency.ts';
import { type Cuts, linearWork, ownerOf, rangeOf, shardCount } from '../../graph/cuts.ts';
import type { Block, Graph } from '../../graph/graph.ts';
import { loadShard, localize, type Shard, shardKey } from '../../graph/shard.ts';
import { streamedBytes } from '../../graph/stream.ts';
import { planShardWork, type ShardedWork } from '../../program/cost.ts';
import type { Rows } from '../../program/scatter.ts';
import type { Sharding } from '../../program/shard.ts';
import { defineState } from '../../program/state.ts';
import { closeFan, mark, unmark } from './close.ts';
import { type ClusteredCounts, collectCredits, credits, sendCredits, totalLoad, totalTriangles } from './credits.ts';
import { allUnsent, type Fans, fanChannel, sendWave, type Unsent, type Wave, WEDGE_BYTES } from './waves.ts';
import { indexWedges, VERTEX_BYTES, type Wedges, wedgeBytes } from './wedges.ts';

/** Of a task's memory, for the wave that it sends. As much again is kept for the wave that it is sent. */
const WAVE_SHARE = 0.2;
const MOST_WAVE_BYTES = 256 * MB;
/** For each arc, lower or higher: enough for wedges and closing lists, or for the rounds of `cohen`. */
const ARC_BYTES = 16;
const ARC_WORK = 8;
const WEDGES_PER_SECOND = 1e8;
const PACKED_WEDGE_BYTES = 1.5;

export interface JoinArgs extends Sharding, Wave {
  /** Which lists make the wedges: the stored higher neighbours, or those that each task saved as `bins`. */
  readonly lists: 'higher' | 'bins';
}

export interface WaveReport {
  /** Wedges sent. */
  readonly sent: number;
  /** Messages that a task had no time for, and sent to itself. */
  readonly deferred: number;
  /** Bytes yet to be sent to each shard. */
  readonly awaited: readonly number[];
}

export const savedBins = defineState<Lists>('bins');
const savedUnsent = defineState<Unsent>('unsent');

const waveRoom = (run: Run): number => Math.min(MOST_WAVE_BYTES, Math.floor(WAVE_SHARE * taskMemory(run)));

export function joinWork(run: Run, graph: Graph): ShardedWork {
  const room = waveRoom(run);
  const inflation = 1 / (1 - (2 * room) / taskMemory(run));
  const wedges = sum(graph.blocks.map((block) => block.wedges));
  const paths = sum(graph.blocks.map((block) => block.paths));
  // A block sends its own wedges, and is sent about its share of the paths.
  const work = (block: Block): number =>
    block.wedges + (block.paths * wedges) / Math.max(paths, 1) + ARC_WORK * linearWork(block);
  return planShardWork(run, graph, {
    bytesPerArc: ARC_BYTES * inflation,
    bytesPerVertex: VERTEX_BYTES * inflation,
    bytesPerGhost: VERTEX_BYTES * inflation,
    seconds: wedges / WEDGES_PER_SECOND,
    loads({ length: shards }): Load[] {
      const waves = Math.max(1, Math.ceil((WEDGE_BYTES * wedges) / (shards * room)));
      const mail = (PACKED_WEDGE_BYTES * wedges) / waves;
      const moved = 2 * mail + streamedBytes(graph, 'higher');
      return [
        { supersteps: waves + 1, seconds: wedges / WEDGES_PER_SECOND / (waves + 1), moved, mail, waits: 3 },
        totalLoad(graph, shards),
      ];
    },
    work,
  });
}

export function planJoin(run: Run, graph: Graph, lists: JoinArgs['lists']): JoinArgs {
  return { graph, cuts: joinWork(run, graph).cuts, room: waveRoom(run), lists };
}

/** Closes wedges against the higher neighbours of the shard's own vertices. */
class Closer {
  /** By local number. */
  readonly counts: Float64Array;
  /** The extra cell, never marked, stands for every vertex that the shard does not know. */
  private readonly cells: Int32Array;

  constructor(readonly shard: Shard) {
    this.counts = new Float64Array(shard.vertices.length);
    this.cells = new Int32Array(shard.vertices.length + 1);
  }

  /** Uses the message up, and returns what its centres are owed. */
  close({ keys: middles, centres, offsets, highs }: Fans): Rows<{ counts: Int32Array }> {
    const { cells, counts } = this;
    const { set, first, vertices, neighbours, offsets: lists } = this.shard;
    for (let i = 0; i < highs.length; i++) highs[i] = set.has(highs[i]) ? set.rank(highs[i]) : vertices.length;
    const owed = new Int32Array(centres.length);
    let credited = 0;
    for (let fan = 0; fan < centres.length; ) {
      const middle = middles[fan];
      const list = middle - vertices[first];
      mark(cells, neighbours, lists[list], lists[list + 1]);
      for (; fan < centres.length && middles[fan] === middle; fan++) {
        const closed = closeFan(cells, highs, offsets[fan], offsets[fan + 1]);
        if (closed === 0) continue;
        counts[first + list] += closed;
        centres[credited] = centres[fan];
        owed[credited++] = closed;
      }
      unmark(cells, neighbours, lists[list], lists[list + 1], counts);
    }
    return { keys: centres.slice(0, credited), counts: owed.slice(0, credited) };
  }
}

/** Closes the wedges in the inbox while there is time, and returns how many messages must wait. */
async function closeInbox(task: Task, cuts: Cuts, loadLists: () => Promise<Shard>): Promise<number> {
  let closer: Closer | undefined;
  let deferred = 0;
  // One pass over the inbox serves both channels.
  async function* closeAndPassCredits(): AsyncGenerator<Rows<{ counts: Int32Array | Float64Array }>> {
    for await (const letter of task.inbox()) {
      if (credits.carries(letter)) yield letter;
      else if (!fanChannel.carries(letter)) continue;
      else if (closer && task.shouldYield()) {
        fanChannel.send(task, task.index, letter);
        deferred++;
      } else {
        closer ??= new Closer(await loadLists());
        const owed = closer.close(letter);
        // A message's centres have one owner.
        if (owed.keys.length > 0) credits.send(task, ownerOf(cuts, owed.keys[0]), owed);
      }
    }
  }
  await collectCredits(task, cuts, closeAndPassCredits());
  if (closer) sendCredits(task, cuts, closer.shard.vertices, closer.counts);
  return deferred;
}

/** Sends the task's next wave, if it has one and there is room. `loadLists` gives the lists that make its wedges. */
export async function emitWedges(task: Task, args: JoinArgs, loadLists: () => Promise<Shard>): Promise<WaveReport> {
  let unsent = await savedUnsent.find(task);
  let sent = 0;
  if (!unsent || (args.room > 0 && sum(unsent.bytes) > 0)) {
    const range = rangeOf(args.cuts, task.index);
    const wedges: Wedges = await task.cached(shardKey(`wedges of ${args.lists}`, args.graph, range), async () => {
      const shard = await loadLists();
      return indexWedges(shard, (fans) =>
        task.reserve(wedgeBytes(shard.neighbours.length, fans, shard.vertices.length) + 2 * args.room),
      );
    });
    unsent ??= allUnsent(wedges, args.cuts);
    sent = sendWave(task, args, wedges, unsent);
  }
  savedUnsent.save(task, unsent);
  return { sent, deferred: 0, awaited: [...unsent.bytes] };
}

export function mergeWaves(reports: readonly WaveReport[]): WaveReport {
  return {
    sent: sum(reports.map((report) => report.sent)),
    deferred: sum(reports.map((report) => report.deferred)),
    awaited: reports.map((_, shard) => sum(reports.map((report) => report.awaited[shard]))),
  };
}

const join = defineStep({
  name: 'triangles.join',
  async map(task, args: JoinArgs): Promise<WaveReport> {
    const range = rangeOf(args.cuts, task.index);
    let stored: Promise<Shard> | undefined;
    const loadStored = (): Promise<Shard> => {
      stored ??= loadShard(task, args.graph, range, 'higher');
      return stored;
    };
    const deferred = await closeInbox(task, args.cuts, loadStored);
    const loadBins = async (): Promise<Shard> => localize(args.graph, { ...range, ...(await savedBins.restore(task)) });
    const report = await emitWedges(task, args, args.lists === 'bins' ? loadBins : loadStored);
    return { ...report, deferred };
  },
  reduce: mergeWaves,
});

/** Runs waves until every wedge has been closed or not. `first` is the superstep that sent the first wave. */
export async function finishJoin(run: Run, args: JoinArgs, first: Outcome<WaveReport>): Promise<ClusteredCounts> {
  for (let last = first; ; ) {
    const { sent, deferred, awaited } = last.result;
    run.trace({ wedges: sent });
    if (sent + deferred + sum(awaited) === 0) return totalTriangles(run, args, last);
    // A shard that is behind would have to hold wave upon wave, so the others wait for it.
    const room = deferred > 0 ? 0 : args.room;
    last = await run.superstep(join, shardCount(args.cuts), { ...args, room, awaited }, last);
  }
}

/** `node-iterator`: each vertex emits every pair of its higher neighbours. */
export async function countByNodeIterator(run: Run, graph: Graph): Promise<ClusteredCounts> {
  const args = planJoin(run, graph, 'higher');
  return finishJoin(run, args, await run.superstep(join, shardCount(args.cuts), args));
}
