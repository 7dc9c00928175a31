/**
 * A level is the stored graph, or the graph of another level's communities. To make one, each shard contracts its own
 * lists and deals them out by a hash of their labels. The receivers merge them into pieces, and the new level's shards
 * are runs of pieces, its vertices numbered in the order in which the pieces hold them.
 */
import { defineStep, type Reader, type Run, type Saved, savedBy, type Task } from '../../engine/contract.ts';
import { largest, nothing, sum } from '../../engine/fold.ts';
import { taskMemory } from '../../engine/planner.ts';
import { collect } from '../../engine/read-ahead.ts';
import { concatenate, countsOf, IntList, offsetsOf, pick, sequence } from '../../graph/arrays.ts';
import { type Cuts, linearWork, measureShards, rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherValues, type VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { mix } from '../../graph/random.ts';
import { localize, shardKey } from '../../graph/shard.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import { Contraction } from './contraction.ts';
import { rankLabels, streamSaved } from './labels.ts';
import { loadWeightedLists, type WeightedLists, type WeightedShard } from './network.ts';

/** A coarse arc, its copy while pieces are joined, and its share of the next contraction. */
const COARSE_ARC_BYTES = 40;

export interface BaseLevel {
  readonly cuts: Cuts;
  readonly graph: Graph;
}

export interface CoarseLevel {
  readonly cuts: Cuts;
  readonly pieces: Saved;
  /** For each piece, the labels below that became its vertices. They are less than `labelLimit`. */
  readonly numbering: Saved;
  readonly labelLimit: number;
  /** Shard s is pieces `runs[s]` up to `runs[s + 1]`. */
  readonly runs: readonly number[];
}

export type Level = BaseLevel | CoarseLevel;

export const vertexCount = ({ cuts }: Level): number => cuts[cuts.length - 1];

/** List i belongs to `labels[i]`, and holds labels. */
interface LabelledLists extends WeightedLists {
  readonly labels: Int32Array;
}

function joinLists(parts: readonly WeightedLists[]): WeightedLists {
  const integers = (read: (part: WeightedLists) => Int32Array): Int32Array =>
    concatenate(parts.map(read), new Int32Array(0));
  const reals = (read: (part: WeightedLists) => Float64Array): Float64Array =>
    concatenate(parts.map(read), new Float64Array(0));
  return {
    offsets: offsetsOf(integers((part) => countsOf(part.offsets))),
    neighbours: integers((part) => part.neighbours),
    weights: reals((part) => part.weights),
    volumes: reals((part) => part.volumes),
  };
}

/** The vertex of the level that each label of the level below became. */
export async function verticesOf(reader: Reader, level: CoarseLevel, labels: Int32Array): Promise<Int32Array> {
  const { members, set, ranks } = rankLabels(labels, level.labelLimit);
  const vertices = new Int32Array(members.length);
  let next = 0;
  for await (const { values } of streamSaved<{ values: Int32Array }>(reader, level.numbering)) {
    for (let i = 0; i < values.length; i++, next++) if (set.has(values[i])) vertices[set.rank(values[i])] = next;
  }
  for (let i = 0; i < ranks.length; i++) ranks[i] = vertices[ranks[i]];
  return ranks;
}

export function loadLevel(task: Task, level: Level): Promise<WeightedShard> {
  const range = rangeOf(level.cuts, task.index);
  const finish = (lists: WeightedLists): WeightedShard => {
    const shard = localize({ vertices: vertexCount(level) }, { ...lists, ...range });
    task.reserve(lists.neighbours.byteLength + lists.weights.byteLength + 48 * shard.vertices.length);
    return { ...shard, weights: lists.weights, volumes: lists.volumes };
  };
  if ('graph' in level) {
    const key = shardKey(level.graph.weighted ? 'weighted communities' : 'communities', level.graph, range);
    return task.cached(key, async () => finish(await loadWeightedLists(task, level.graph, range)));
  }
  const refs = [...sequence(level.runs[task.index], level.runs[task.index + 1])].map((i) => savedBy(level.pieces, i));
  return task.cached(`level ${refs[0].key}`, async () => {
    const lists = joinLists(await collect(task.stream<WeightedLists>(refs)));
    return finish({ ...lists, neighbours: await verticesOf(task, level, lists.neighbours) });
  });
}

const contractShard = defineStep({
  name: 'communities.contract',
  async map(task, { level, labels }: { level: Level; labels: VertexValues }): Promise<null> {
    const shard = await loadLevel(task, level);
    const { members, ranks } = rankLabels(await gatherValues(task, labels, shard.vertices), vertexCount(level));
    const contraction = new Contraction(shard, ranks.subarray(shard.first, shard.last), ranks, members.length);
    const dealt = Array.from({ length: shardCount(level.cuts) }, () => new IntList());
    for (let rank = 0; rank < members.length; rank++) {
      if (contraction.hasList(rank)) dealt[(mix(members[rank]) >>> 0) % dealt.length].push(rank);
    }
    for (const [piece, list] of dealt.entries()) {
      if (list.length === 0) continue;
      const lists = contraction.listsOf(list.view());
      const named = { labels: pick(members, list.view()), neighbours: pick(members, lists.neighbours) };
      task.send(piece, { ...lists, ...named } satisfies LabelledLists);
    }
    return null;
  },
  reduce: nothing,
});

interface PieceSize {
  readonly vertices: number;
  readonly arcs: number;
}

const mergePiece = defineStep({
  name: 'communities.merge',
  async map(task, { labelLimit }: { labelLimit: number }): Promise<PieceSize> {
    const parts = await collect(task.inbox<LabelledLists>());
    task.reserve(COARSE_ARC_BYTES * sum(parts.map((part) => part.neighbours.length)));
    const lists = joinLists(parts);
    const listLabels = concatenate(
      parts.map((part) => part.labels),
      new Int32Array(0),
    );
    const set = new VertexSet(labelLimit).addAll(listLabels).addAll(lists.neighbours);
    const members = set.seal();
    set.rankAll(listLabels);
    set.rankAll(lists.neighbours);
    const all = sequence(0, members.length);
    const contraction = new Contraction(lists, listLabels, all, members.length);
    const own = all.filter((rank) => contraction.hasList(rank));
    const merged = contraction.listsOf(own);
    task.save('piece', { ...merged, neighbours: pick(members, merged.neighbours) } satisfies WeightedLists);
    task.save('numbering', { values: pick(members, own) });
    return { vertices: own.length, arcs: merged.neighbours.length };
  },
  reduce: (sizes: PieceSize[]): PieceSize[] => sizes,
});

/** The graph of a level's communities. None of its shards takes on more than a shard of `base`, or than fits. */
export async function coarsen(run: Run, base: BaseLevel, level: Level, labels: VertexValues): Promise<CoarseLevel> {
  const labelLimit = vertexCount(level);
  const dealt = await run.superstep(contractShard, shardCount(level.cuts), { level, labels });
  const merged = await run.superstep(mergePiece, shardCount(level.cuts), { labelLimit }, dealt);
  const room = Math.min(largest(measureShards(base.graph, base.cuts, linearWork)), taskMemory(run) / COARSE_ARC_BYTES);
  const [cuts, runs] = [[0], [0]];
  let [vertices, load] = [0, 0];
  for (const [piece, size] of merged.result.entries()) {
    const work = size.arcs + 4 * size.vertices;
    if (load > 0 && work > 0 && load + work > room) {
      cuts.push(vertices);
      runs.push(piece);
      load = 0;
    }
    load += work;
    vertices += size.vertices;
  }
  cuts.push(vertices);
  runs.push(merged.result.length);
  return { cuts, runs, labelLimit, pieces: merged.saved('piece'), numbering: merged.saved('numbering') };
}
