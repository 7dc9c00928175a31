/**
 * Shortest paths from nothing. In each round a shard takes what its ghosts now offer, and runs Dijkstra's algorithm
 * (1959) from the vertices that gained. So a lone shard takes one round, and several take as many as a shortest path
 * changes shards. `labels.ts` says what a level is, and why the tree does not depend on the order of the work.
 *
 * Trees from several sources grow side by side: vertex v's label in tree t is at `v * trees + t`.
 */

import type { Graph } from '../../graph/graph.ts';
import { defineRounds } from '../../program/converge.ts';
import { likelyHops } from '../../program/cost.ts';
import { field } from '../../program/fields.ts';
import type { Arcs } from '../../program/lists.ts';
import { phasesEnding } from '../../program/needs.ts';
import { choosePlacement } from '../../program/placement/choice.ts';
import type { Phase } from '../../program/rounds.ts';
import type { Shard } from '../../program/shard.ts';
import { type Ball, ballFor } from './ball.ts';
import { beats, type LabelColumns, levelOf, NO_PARENT } from './labels.ts';
import { DistanceQueue } from './queue.ts';

interface Trees extends LabelColumns {
  /** 1 where a vertex has a label that it has yet to offer to its neighbours. */
  readonly waiting: Uint8Array;
}

type PathShard = Shard<'in' | 'out'>;

/**
 * A path crosses about the root of the number of regions. Unplaced, each of its hops crosses, and weights add detours.
 * Most vertices then have a label after a few rounds, which shows most arcs to be too long. The last rounds mend a few.
 */
function likelyPhases(graph: Graph, shards: number): Phase[] {
  if (choosePlacement(graph, shards).by !== 'degree')
    return [{ rounds: Math.round(4.2 * Math.sqrt(shards)) - 1, awake: 0.3, woken: 0.95, news: 0.15 }];
  const rounds = likelyHops(graph) * (graph.weighted ? 6.2 : 2.3) * Math.log2(shards) ** 0.2;
  const reaching = Math.min(rounds, 0.8 * likelyHops(graph));
  const ends = [reaching, Math.min(rounds, reaching + 1), Math.max(0.6 * rounds, reaching + 1), rounds];
  const phases = [
    { awake: 0.95, news: 0.45, slowest: 1.25 },
    { awake: 0.45, news: 0.2 },
    { awake: 0.14, news: 0.055 },
    { awake: 0.1, news: 0.007, woken: 0.85 },
  ];
  return phasesEnding(
    ends.map((end) => 1 + Math.min(end, rounds)),
    phases,
  );
}

export const growTrees = defineRounds({
  name: 'sssp.relax',
  arcs: ['in', 'out'],
  weights: 'least',
  inAnyOrder: true,
  fields: ({ length: trees }: readonly number[]) => ({
    shared: { distances: field(Float64Array, Infinity, trees), levels: field(Int32Array, 0, trees) },
    own: { parents: field(Int32Array, NO_PARENT, trees) },
    scratch: { waiting: field(Uint8Array, 0, trees) },
  }),
  ghosts: 'news',
  /** `nearest` is the least distance that changed. No later offer starts from a nearer vertex. */
  totals: { nearest: 'min', settled: 'sum' },
  settles: true,
  shedsGhosts: true,
  cost: ({ length: trees }, graph) => ({
    bytesPerSharedArc: 4,
    bytesPerVertex: 36,
    secondsPerArc: trees * 3.5e-8,
    roundSecondsPerArc: trees * 4e-8,
    phases: (shards) => likelyPhases(graph, shards),
    slowest: 2,
  }),
  round(round): void {
    const { shard, values, args: sources, place } = round;
    const trees = sources.length;
    if (place === undefined && round.number === 0) plant(shard, values, sources);
    else if (place === undefined)
      for (let tree = 0; tree < trees; tree++) takeOffers(shard, values, trees, tree, round.totals.nearest);
    const ball = place === undefined && shard.owned === round.graph.vertices ? ballFor(shard.out) : undefined;
    for (let tree = place ?? 0; tree < trees; tree++) {
      if (ball) {
        const within = dijkstra(shard, values, trees, tree, round.isDue, ball);
        round.add('nearest', within.nearest);
        round.add('settled', within.settled);
        takeOffers(shard, values, trees, tree, 0, ball.radius);
      }
      const { nearest, settled, isDone } = dijkstra(shard, values, trees, tree, round.isDue);
      round.add('nearest', nearest);
      round.add('settled', settled);
      if (isDone) continue;
      round.pause(tree);
      return;
    }
    // Once a shard has fewer arcs than vertices, its labels cost more to read than its lists.
    if (round.number === 0 || shard.size === shard.owned || shard.in.neighbours.length < shard.owned) return;
    // Arcs with ghosts serve to come in, and arcs among owned vertices to go out.
    const useful = (way: 'in' | 'out', serves: Service): void =>
      round.narrow(way, markUseful(shard[way], shard.owned, values.distances, trees, round.totals.nearest, serves));
    useful('in', { comesIn: true, goesOut: !round.graph.directed });
    if (round.graph.directed) useful('out', { comesIn: false, goesOut: true });
  },
});

function plant({ owned, vertices }: PathShard, { distances, waiting }: Trees, sources: readonly number[]): void {
  for (const [tree, source] of sources.entries()) {
    const v = vertices.subarray(0, owned).indexOf(source);
    if (v < 0) continue;
    distances[v * sources.length + tree] = 0;
    waiting[v * sources.length + tree] = 1;
  }
}

/** Gives label i the offer if that is better. True if its neighbours must hear of it: a new parent alone is no news. */
function improve(labels: Trees, i: number, distance: number, level: number, parent: number): boolean {
  if (!beats(distance, level, parent, labels, i)) return false;
  const isNews = distance < labels.distances[i] || level < labels.levels[i];
  labels.distances[i] = distance;
  labels.levels[i] = level;
  labels.parents[i] = parent;
  if (isNews) labels.waiting[i] = 1;
  return isNews;
}

/**
 * Relaxes the arcs that come in from ghosts; one that there is no news of is at an infinite distance. With a `radius`, it
 * relaxes instead all that come in to the vertices beyond that.
 */
function takeOffers(
  { owned, vertices, in: { offsets, neighbours, weights } }: PathShard,
  labels: Trees,
  trees: number,
  tree: number,
  nearest: number,
  radius = -1,
): void {
  const { distances, levels } = labels;
  const first = radius < 0 ? owned : 0;
  for (let v = 0, i = tree; v < owned; v++, i += trees) {
    if (distances[i] <= radius) continue;
    for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) {
      const weight = weights ? weights[arc] : 1;
      // Most arcs are too long to win from any neighbour, and to look that up would miss the cache.
      if (nearest + weight > distances[i]) continue;
      const u = neighbours[arc];
      if (u < first) continue;
      const distance = distances[u * trees + tree];
      const offer = distance + weight;
      if (offer > distances[i] || offer === Infinity) continue;
      improve(labels, i, offer, levelOf(offer, distance, levels[u * trees + tree]), vertices[u]);
    }
  }
}

/** Dijkstra's algorithm within the shard, from the vertices that are waiting. It makes no offer beyond a `ball`. */
function dijkstra(
  shard: PathShard,
  labels: Trees,
  trees: number,
  tree: number,
  isDue: (work: number) => boolean,
  ball?: Ball,
): { nearest: number; settled: number; isDone: boolean } {
  const { distances, waiting } = labels;
  const queue = new DistanceQueue();
  let [nearest, settled] = [Infinity, 0];
  for (let v = 0, i = tree; v < shard.owned; v++, i += trees) {
    if (!waiting[i]) continue;
    queue.add(v, distances[i]);
    nearest = Math.min(nearest, distances[i]);
  }
  while (queue.size > 0) {
    // In order, their lists lie near each other.
    const batch = queue.take().sort();
    let work = 0;
    for (let at = 0; at < batch.length; at++) {
      if (!waiting[batch[at] * trees + tree]) continue;
      waiting[batch[at] * trees + tree] = 0;
      work += ball
        ? relaxWithin(ball, shard, labels, trees, tree, batch[at], queue)
        : relax(shard, labels, trees, tree, batch[at], queue);
      settled++;
    }
    if (queue.size > 0 && isDue(work)) return { nearest, settled, isDone: false };
  }
  return { nearest, settled, isDone: true };
}

/** Offers a path through v to its owned neighbours, and returns a measure of the work. */
function relax(shard: PathShard, labels: Trees, trees: number, tree: number, v: number, queue: DistanceQueue): number {
  const { owned } = shard;
  const { offsets, neighbours, weights } = shard.out;
  const { distances } = labels;
  const distance = distances[v * trees + tree];
  const end = offsets[v + 1];
  for (let arc = offsets[v]; arc < end; arc++) {
    const u = neighbours[arc];
    if (u >= owned) continue;
    const offer = distance + (weights ? weights[arc] : 1);
    if (offer > distances[u * trees + tree]) continue;
    const level = levelOf(offer, distance, labels.levels[v * trees + tree]);
    if (improve(labels, u * trees + tree, offer, level, shard.vertices[v])) queue.add(u, offer);
  }
  return 1 + end - offsets[v];
}

/** As `relax`, in a lone shard, along the arcs that end within the ball. */
function relaxWithin(
  ball: Ball,
  shard: PathShard,
  labels: Trees,
  trees: number,
  tree: number,
  v: number,
  queue: DistanceQueue,
): number {
  const { offsets, neighbours } = shard.out;
  const { distances } = labels;
  const { weights, arcs } = ball;
  const distance = distances[v * trees + tree];
  for (let from = offsets[v], end = offsets[v + 1]; from < end; from += arcs.length) {
    const count = ball.listArcs(distance, from, Math.min(end, from + arcs.length));
    for (let i = 0; i < count; i++) {
      const u = neighbours[arcs[i]];
      const offer = distance + weights[arcs[i]];
      if (offer > distances[u * trees + tree]) continue;
      const level = levelOf(offer, distance, labels.levels[v * trees + tree]);
      if (improve(labels, u * trees + tree, offer, level, shard.vertices[v])) queue.add(u, offer);
    }
  }
  return 1 + offsets[v + 1] - offsets[v];
}

interface Service {
  readonly comesIn: boolean;
  readonly goesOut: boolean;
}

/** Marks the arcs that could yet carry a winning offer in some tree. */
function markUseful(
  { offsets, neighbours, weights }: Arcs,
  owned: number,
  distances: Float64Array,
  trees: number,
  nearest: number,
  { comesIn, goesOut }: Service,
): Uint8Array {
  const farthest = new Float64Array(owned);
  for (let i = 0; i < owned * trees; i++) farthest[(i / trees) | 0] = Math.max(farthest[(i / trees) | 0], distances[i]);
  const marks = new Uint8Array(neighbours.length);
  for (let v = 0; v < owned; v++) {
    for (let arc = offsets[v], end = offsets[v + 1], own = farthest[v]; arc < end; arc++) {
      const u = neighbours[arc];
      if (u < owned ? !goesOut : !comesIn) continue;
      marks[arc] = Number(nearest + (weights ? weights[arc] : 1) <= (u < owned ? farthest[u] : own));
    }
  }
  return marks;
}
