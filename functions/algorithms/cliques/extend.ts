/**
 * Clique extension and completion (Dheekonda's KC-Spark). A record goes to the shards that own its candidates. There
 * *extension* adds a candidate v to the clique, and *completion* keeps the candidates that are v's higher neighbours.
 * Each that is kept makes a clique one larger still, so the last size is counted without being built.
 *
 * A superstep takes one level a step further. A task stops when it has sent a wave's worth and saves the records that
 * it has not used. The deepest level goes first, so a shard never has more than one wave waiting at each level.
 * That order is why this is no `sweep`, and a record, which goes to several shards, is no row to scatter.
 */
import { heldBytes } from '../../engine/bundle.ts';
import { defineStep, type Outcome, type Run, type Task } from '../../engine/contract.ts';
import { largest, sum } from '../../engine/fold.ts';
import { MB } from '../../engine/memory.ts';
import { planShards } from '../../engine/planner.ts';
import { type Adjacency, loadAdjacency } from '../../graph/adjacency.ts';
import { concatenate, grown, IntList } from '../../graph/arrays.ts';
import { type Cuts, cutByWork, measureShards, rangeOf, shardCount } from '../../graph/cuts.ts';
import { nameVertices } from '../../graph/gather.ts';
import type { Block, Graph } from '../../graph/graph.ts';
import { shardKey } from '../../graph/shard.ts';
import { defineState, type State } from '../../program/state.ts';
import { Pace } from '../../program/sweep.ts';
import { TableWriter } from '../../results/table-writer.ts';
import type { Counts } from './counts.ts';
import { LIST_TABLE, listColumns } from './list.ts';
import { Outbox, type Records } from './records.ts';

/** A task holds a wave that it received, a copy of what it leaves of that, and the wave that it sends. */
const WAVES_HELD = 4;
const MOST_WAVE_BYTES = 64 * MB;
/** Extensions before the first look at the clock. */
const STRETCH = 1024;
const SECONDS_PER_WORK = 2e-8;

export interface ExtendArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
  readonly k: number;
  /** Write the cliques of k vertices, whose ids each take this many bytes. */
  readonly list?: { readonly idBytes: number };
}

interface WaveArgs extends ExtendArgs {
  /** The size of the cliques in the records that the tasks take. At 0 they make the first records. */
  readonly size: number;
  readonly senders: number;
}

interface Wave {
  /** Cliques of `size + 2` vertices. */
  readonly cliques: number;
  readonly sent: number;
  readonly unfinished: number[];
}

/** Records not yet used. Candidates of the first that are below `next` have been tried. */
interface Backlog extends Records {
  readonly next: number;
}

const backlogOf = (size: number): State<Backlog> => defineState(`backlog ${size}`);

const waveBytes = (task: Task): number => Math.min(MOST_WAVE_BYTES, task.memory / (2 * WAVES_HELD));

/** One task's part in a wave. */
class Extender {
  cliques = 0;
  /** The vertex to go on from, once the task has stopped. */
  next = 0;
  isStopped = false;
  readonly outbox: Outbox;
  /** With `list`, the finished cliques, end to end. */
  readonly rows = new IntList();
  private readonly mostRowInts: number;
  private readonly clique: Int32Array;
  private readonly isCandidate: Int32Array;
  private kept = new Int32Array(64);
  private readonly pace: Pace;

  constructor(
    task: Task,
    private readonly shard: Adjacency,
    private readonly args: WaveArgs,
  ) {
    this.pace = new Pace(task, STRETCH);
    this.outbox = new Outbox(task, args.cuts, waveBytes(task) / 4, args.senders);
    this.mostRowInts = waveBytes(task) / (8 + (args.list?.idBytes ?? 0));
    this.clique = new Int32Array(args.size + 1);
    this.isCandidate = new Int32Array((args.graph.vertices + 31) >>> 5);
  }

  /** Makes a record of each vertex from `first` on, with its higher neighbours. */
  start(first: number): void {
    const { from, to, offsets, neighbours } = this.shard;
    for (let v = Math.max(from, first); v < to && !this.stopsAt(v); v++) {
      this.clique[0] = v;
      this.outbox.add(this.clique, neighbours, offsets[v - from], offsets[v - from + 1]);
    }
  }

  /** Extends the records by their candidates in this shard, and returns those that it did not finish. */
  extend(records: Int32Array, firstVertex = 0): Int32Array {
    const { isCandidate, clique } = this;
    const { size } = this.args;
    let at = 0;
    while (at < records.length && !this.isStopped) {
      const start = at + size + 1;
      const end = start + records[start - 1];
      if (end - start >= this.kept.length) this.kept = grown(this.kept, end - start + 1);
      for (let i = 0; i < size; i++) clique[i] = records[at + i];
      for (let i = start; i < end; i++) isCandidate[records[i] >>> 5] |= 1 << records[i];
      for (let i = start; i < end - 1 && records[i] < this.shard.to; i++) {
        if (at === 0 && records[i] < firstVertex) continue;
        if (this.stopsAt(records[i])) break;
        this.complete(records[i]);
      }
      for (let i = start; i < end; i++) isCandidate[records[i] >>> 5] = 0;
      if (!this.isStopped) at = end;
    }
    return records.subarray(at);
  }

  private complete(v: number): void {
    const { isCandidate, clique, kept, rows } = this;
    const { from, offsets, neighbours } = this.shard;
    const { size, k, list } = this.args;
    let count = 0;
    for (let arc = offsets[v - from], end = offsets[v - from + 1]; arc < end; arc++) {
      const neighbour = neighbours[arc];
      kept[count] = neighbour;
      count += (isCandidate[neighbour >>> 5] >>> neighbour) & 1;
    }
    this.cliques += count;
    clique[size] = v;
    if (size + 2 < k) this.outbox.add(clique, kept, 0, count);
    else if (list) {
      for (let i = 0; i < count; i++) {
        for (let j = 0; j <= size; j++) rows.push(clique[j]);
        rows.push(kept[i]);
      }
    }
  }

  private stopsAt(vertex: number): boolean {
    this.isStopped = this.pace.isDue(1) || this.outbox.isFull || this.rows.length >= this.mostRowInts;
    this.next = vertex;
    return this.isStopped;
  }
}

async function writeRows(task: Task, { graph, k }: ExtendArgs, rows: Int32Array): Promise<void> {
  const ids = await nameVertices(task, graph, rows);
  const writer = new TableWriter(task, LIST_TABLE, listColumns(k));
  for (let at = 0; at < rows.length; ) {
    for (const end = at + k; at < end; at++) writer.id(ids, rows[at]);
    writer.endRow();
    if (writer.isFull) await writer.flush();
  }
  await writer.close();
}

const extendWave = defineStep({
  name: 'cliques.extend',
  async map(task, args: WaveArgs): Promise<Wave> {
    const { graph, size } = args;
    const range = rangeOf(args.cuts, task.index);
    const shard = await task.cached(shardKey('higher lists', graph, range), () =>
      loadAdjacency(task, graph, range, 'higher'),
    );
    task.reserve(heldBytes(shard) + graph.vertices / 2 + WAVES_HELD * waveBytes(task));
    const extender = new Extender(task, shard, args);
    const backlog = await backlogOf(size).find(task);
    const left: Int32Array[] = [];
    if (size === 0) extender.start(backlog?.next ?? 0);
    else if (backlog) left.push(extender.extend(backlog.records, backlog.next));
    for await (const { records } of task.inbox<Records>()) {
      const rest = extender.extend(records);
      if (rest.length > 0) left.push(rest);
    }
    const { isStopped, next, outbox, cliques, rows } = extender;
    outbox.close();
    const none = new Int32Array(0);
    if (isStopped || backlog) backlogOf(size).save(task, { records: isStopped ? concatenate(left, none) : none, next });
    if (rows.length > 0) await writeRows(task, args, rows.view());
    return { cliques, sent: outbox.sent, unfinished: isStopped ? [task.index] : [] };
  },
  reduce: (reports: Wave[]): Wave => ({
    cliques: sum(reports.map((report) => report.cliques)),
    sent: sum(reports.map((report) => report.sent)),
    unfinished: reports.flatMap((report) => report.unfinished),
  }),
});

/** A shard holds only higher lists, so a hub's many lower neighbours cost it no memory. */
export function planExtension(run: Run, graph: Graph): Cuts {
  const held = ({ from, to, higher }: Block): number => 4 * higher + 12 * (to - from);
  // A vertex's list is scanned once for each record that it extends.
  const work = (block: Block): number => 2 * held(block) + block.paths;
  const shards = planShards(run, {
    // Half of a task's memory is for waves.
    bytes: (tasks) => graph.vertices + 2 * largest(measureShards(graph, cutByWork(graph, tasks, work), held)),
    seconds: SECONDS_PER_WORK * sum(graph.blocks.map(work)),
  });
  return cutByWork(graph, shards, work);
}

/** The counts of sizes 3 to k. */
export async function countByExtension(run: Run, args: ExtendArgs): Promise<Counts> {
  const counts: bigint[] = [0n, 0n];
  const everyShard = Array.from({ length: shardCount(args.cuts) }, (_, shard) => shard);
  const waiting: { size: number; tasks: readonly number[] }[] = [{ size: 0, tasks: everyShard }];
  let last: Outcome<Wave> | undefined;
  for (let level = waiting.pop(); level; level = waiting.pop()) {
    const { size, tasks } = level;
    last = await run.superstep(extendWave, tasks, { ...args, size, senders: tasks.length }, last);
    const { cliques, sent, unfinished } = last.result;
    run.trace({ size: size + 1, records: sent, unfinished: unfinished.length });
    counts[size + 2] = (counts[size + 2] ?? 0n) + BigInt(cliques);
    if (unfinished.length > 0) waiting.push({ size, tasks: unfinished });
    if (last.receivers.length > 0) waiting.push({ size: size + 1, tasks: last.receivers });
  }
  if (last) run.discard(last);
  return counts.map(String);
}
