/**
 * A level is the stored graph, or the graph of another level's communities. To make one, each shard contracts its own
 * lists and deals them out by a hash of their labels. The receivers merge them into pieces, and the new level's shards
 * are runs of pieces, its vertices numbered in the order in which the pieces hold them. Whole lists
 * travel, and to a hash and not an owner, so this is no `scatter` of rows.
 */
import { defineStep, type Reader, type Run, type Saved, savedBy, type Task } from '../../engine/contract.ts';
import { largest, nothing, sum } from '../../engine/fold.ts';
import { taskMemory } from '../../engine/planner.ts';
import { collect } from '../../engine/read-ahead.ts';
import { concatenate, countsOf, IntList, offsetsOf, pick, sequence } from '../../graph/arrays.ts';
import { type Cuts, linearWork, measureShards, rangeOf, shardCount } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import { lookUp, streamSaved } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { mix } from '../../graph/random.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import { type Border, numberLocally, OpenShard } from '../../program/shard.ts';
import { defineState } from '../../program/state.ts';
import { Contraction } from './contraction.ts';
import { rankLabels } from './labels.ts';
import { hasWeights, type WeightedLists, type WeightedShard, weigh } from './network.ts';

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

const savedPiece = defineState<WeightedLists>('communities.piece');
const savedNumbering = defineState<{ values: Int32Array }>('communities.numbering');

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

function reserved<T extends WeightedShard>(task: Task, shard: T): T {
  task.reserve(shard.neighbours.byteLength + shard.weights.byteLength + 48 * shard.size);
  return shard;
}

/** The border is empty unless it is asked for. */
export function loadBase(task: Task, level: BaseLevel, hasBorder = false): Promise<WeightedShard & Border> {
  const { graph, cuts } = level;
  const weights = hasWeights(graph) ? 'total' : undefined;
  const { from, to } = rangeOf(cuts, task.index);
  const borderWith = hasBorder && shardCount(cuts) > 1 ? cuts : '';
  return task.cached(`communities ${graph.parts[0]} ${weights} ${from}-${to} ${borderWith}`, async () => {
    const { shard, outline } = await OpenShard.open(task, level, { arcs: ['all'], weights, hasBorder });
    return reserved(task, { ...outline, ...weigh(shard) });
  });
}

export function loadLevel(task: Task, level: Level): Promise<WeightedShard> {
  if ('graph' in level) return loadBase(task, level);
  const range = rangeOf(level.cuts, task.index);
  const refs = [...sequence(level.runs[task.index], level.runs[task.index + 1])].map((i) => savedBy(level.pieces, i));
  return task.cached(`level ${refs[0].key}`, async () => {
    const joined = joinLists(await collect(task.stream<WeightedLists>(refs)));
    const lists = { ...joined, neighbours: await verticesOf(task, level, joined.neighbours) };
    const ghosts = numberLocally({ vertices: vertexCount(level) }, range, [lists]);
    const vertices = concatenate([sequence(range.from, range.to), ghosts], ghosts);
    return reserved(task, { ...lists, owned: range.to - range.from, size: vertices.length, vertices });
  });
}

const contractShard = defineStep({
  name: 'communities.contract',
  async map(task, { level, labels }: { level: Level; labels: VertexValues }): Promise<null> {
    const shard = await loadLevel(task, level);
    const { members, ranks } = rankLabels(await lookUp(task, labels, shard.vertices), vertexCount(level));
    const contraction = new Contraction(shard, ranks.subarray(0, shard.owned), ranks, members.length);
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
    savedPiece.save(task, { ...merged, neighbours: pick(members, merged.neighbours) });
    savedNumbering.save(task, { values: pick(members, own) });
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
  return { cuts, runs, labelLimit, pieces: savedPiece.savedIn(merged), numbering: savedNumbering.savedIn(merged) };
}
