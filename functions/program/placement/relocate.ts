/**
 * Stores a placed copy of a graph, in three supersteps. Each vertex is given a bucket, and its place is its position in
 * the order of buckets, and then of numbers. The copy's `numbers` sections say which vertex is at each place.
 */
import type { NumberArray } from '../../engine/bundle.ts';
import { defineStep, type Run, type Saved, savedBy, type Task } from '../../engine/contract.ts';
import { largest, nothing, sum } from '../../engine/fold.ts';
import { MOST_TASKS, planTasks } from '../../engine/planner.ts';
import { loadColumns, loadDegrees, totalDegrees } from '../../graph/adjacency.ts';
import {
  arrayLike,
  concatenate,
  countsOf,
  lowerBound,
  offsetsOf,
  orderOf,
  pick,
  sequence,
} from '../../graph/arrays.ts';
import { byOwner, type Cuts, rangeOf, shardCount, VERTEX_WORK } from '../../graph/cuts.ts';
import { gatherColumn, gatherIds } from '../../graph/gather.ts';
import {
  type ArcColumn,
  type Block,
  type Graph,
  idBytesOf,
  MOST_BLOCK_VERTICES,
  type Placement,
  type Range,
} from '../../graph/graph.ts';
import { concatenateIds, type Ids, pickIds } from '../../graph/ids.ts';
import { joinParts, measureBlock, PartWriter, type StoredPart } from '../../graph/part-writer.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import { sortLists } from '../lists.ts';
import type { Sharding } from '../shard.ts';
import { defineState } from '../state.ts';
import { bucketsByCluster, type Clustering } from './clusters.ts';

/** Enough blocks to cut other numbers of shards from, and few enough to list in every plan. */
const BLOCKS = { perGraph: 256, leastPerBuilder: 4 } as const;
/** Shards that a partition gives are kept unless one has this much more than its share of the work. */
const MOST_IMBALANCE = 1.15;

interface AssignArgs extends Sharding {
  readonly buckets: number;
  /** Without it, buckets follow the order of the ids. */
  readonly clustering?: Clustering;
}

/** By bucket. */
interface Census {
  readonly vertices: number[];
  readonly work: number[];
}

const bucketState = defineState<{ values: Int32Array }>('place.bucket');

async function bucketsById(task: Task, { graph, cuts, buckets }: AssignArgs): Promise<Int32Array> {
  const { from, to } = rangeOf(cuts, task.index);
  const positions = await gatherColumn(task, graph, 'order', sequence(from, to));
  return positions.map((position) => Math.floor((position * buckets) / graph.vertices));
}

const assign = defineStep({
  name: 'place.assign',
  async map(task, args: AssignArgs): Promise<Census> {
    const [buckets, degrees] = await Promise.all([
      args.clustering ? bucketsByCluster(task, args, args.clustering) : bucketsById(task, args),
      loadDegrees(task, args.graph, rangeOf(args.cuts, task.index)).then(totalDegrees),
    ]);
    const [vertices, work] = [0, 1].map(() => new Array<number>(args.buckets).fill(0));
    for (let v = 0; v < buckets.length; v++) {
      vertices[buckets[v]]++;
      work[buckets[v]] += VERTEX_WORK + degrees[v];
    }
    bucketState.save(task, { values: buckets });
    return { vertices, work };
  },
  reduce(reports: Census[]): Census {
    const total = (name: keyof Census): number[] =>
      reports[0][name].map((_, b) => sum(reports.map((report) => report[name][b])));
    return { vertices: total('vertices'), work: total('work') };
  },
});

interface MoveArgs extends Sharding {
  readonly buckets: Saved;
  /** The first place of each bucket. */
  readonly starts: readonly number[];
  /** The builders' ranges of places. */
  readonly builders: Cuts;
}

/** Some vertices, in the order of their places, with their lists in places too. */
type Moved = Ids &
  Partial<Record<ArcColumn, NumberArray>> &
  Record<'places' | 'numbers' | 'degrees' | 'neighbours', Int32Array>;

const columnsOf = (graph: Graph): ArcColumn[] => Object.keys(graph.columns) as ArcColumn[];

/** The places of the sorted vertices. A place counts the vertices before it, so every bucket is streamed past. */
async function placesOf(task: Task, { cuts, buckets, starts }: MoveArgs, vertices: Int32Array): Promise<Int32Array> {
  const places = new Int32Array(vertices.length);
  const next = Int32Array.from(starts);
  const needed = cuts.filter((cut, shard) => shard < shardCount(cuts) && cut <= vertices[vertices.length - 1]);
  let [vertex, found] = [0, 0];
  for await (const { values } of task.stream<{ values: Int32Array }>(
    needed.map((_, shard) => savedBy(buckets, shard)),
  )) {
    for (let i = 0; i < values.length; i++, vertex++) {
      const place = next[values[i]]++;
      if (found < vertices.length && vertices[found] === vertex) places[found++] = place;
    }
  }
  return places;
}

/** The runs at those positions, end to end. */
function pickRuns<T extends NumberArray>(values: T, offsets: Int32Array, positions: Int32Array, length: number): T {
  const picked = arrayLike(values, length);
  for (let i = 0, at = 0; i < positions.length; i++) {
    for (let from = offsets[positions[i]], end = offsets[positions[i] + 1]; from < end; from++)
      picked[at++] = values[from];
  }
  return picked;
}

const move = defineStep({
  name: 'place.move',
  async map(task, args: MoveArgs): Promise<null> {
    const { graph } = args;
    const { from, to } = rangeOf(args.cuts, task.index);
    if (from === to) return null;
    const names = columnsOf(graph);
    const [{ offsets, columns }, ids] = await Promise.all([
      loadColumns(task, graph, { from, to }, 'both', ['neighbours', ...names]),
      gatherIds(task, graph, sequence(from, to)),
    ]);
    const { neighbours } = columns;
    const set = new VertexSet(graph.vertices).addRange(from, to).addAll(neighbours);
    const places = await placesOf(task, args, set.seal());
    for (let arc = 0; arc < neighbours.length; arc++) neighbours[arc] = places[set.rank(neighbours[arc])];
    sortLists(
      { offsets, neighbours },
      names.map((name) => columns[name]),
    );
    const own = places.subarray(set.rank(from), set.rank(from) + to - from);
    const order = orderOf(own);
    const [sorted, allDegrees] = [pick(own, order), countsOf(offsets)];
    for (const [builder, start, end] of byOwner(args.builders, sorted)) {
      const theirs = order.subarray(start, end);
      const degrees = pick(allDegrees, theirs);
      const arcs = sum(degrees);
      const lists = Object.entries<NumberArray>(columns).map(([name, values]) => [
        name,
        pickRuns(values, offsets, theirs, arcs),
      ]);
      const numbers = theirs.map((v) => from + v);
      task.send(builder, {
        ...pickIds(ids, theirs),
        ...Object.fromEntries(lists),
        places: sorted.subarray(start, end),
        numbers,
        degrees,
      });
    }
    return null;
  },
  reduce: nothing,
});

interface BuildArgs {
  readonly columns: readonly ArcColumn[];
  readonly builders: Cuts;
  readonly keep: boolean;
}

interface Built {
  readonly part: StoredPart;
  readonly blocks: Omit<Block, 'part'>[];
}

/** Ranges of about even work. `degrees` are those of the builder's range, in order. */
function blocksOf({ from }: Range, degrees: Int32Array, count: number): Range[] {
  const share = (sum(degrees) + VERTEX_WORK * degrees.length) / count;
  const blocks: Range[] = [];
  for (let v = 0, start = 0, work = 0; v < degrees.length; v++) {
    work += VERTEX_WORK + degrees[v];
    if (work < share && v + 1 - start < MOST_BLOCK_VERTICES && v + 1 < degrees.length) continue;
    blocks.push({ from: from + start, to: from + v + 1 });
    [start, work] = [v + 1, 0];
  }
  return blocks;
}

const build = defineStep({
  name: 'place.build',
  async map(task, { columns, builders, keep }: BuildArgs): Promise<Built> {
    const range = rangeOf(builders, task.index);
    const mail = await task.allMail<Moved>();
    const joined = <T extends NumberArray>(name: keyof Moved): T =>
      concatenate(
        mail.map((moved) => moved[name] as T),
        new Int32Array(0) as T,
      );
    const [places, numbers, degrees, neighbours] = (['places', 'numbers', 'degrees', 'neighbours'] as const).map(
      joined<Int32Array>,
    );
    const [ids, values, offsets] = [concatenateIds(mail), columns.map(joined), offsetsOf(degrees)];
    mail.length = 0;
    const positions = new Int32Array(places.length);
    for (let i = 0; i < places.length; i++) positions[places[i] - range.from] = i;

    const writer = new PartWriter(task);
    const count = Math.max(BLOCKS.leastPerBuilder, Math.floor(BLOCKS.perGraph / shardCount(builders)));
    const blocks = blocksOf(range, pick(degrees, positions), count).map((block) => {
      const members = positions.subarray(block.from - range.from, block.to - range.from);
      // Two runs for each member: its arcs to lower places, and to higher.
      const bounds = new Int32Array(3 * members.length);
      const sides = { lower: new Int32Array(members.length), higher: new Int32Array(members.length) };
      for (let i = 0; i < members.length; i++) {
        const [start, end] = [offsets[members[i]], offsets[members[i] + 1]];
        const middle = lowerBound(neighbours, block.from + i, start, end);
        bounds[3 * i] = start;
        bounds[3 * i + 1] = middle;
        bounds[3 * i + 2] = end;
        sides.lower[i] = middle - start;
        sides.higher[i] = end - middle;
      }
      const blockIds = pickIds(ids, members);
      const measures = measureBlock(sides);
      writer.add('degrees', block, sides);
      writer.add('numbers', block, { values: pick(numbers, members) });
      writer.add('ids', block, blockIds);
      for (const [run, side] of (['lower', 'higher'] as const).entries()) {
        const runs = members.map((_, i) => 3 * i + run);
        for (const [c, name] of ['neighbours', ...columns].entries()) {
          writer.add(`${side}.${name}`, block, {
            values: pickRuns(c === 0 ? neighbours : values[c - 1], bounds, runs, measures[side]),
          });
        }
      }
      return { ...block, ...measures, idBytes: blockIds.bytes.length };
    });
    return { part: await writer.store('graph/placed', keep), blocks };
  },
  reduce: (reports: Built[]) =>
    joinParts(
      reports.map(({ part }) => part),
      reports.flatMap(({ blocks }) => blocks),
    ),
});

/** What a task holds to move or to build the whole graph. */
export function relocationBytes(graph: Graph): number {
  return 2 * graph.edges * (10 + 2.5 * sum(Object.values(graph.columns))) + 44 * graph.vertices + 3 * idBytesOf(graph);
}

/** Cuts a range of buckets into parts of about even work. */
function cutBuckets(work: readonly number[], { from, to }: Range, parts: number): number[] {
  const total = sum(work.slice(from, to));
  const cuts = [from];
  for (let bucket = from, passed = 0; bucket < to; passed += work[bucket++]) {
    while (cuts.length < parts && passed + work[bucket] / 2 > (total * cuts.length) / parts) cuts.push(bucket);
  }
  while (cuts.length <= parts) cuts.push(to);
  return cuts;
}

export interface Relocation extends Pick<Placement, 'by' | 'cutShare'>, Pick<AssignArgs, 'buckets' | 'clustering'> {
  readonly shards: number;
  /** Store the copy with the results. */
  readonly keep: boolean;
}

export async function relocate(run: Run, { graph, cuts }: Sharding, how: Relocation): Promise<Graph> {
  const { by, cutShare, buckets, clustering, shards, keep } = how;
  const tasks = shardCount(cuts);
  const assigned = await run.superstep(assign, tasks, { graph, cuts, buckets, clustering });
  const { vertices, work } = assigned.result;
  const starts = [...offsetsOf(Int32Array.from(vertices))];
  const heaviest = (bucketCuts: Cuts): number =>
    largest(bucketCuts.slice(1).map((to, s) => sum(work.slice(bucketCuts[s], to))));
  const isBalanced = clustering && heaviest(clustering.bucketCuts) <= (MOST_IMBALANCE * sum(work)) / shards;
  const shardBuckets = isBalanced ? clustering.bucketCuts : cutBuckets(work, { from: 0, to: buckets }, shards);
  const needed = planTasks(run, { bytes: (count) => (MOST_IMBALANCE * relocationBytes(graph)) / count });
  const each = Math.min(Math.ceil(needed / shards), Math.floor(MOST_TASKS / shards));
  const builderBuckets = [
    0,
    ...shardBuckets.slice(1).flatMap((_, s) => cutBuckets(work, rangeOf(shardBuckets, s), each).slice(1)),
  ];
  const builders = builderBuckets.map((bucket) => starts[bucket]);

  const moved = await run.superstep(move, tasks, {
    graph,
    cuts,
    buckets: bucketState.savedIn(assigned),
    starts,
    builders,
  });
  const built = await run.superstep(build, shardCount(builders), { columns: columnsOf(graph), builders, keep }, moved);
  for (const chain of [assigned, built]) run.discard(chain);
  const { placed: _, gaps: __, ...facts } = graph;
  return { ...facts, ...built.result, placement: { by, cutShare, cuts: shardBuckets.map((bucket) => starts[bucket]) } };
}
