/**
 * Finds which vertices lie together, where their ids do not say. In a round of contraction, three supersteps, each
 * vertex joins the one of least hash within two hops, which names their cluster and whose owner holds it from then on.
 * Rounds go on until the graph of clusters is no larger than a shard. One worker then partitions that.
 */
import { defineStep, type Outcome, type Run, type Saved, savedBy, type Task } from '../../engine/contract.ts';
import { nothing, sum } from '../../engine/fold.ts';
import { taskMemory } from '../../engine/planner.ts';
import { collect } from '../../engine/read-ahead.ts';
import { loadAdjacency } from '../../graph/adjacency.ts';
import { IntList, lowerBound, offsetsOf, orderPairs, pick, sequence } from '../../graph/arrays.ts';
import { type Cuts, rangeOf, shardCount, VERTEX_WORK } from '../../graph/cuts.ts';
import { lookUp, streamSaved } from '../../graph/gather.ts';
import type { Range } from '../../graph/graph.ts';
import { mix } from '../../graph/random.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import { defineChannel, joinRows, type Rows } from '../scatter.ts';
import type { Sharding } from '../shard.ts';
import { defineState, type State } from '../state.ts';
import { type Partition, partition } from './partition.ts';
import type { WeightedGraph } from './weighted-graph.ts';

/** What a task holds for each arc and vertex of a level, and what the partitioner does. */
export const CONTRACTION_BYTES = { perArc: 44, perVertex: 40 } as const;
const PARTITION_BYTES = 96;
/** Vertices and arcs. One worker partitions this many in well under a minute. */
const MOST_PARTITIONED = 3e6;
const MOST_ROUNDS = 12;
/** Clusters of a graph that lies in space have few neighbours. Past this mean, the graph is an expander. */
const MOST_MEAN_DEGREE = 24;

interface LevelArgs extends Sharding {
  readonly level: number;
  /** A cluster with no edge left and less work than this drops out. It may go to any shard. */
  readonly light: number;
}

type Arcs = Rows<{ readonly others: Int32Array; readonly weights: Int32Array }>;
type Works = Rows<{ readonly work: Float64Array }>;

const NONE = new Int32Array(0);
const NO_ARCS: Arcs = { keys: NONE, others: NONE, weights: NONE };
const NO_WORKS: Works = { keys: NONE, work: new Float64Array(0) };
const nearest = defineChannel<{ centres: Int32Array }>('place.nearest');
const arcs = defineChannel<Omit<Arcs, 'keys'>>('place.arcs');
const works = defineChannel<Omit<Works, 'keys'>>('place.works');

/** The task's range of a level, with a list for every number in it. Those that name no cluster have no work. */
const levelState = defineState<WeightedGraph>('place.level');
const leastState = defineState<{ values: Int32Array }>('place.least');
/** The centre that each vertex of the level joined, or -1. */
const centresState = (level: number): State<{ values: Int32Array }> =>
  defineState<{ values: Int32Array }>(`place.centres-${level}`);
/** What a task sent of the next level, for the partitioner to read in its place. */
const sentArcs = defineState<Arcs>('place.sent-arcs');
const sentWorks = defineState<Works>('place.sent-works');
const bucketsState = defineState<Pick<Partition, 'firsts' | 'spans'> & { keys: Int32Array }>('place.buckets');

/** It has no collisions, so it orders the vertices. */
const hashAt = (level: number, vertex: number): number => mix(vertex + Math.imul(level + 1, 0x9e3779b9));

async function loadFirstLevel(task: Task, { graph, cuts }: Sharding): Promise<WeightedGraph> {
  const { offsets, neighbours } = await loadAdjacency(task, graph, rangeOf(cuts, task.index), 'both');
  const work = new Float64Array(offsets.length - 1);
  for (let v = 0; v < work.length; v++) work[v] = VERTEX_WORK + offsets[v + 1] - offsets[v];
  return { offsets, neighbours, work, weights: new Int32Array(neighbours.length).fill(1) };
}

/** Sorted, with one arc for all that join the same pair. */
function merged({ keys, others, weights }: Arcs): Arcs {
  const order = orderPairs(keys, others);
  const [firsts, sums] = [new Int32Array(order.length), new Int32Array(order.length)];
  let count = 0;
  for (let i = 0; i < order.length; i++) {
    const at = order[i];
    if (i === 0 || keys[at] !== keys[order[i - 1]] || others[at] !== others[order[i - 1]]) firsts[count++] = at;
    sums[count - 1] += weights[at];
  }
  const distinct = firsts.subarray(0, count);
  return { keys: pick(keys, distinct), others: pick(others, distinct), weights: sums.slice(0, count) };
}

/** The lists of a range of clusters, from rows about them. */
function levelOf({ from, to }: Range, allArcs: Arcs, allWorks: Works): WeightedGraph {
  const { keys, others, weights } = merged(allArcs);
  const [counts, work] = [new Int32Array(to - from), new Float64Array(to - from)];
  for (let i = 0; i < keys.length; i++) counts[keys[i] - from]++;
  for (let i = 0; i < allWorks.keys.length; i++) work[allWorks.keys[i] - from] += allWorks.work[i];
  return { offsets: offsetsOf(counts), neighbours: others, weights, work };
}

async function receiveLevel(task: Task, range: Range): Promise<WeightedGraph> {
  const mail = await task.allMail();
  const [allArcs = NO_ARCS, allWorks = NO_WORKS] = [joinRows(arcs.pick(mail)), joinRows(works.pick(mail))];
  mail.length = 0;
  task.reserve(CONTRACTION_BYTES.perArc * allArcs.keys.length);
  return levelOf(range, allArcs, allWorks);
}

interface Size {
  readonly vertices: number;
  readonly arcs: number;
}

const totalSize = (sizes: Size[]): Size => ({
  vertices: sum(sizes.map((s) => s.vertices)),
  arcs: sum(sizes.map((s) => s.arcs)),
});

/** Each vertex finds the least hash within one hop, and tells the neighbours that cannot know it. */
const lookAround = defineStep({
  name: 'place.look',
  async map(task, args: LevelArgs): Promise<Size> {
    const range = rangeOf(args.cuts, task.index);
    const level = await (args.level === 0 ? loadFirstLevel(task, args) : receiveLevel(task, range));
    const { offsets, neighbours, work } = level;
    const least = new Int32Array(work.length).fill(-1);
    const [keys, centres] = [new Int32Array(neighbours.length), new Int32Array(neighbours.length)];
    let [told, vertices] = [0, 0];
    for (let v = 0; v < work.length; v++) {
      const [start, end] = [offsets[v], offsets[v + 1]];
      if (start === end && work[v] < args.light) continue;
      let best = range.from + v;
      for (let arc = start; arc < end; arc++)
        if (hashAt(args.level, neighbours[arc]) < hashAt(args.level, best)) best = neighbours[arc];
      least[v] = best;
      vertices++;
      for (let arc = start; arc < end && best !== range.from + v; arc++) {
        if (neighbours[arc] === best) continue;
        keys[told] = neighbours[arc];
        centres[told++] = best;
      }
    }
    nearest.scatter(task, args.cuts, { keys: keys.subarray(0, told), centres: centres.subarray(0, told) });
    leastState.save(task, { values: least });
    levelState.save(task, level);
    return { vertices, arcs: neighbours.length };
  },
  reduce: totalSize,
});

/** Each vertex joins its centre, and each edge carries its lower end's to its higher. */
const joinCentres = defineStep({
  name: 'place.join',
  async map(task, { cuts, level }: LevelArgs): Promise<null> {
    const { from } = rangeOf(cuts, task.index);
    const [{ values: centres }, { offsets, neighbours, weights }, mail] = await Promise.all([
      leastState.restore(task),
      levelState.restore(task),
      task.allMail(),
    ]);
    for (const { keys, centres: offered } of nearest.pick(mail.splice(0))) {
      for (let i = 0; i < keys.length; i++) {
        if (hashAt(level, offered[i]) < hashAt(level, centres[keys[i] - from])) centres[keys[i] - from] = offered[i];
      }
    }
    const [edges, others] = [new IntList(), new IntList()];
    for (let v = 0; v < centres.length; v++) {
      for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) {
        if (neighbours[arc] < from + v) continue;
        edges.push(arc);
        others.push(centres[v]);
      }
    }
    arcs.scatter(task, cuts, {
      keys: pick(neighbours, edges.view()),
      others: others.view(),
      weights: pick(weights, edges.view()),
    });
    centresState(level).save(task, { values: centres });
    return null;
  },
  reduce: nothing,
});

/** The edges between clusters, and the clusters' work, go to the owners of their centres. */
const linkClusters = defineStep({
  name: 'place.link',
  async map(task, { graph, cuts, level }: LevelArgs): Promise<Size> {
    const { from } = rangeOf(cuts, task.index);
    const [{ values: centres }, { work }, mail] = await Promise.all([
      centresState(level).restore(task),
      levelState.restore(task),
      task.allMail(),
    ]);
    const [keys, others, weights] = [new IntList(), new IntList(), new IntList()];
    const add = (one: number, other: number, weight: number): void => {
      keys.push(one);
      others.push(other);
      weights.push(weight);
    };
    for (const edges of arcs.pick(mail.splice(0))) {
      for (let i = 0; i < edges.keys.length; i++) {
        const centre = centres[edges.keys[i] - from];
        if (centre === edges.others[i]) continue;
        add(centre, edges.others[i], edges.weights[i]);
        add(edges.others[i], centre, edges.weights[i]);
      }
    }
    task.reserve(CONTRACTION_BYTES.perArc * keys.length);
    const between = merged({ keys: keys.view(), others: others.view(), weights: weights.view() });
    const set = new VertexSet(graph.vertices).addAll(centres);
    const joined = set.seal();
    const totals = { keys: joined, work: new Float64Array(joined.length) };
    for (let v = 0; v < centres.length; v++) if (centres[v] >= 0) totals.work[set.rank(centres[v])] += work[v];
    arcs.scatter(task, cuts, between);
    works.scatter(task, cuts, totals);
    sentArcs.save(task, between);
    sentWorks.save(task, totals);
    // Nearly every cluster holds its own centre.
    let vertices = 0;
    for (let v = 0; v < centres.length; v++) if (centres[v] === from + v) vertices++;
    return { vertices, arcs: between.keys.length };
  },
  reduce: totalSize,
});

interface PartitionArgs {
  readonly vertices: number;
  readonly arcs: Saved;
  readonly works: Saved;
  readonly shards: number;
  readonly buckets: number;
}

const partitionClusters = defineStep({
  name: 'place.partition',
  async map(task, args: PartitionArgs): Promise<Pick<Partition, 'bucketCuts' | 'crossing'>> {
    // Tasks name many of the same clusters, so their rows are passed over twice and never held together.
    const set = new VertexSet(args.vertices);
    const reading = collect(streamSaved<Arcs>(task, args.arcs));
    reading.catch(() => undefined);
    for await (const { keys } of streamSaved<Works>(task, args.works)) set.addAll(keys);
    const keys = set.seal();
    const allWorks = { keys: sequence(0, keys.length), work: new Float64Array(keys.length) };
    for await (const some of streamSaved<Works>(task, args.works)) {
      for (let i = 0; i < some.keys.length; i++) allWorks.work[set.rank(some.keys[i])] += some.work[i];
    }
    const allArcs = joinRows(await reading) ?? NO_ARCS;
    task.reserve(PARTITION_BYTES * (keys.length + allArcs.keys.length) * 0.5);
    set.rankAll(allArcs.keys);
    set.rankAll(allArcs.others);
    const graph = levelOf({ from: 0, to: keys.length }, allArcs, allWorks);
    const { firsts, spans, ...summary } = partition(graph, args.shards, args.buckets);
    bucketsState.save(task, { keys, firsts, spans });
    return summary;
  },
  reduce: ([summary]: Pick<Partition, 'bucketCuts' | 'crossing'>[]) => summary,
});

/** Where the clusters of every level are saved, and the buckets of the last. */
export interface Clustering extends Pick<Partition, 'bucketCuts'> {
  readonly centres: readonly Saved[];
  readonly buckets: Saved;
}

export interface Clustered {
  readonly clustering: Clustering;
  readonly cutShare: number;
  /** The ranges by which its levels are saved. */
  readonly cuts: Cuts;
}

/** Undefined if the graph shows that it has no small cuts, unless `mustFinish`. */
export async function clusterGraph(
  run: Run,
  { graph, cuts }: Sharding,
  { shards, buckets, mustFinish }: { shards: number; buckets: number; mustFinish: boolean },
): Promise<Clustered | undefined> {
  const tasks = shardCount(cuts);
  const size = graph.vertices + 2 * graph.edges;
  const most = Math.min(size / shards, MOST_PARTITIONED, taskMemory(run) / PARTITION_BYTES);
  const light = (VERTEX_WORK * graph.vertices + 2 * graph.edges) / buckets / 4;
  const mostDegree = Math.max(MOST_MEAN_DEGREE, (4 * graph.edges) / graph.vertices);
  let last: Outcome<Size> | undefined;
  let levels = 0;
  for (
    ;
    levels < MOST_ROUNDS && (!last || (last.result.arcs > 0 && last.result.vertices + last.result.arcs > most));
    levels++
  ) {
    const args: LevelArgs = { graph, cuts, light, level: levels };
    const looked = await run.superstep(lookAround, tasks, args, last);
    run.trace({ ...looked.result });
    if (!mustFinish && looked.result.arcs > mostDegree * looked.result.vertices) {
      run.discard(looked);
      return undefined;
    }
    last = await run.superstep(linkClusters, tasks, args, await run.superstep(joinCentres, tasks, args, looked));
  }
  const contracted = last as Outcome;
  const sent = { arcs: sentArcs.savedIn(contracted), works: sentWorks.savedIn(contracted) };
  const parted = await run.superstep(partitionClusters, 1, { ...sent, vertices: graph.vertices, shards, buckets });
  const centres = Array.from({ length: levels }, (_, level) => centresState(level).savedIn(contracted));
  return {
    clustering: { centres, buckets: bucketsState.savedIn(parted), bucketCuts: parted.result.bucketCuts },
    cutShare: parted.result.crossing / Math.max(1, graph.edges),
    cuts,
  };
}

/** The bucket of each vertex in the task's range. */
export async function bucketsByCluster(task: Task, { cuts }: Sharding, clustering: Clustering): Promise<Int32Array> {
  const { from, to } = rangeOf(cuts, task.index);
  const clusters = sequence(from, to);
  const hasDropped = new Uint8Array(clusters.length);
  for (const saved of clustering.centres) {
    const centres = await lookUp(task, { cuts, saved }, clusters);
    for (let v = 0; v < clusters.length; v++) {
      if (centres[v] < 0) hasDropped[v] = 1;
      if (!hasDropped[v]) clusters[v] = centres[v];
    }
  }
  const { keys, firsts, spans } = await task.read<Pick<Partition, 'firsts' | 'spans'> & { keys: Int32Array }>(
    savedBy(clustering.buckets, 0),
  );
  const buckets = clustering.bucketCuts[clustering.bucketCuts.length - 1];
  for (let v = 0; v < clusters.length; v++) {
    const at = hasDropped[v] ? -1 : lowerBound(keys, clusters[v]);
    clusters[v] = at < 0 ? (mix(clusters[v]) >>> 0) % buckets : firsts[at] + ((mix(from + v) >>> 0) % spans[at]);
  }
  return clusters;
}
