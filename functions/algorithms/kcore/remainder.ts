/**
 * The innermost cores take most of the rounds, and few of the arcs. So once the open vertices (see `floor.ts`) and the
 * arcs among them are a small part of the graph, and fit a worker, one task peels them to the end.
 */
import type { Run, Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { taskMemory } from '../../engine/planner.ts';
import { SPAN_BYTES } from '../../engine/section-reader.ts';
import type { Lists } from '../../graph/adjacency.ts';
import { greatestOf, lowerBound, offsetsOf, pick, sequence } from '../../graph/arrays.ts';
import { cutByWork, rangeOf } from '../../graph/cuts.ts';
import { gatherValues, type VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { STREAMED_ARCS_PER_SECOND, streamBytes, streamedBytes, streamLists } from '../../graph/stream.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import type { Work } from '../../program/cost.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import { NO_FALL } from './floor.ts';
import { peelCores } from './peel.ts';

/** The remainder never has more than this share of the graph's arcs. */
const MOST_SHARE = 0.25;
/** Its arcs are counted by a sample, so it is planned for this share of a task's memory. */
const MEMORY_SHARE = 0.95;
const BYTES_PER_ARC = 4;
const SECONDS_PER_ARC = 2e-8;
/** For each vertex from the first open shard on: its estimate, packed too, and if it is open its lists and progress. */
const BYTES_PER_VERTEX = 48;

export interface Remainder {
  readonly floor: number;
  /** The first shard that has an open vertex, or -1. */
  readonly firstShard: number;
  readonly arcs: number;
}

export function remainderOf(floor: number, shards: readonly { highest: number; openArcs: number }[]): Remainder {
  const open = shards.filter(({ highest }) => highest > floor);
  return { floor, firstShard: shards.indexOf(open[0]), arcs: sum(open.map(({ openArcs }) => openArcs)) };
}

const bytesBeside = (graph: Graph, from: number): number =>
  streamBytes(graph, 'higher') + BYTES_PER_VERTEX * (graph.vertices - from);

/** The most arcs that a remainder may have, if no vertex below `from` is open. */
export function mostArcs(run: Pick<Run, 'settings' | 'spread'>, graph: Graph, from: number): number {
  const room = (MEMORY_SHARE * taskMemory(run)) / run.spread - bytesBeside(graph, from);
  return Math.min(MOST_SHARE * 2 * graph.edges, room / BYTES_PER_ARC);
}

/** The half of the arcs that hubs have. A remainder lies among those vertices. */
const denseHalf = (graph: Graph): number => cutByWork(graph, 2)[1];

export const likelyShare = (run: Run, graph: Graph): number =>
  Math.max(0, mostArcs(run, graph, denseHalf(graph))) / Math.max(1, 2 * graph.edges);

export function remainderWork(run: Run, graph: Graph): Work {
  const share = likelyShare(run, graph);
  // The blocks that hold open vertices have more edges than the remainder, but pack better than most.
  const [arcs, moved] = [share * 2 * graph.edges, 1.3 * share * streamedBytes(graph, 'higher')];
  const seconds = arcs * (SECONDS_PER_ARC + 1 / STREAMED_ARCS_PER_SECOND);
  const load = { seconds, moved, objects: 1, gets: graph.parts.length + moved / SPAN_BYTES, waits: 3 };
  return { tasks: 1, loads: [load], held: BYTES_PER_ARC * arcs + bytesBeside(graph, denseHalf(graph)) };
}

interface Args extends Remainder {
  readonly graph: Graph;
  readonly estimates: VertexValues;
}

interface Peeled {
  /** Has a section for each shard from the first open one. */
  readonly key: string;
  readonly changed: number;
  readonly highest: number;
}

const peelRemainder = defineSweep<Args, { degree: Int32Array; level: number }, Peeled>({
  name: 'kcore.remainder',
  async work(task, { graph, estimates, floor, firstShard }, place) {
    const from = estimates.cuts[firstShard];
    const values = await gatherValues<Int32Array>(task, estimates, sequence(from, graph.vertices));
    const set = new VertexSet(graph.vertices);
    for (let v = 0; v < values.length; v++) if (values[v] > floor) set.add(from + v);
    const vertices = set.seal();
    const all = await loadListsAmong(task, graph, set, vertices, bytesBeside(graph, from));
    const open = vertices.map((vertex) => vertex - from);
    const [cores, degree] = [pick(values, open), place?.degree ?? new Int32Array(open.length)];
    const pace = new Pace(task, all.neighbours.length >> 2);
    const shard = { owned: open.length, size: open.length, vertices, all };
    const level = peelCores(shard, cores, degree, { floor, lowest: NO_FALL }, place?.level, (work) => pace.isDue(work));
    if (level !== undefined) return { next: { degree, level } };

    let changed = 0;
    for (let v = 0; v < open.length; v++) {
      changed += Number(values[open[v]] !== cores[v]);
      values[open[v]] = cores[v];
    }
    const sections = [...estimates.saved.keys.keys()].slice(firstShard).map((index) => {
      const range = rangeOf(estimates.cuts, index);
      return [`${index}`, { values: values.subarray(range.from - from, range.to - from) }] as const;
    });
    return { report: { key: await task.write('cores', sections), changed, highest: greatestOf(values) } };
  },
});

/** The lists of the subgraph on the set's vertices, by their ranks. Each edge is read once, and all lie in one array. */
async function loadListsAmong(
  task: Task,
  graph: Graph,
  set: VertexSet,
  vertices: Int32Array,
  held: number,
): Promise<Lists> {
  const blocks = graph.blocks.filter(({ from, to }) => lowerBound(vertices, from) < lowerBound(vertices, to));
  // Pages that are never touched take no memory.
  const most = Math.min(2 * sum(blocks.map((block) => block.higher)), Math.floor(task.memory / BYTES_PER_ARC));
  const neighbours = new Int32Array(most);
  const higher = new Int32Array(vertices.length + 1);
  let v = 0;
  for await (const lists of streamLists(task, graph, blocks, 'higher')) {
    for (; v < vertices.length && vertices[v] < lists.to; v++) {
      const [start, end] = [lists.offsets[vertices[v] - lists.from], lists.offsets[vertices[v] - lists.from + 1]];
      higher[v + 1] = copyRanks(lists.neighbours, start, end, set, neighbours, higher[v]);
    }
    task.reserve(held + 2 * BYTES_PER_ARC * higher[v]);
  }
  return bothWays(higher, neighbours);
}

function copyRanks(
  source: Int32Array,
  start: number,
  end: number,
  set: VertexSet,
  target: Int32Array,
  from: number,
): number {
  let at = from;
  for (let arc = start; arc < end; arc++) if (set.has(source[arc])) target[at++] = set.rank(source[arc]);
  return at;
}

/** Spreads lists of higher neighbours over the array that they begin, and puts the lower ones before each. */
function bothWays(higher: Int32Array, neighbours: Int32Array): Lists {
  const count = higher.length - 1;
  const degrees = new Int32Array(count);
  for (let v = 0; v < count; v++) degrees[v] = higher[v + 1] - higher[v];
  for (let arc = 0; arc < higher[count]; arc++) degrees[neighbours[arc]]++;
  const offsets = offsetsOf(degrees);
  for (let v = count - 1; v >= 0; v--)
    neighbours.copyWithin(offsets[v + 1] - (higher[v + 1] - higher[v]), higher[v], higher[v + 1]);
  const next = offsets.slice();
  for (let v = 0; v < count; v++) {
    for (let arc = next[v], end = offsets[v + 1]; arc < end; arc++) neighbours[next[neighbours[arc]]++] = v;
  }
  return { offsets, neighbours: neighbours.subarray(0, offsets[count]) };
}

/** The core numbers, and the greatest of those of the shards that were open. */
export async function finishRemainder(run: Run, args: Args): Promise<{ cores: VertexValues; highest: number }> {
  const { estimates, firstShard } = args;
  const { reports } = await sweep(run, peelRemainder, 1, args);
  const [{ key, changed, highest }] = reports;
  const { section, keys, extents } = estimates.saved;
  const saved = {
    section,
    keys: keys.map((own, shard) => (shard < firstShard ? own : key)),
    sections: keys.map((_, shard) => (shard < firstShard ? section : `${shard}`)),
    extents: extents?.slice(0, firstShard),
  };
  run.trace({ changed, maxEstimate: highest });
  return { cores: { cuts: estimates.cuts, saved }, highest };
}
