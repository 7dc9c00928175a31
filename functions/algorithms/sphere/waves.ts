/** Spheres across shards. A wave grows those of a range of centres, one hop a superstep, and then counts them. */
import { defineStep, type Outcome, type Run, type Task } from '../../engine/contract.ts';
import { largest, nothing, sum } from '../../engine/fold.ts';
import { collect } from '../../engine/read-ahead.ts';
import { IntList, lowerBound, sequence } from '../../graph/arrays.ts';
import { byOwner, type Cuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import type { Graph, Range } from '../../graph/graph.ts';
import { loadTwoWayShard, type TwoWayShard } from '../../graph/two-way-shard.ts';
import { GROUP_SIZE, SphereGroup } from './group.ts';

export interface WaveArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
  readonly centres: Range;
  /** Hops made so far. */
  readonly hops: number;
  readonly isFirstWave: boolean;
  /** For a single centre: save which vertices and edges its sphere holds. */
  readonly marks?: boolean;
}

/** Group g has `values[ends[g - 1]]` up to `values[ends[g]]`: triples when saved; pairs of vertex and mask when sent. */
interface Groups {
  readonly ends: Int32Array;
  readonly values: Int32Array;
}

interface Sizes {
  readonly from: number;
  readonly vertices: Float64Array;
  readonly edges: Float64Array;
}

export interface Load {
  /** Of the fullest and the busiest task. */
  readonly bytes: number;
  readonly work: number;
}

class GroupsWriter {
  readonly list = new IntList();
  private readonly ends = new IntList();

  endGroup(): void {
    this.ends.push(this.list.length);
  }

  get groups(): Groups {
    return { ends: this.ends.view(), values: this.list.view() };
  }
}

const groupOf = ({ ends, values }: Groups, g: number): Int32Array => values.subarray(g > 0 ? ends[g - 1] : 0, ends[g]);

/** Yields each group of the wave as it stands, ghosts included. The caller stores or clears it. */
async function* openGroups(
  task: Task,
  { centres, hops }: WaveArgs,
  shard: TwoWayShard,
  group: SphereGroup,
): AsyncGenerator<number> {
  const saved = hops > 0 ? await task.restore<Groups>('groups') : undefined;
  const inbox = await collect(task.inbox<Groups>());
  for (let g = 0, from = centres.from; from < centres.to; g++, from += GROUP_SIZE) {
    if (saved) group.load(groupOf(saved, g));
    else seed(group, shard, { from, to: Math.min(centres.to, from + GROUP_SIZE) });
    for (const pairs of inbox.map((message) => groupOf(message, g))) {
      for (let at = 0; at < pairs.length; at += 2) group.add(lowerBound(shard.vertices, pairs[at]), pairs[at + 1]);
    }
    yield g * GROUP_SIZE;
  }
}

export function seed(group: SphereGroup, { vertices }: TwoWayShard, { from, to }: Range): void {
  for (let v = lowerBound(vertices, from); v < vertices.length && vertices[v] < to; v++)
    group.add(v, 1 << (vertices[v] - from));
}

function shardFor(task: Task, { graph, cuts, hops, isFirstWave }: WaveArgs): Promise<TwoWayShard> {
  return loadTwoWayShard(task, graph, rangeOf(cuts, task.index), isFirstWave && hops === 0);
}

/** Tells each shard of the frontier's vertices that are its ghosts. */
function announce(
  group: SphereGroup,
  shard: TwoWayShard,
  localCuts: Int32Array,
  outboxes: readonly GroupsWriter[],
): void {
  const { offsets, neighbours, vertices, first } = shard;
  for (const vertex of group.frontier.view()) {
    for (let arc = offsets[vertex], end = offsets[vertex + 1], owner = 0; arc < end; ) {
      while (localCuts[owner + 1] <= neighbours[arc]) owner++;
      arc = lowerBound(neighbours, localCuts[owner + 1], arc, end);
      if (localCuts[owner] === first) continue;
      outboxes[owner].list.push(vertices[vertex]);
      outboxes[owner].list.push(group.joined[vertex]);
    }
  }
  for (const outbox of outboxes) outbox.endGroup();
}

const hop = defineStep({
  name: 'sphere.hop',
  async map(task, args: WaveArgs): Promise<Load & { joined: number }> {
    const shard = await shardFor(task, args);
    const group = new SphereGroup(shard);
    const localCuts = Int32Array.from(args.cuts, (cut) => lowerBound(shard.vertices, cut));
    const kept = new GroupsWriter();
    const outboxes = args.cuts.slice(1).map(() => new GroupsWriter());
    let [joined, bytes] = [0, 0];
    for await (const _ of openGroups(task, args, shard, group)) {
      group.hop();
      joined += group.frontier.length;
      announce(group, shard, localCuts, outboxes);
      group.store(kept.list);
      kept.endGroup();
      // Twice over: the last superstep's are held too.
      bytes = 2 * sum([kept, ...outboxes].map(({ list }) => list.values.byteLength));
      task.reserve(shard.neighbours.byteLength + 24 * shard.vertices.length + bytes);
    }
    for (const [to, outbox] of outboxes.entries()) if (outbox.list.length > 0) task.send(to, outbox.groups);
    task.save('groups', kept.groups);
    return { joined, bytes, work: group.work };
  },
  reduce: (reports: (Load & { joined: number })[]): Load & { joined: number } => ({
    joined: sum(reports.map((report) => report.joined)),
    ...heaviest(reports),
  }),
});

const heaviest = (loads: readonly Load[]): Load => ({
  bytes: largest(loads.map((load) => load.bytes)),
  work: largest(loads.map((load) => load.work)),
});

function saveMarks(task: Task, { offsets, neighbours, first, last }: TwoWayShard, held: Int32Array): void {
  const edges = new Uint8Array(offsets[last] - offsets[first]);
  let edge = 0;
  for (let v = first; v < last; v++) {
    for (let arc = offsets[v]; arc < offsets[v + 1]; arc++)
      if (neighbours[arc] > v) edges[edge++] = held[v] & held[neighbours[arc]];
  }
  task.save('inside', { values: held.slice(first, last) });
  task.save('edges inside', { values: edges.subarray(0, edge) });
}

const count = defineStep({
  name: 'sphere.count',
  async map(task, args: WaveArgs): Promise<Load> {
    const { from, to } = args.centres;
    const shard = await shardFor(task, args);
    const group = new SphereGroup(shard);
    const [vertices, edges] = [0, 1].map(() => new Float64Array(to - from));
    for await (const at of openGroups(task, args, shard, group)) {
      group.count(vertices, edges, at);
      if (args.marks) saveMarks(task, shard, group.held);
      group.clear();
    }
    for (const [owner, start, end] of byOwner(args.cuts, sequence(from, to))) {
      const sizes: Sizes = {
        from: from + start,
        vertices: vertices.subarray(start, end),
        edges: edges.subarray(start, end),
      };
      task.send(owner, sizes);
    }
    return { bytes: 2 * vertices.byteLength, work: group.work };
  },
  reduce: heaviest,
});

/** The sizes that a task has so far for its range of centres. They are saved with it. */
export async function openSizes(task: Task, { from, to }: Range): Promise<Float64Array[]> {
  const sizes: Float64Array[] = [];
  for (const name of ['vertices', 'edges']) {
    const state = (await task.restore<{ values: Float64Array }>(name)) ?? { values: new Float64Array(to - from) };
    task.save(name, state);
    sizes.push(state.values);
  }
  return sizes;
}

const total = defineStep({
  name: 'sphere.total',
  async map(task, { cuts }: { cuts: Cuts }): Promise<null> {
    const [vertices, edges] = await openSizes(task, rangeOf(cuts, task.index));
    for await (const sizes of task.inbox<Sizes>()) {
      for (let i = 0, at = sizes.from - cuts[task.index]; i < sizes.vertices.length; i++, at++) {
        vertices[at] += sizes.vertices[i];
        edges[at] += sizes.edges[i];
      }
    }
    return null;
  },
  reduce: nothing,
});

export async function runWave(
  run: Run,
  wave: Omit<WaveArgs, 'hops' | 'isFirstWave'>,
  radius: number,
  after?: Outcome,
): Promise<{ last: Outcome; load: Load }> {
  const shards = shardCount(wave.cuts);
  const loads: Load[] = [];
  const isFirstWave = !after;
  let [last, hops] = [after, 0];
  for (let isGrowing = true; isGrowing && hops < radius; hops++) {
    const round = await run.superstep(hop, shards, { ...wave, hops, isFirstWave }, last);
    loads.push(round.result);
    isGrowing = round.result.joined > 0;
    last = round;
  }
  const counted = await run.superstep(count, shards, { ...wave, hops, isFirstWave }, last);
  const totalled = await run.superstep(total, isFirstWave ? shards : counted.receivers, { cuts: wave.cuts }, counted);
  run.trace({ centres: wave.centres.to - wave.centres.from });
  return { last: totalled, load: heaviest([...loads, counted.result]) };
}
