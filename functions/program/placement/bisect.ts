/**
 * Halves a graph across few edges, by the multilevel scheme (Karypis and Kumar, 1998): contract a matching again and
 * again, halve what is left, and refine the cut at each level on the way back (Fiduccia and Mattheyses, 1982).
 */
import { sum } from '../../engine/fold.ts';
import { IntList } from '../../graph/arrays.ts';
import type { Random } from '../../graph/random.ts';
import { breadthFirst, quotient, type WeightedGraph } from './weighted-graph.ts';

const SMALLEST_LEVEL = 160;
const FIRST_CUTS = 10;
/** Of the work, by which the first side may miss its share. */
const TOLERANCE = 0.008;
const MOST_PASSES = 6;
/** A pass gives up after so many moves that found no better cut. */
const MOST_IDLE_MOVES = 200;

interface Goal {
  /** The work that side 0 should have, give or take `slack`. */
  readonly work: number;
  readonly slack: number;
}

/** The side of each vertex, 0 or 1. Side 0 has that share of the work. */
export function bisect(graph: WeightedGraph, share: number, random: Random): Uint8Array {
  const total = sum(graph.work);
  return bisectLevel(graph, { work: share * total, slack: TOLERANCE * total }, random);
}

function bisectLevel(graph: WeightedGraph, goal: Goal, random: Random): Uint8Array {
  const size = graph.work.length;
  const { pairs, count } = match(graph, 2 * goal.slack);
  if (size > SMALLEST_LEVEL && count < 0.95 * size) {
    const coarse = bisectLevel(quotient(graph, pairs, count), goal, random);
    const sides = new Uint8Array(size);
    for (let v = 0; v < size; v++) sides[v] = coarse[pairs[v]];
    return new Cut(graph, sides, goal).refine().sides;
  }
  const tries = size === 0 ? 0 : size > 20 * SMALLEST_LEVEL ? 2 : FIRST_CUTS;
  let best: Cut | undefined;
  for (let i = 0; i < tries; i++) {
    const sides = new Uint8Array(size).fill(1);
    let work = 0;
    for (const v of breadthFirst(graph, random.below(size))) {
      if (work + graph.work[v] / 2 > goal.work) break;
      sides[v] = 0;
      work += graph.work[v];
    }
    const cut = new Cut(graph, sides, goal).refine();
    if (!best || cut.beats(best.excess, best.weight)) best = cut;
  }
  return best?.sides ?? new Uint8Array(0);
}

/** Pairs each vertex with the free neighbour that it is most tied to, for that one's size. */
function match(
  { offsets, neighbours, weights, work }: WeightedGraph,
  mostWork: number,
): { pairs: Int32Array; count: number } {
  const pairs = new Int32Array(work.length).fill(-1);
  let count = 0;
  for (let v = 0; v < work.length; v++) {
    if (pairs[v] >= 0) continue;
    let [partner, strongest] = [v, 0];
    for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) {
      const u = neighbours[arc];
      const tie = (weights[arc] * weights[arc]) / work[u];
      if (pairs[u] >= 0 || tie <= strongest || work[u] + work[v] > mostWork) continue;
      partner = u;
      strongest = tie;
    }
    pairs[partner] = pairs[v] = count++;
  }
  return { pairs, count };
}

class Cut {
  /** Of the edges that cross. */
  weight = 0;
  private firstSideWork = 0;
  /** By how much the weight would fall if a vertex changed sides. */
  private readonly gains: Int32Array;

  constructor(
    private readonly graph: WeightedGraph,
    readonly sides: Uint8Array,
    private readonly goal: Goal,
  ) {
    const { offsets, neighbours, weights, work } = graph;
    this.gains = new Int32Array(sides.length);
    for (let v = 0; v < sides.length; v++) {
      if (sides[v] === 0) this.firstSideWork += work[v];
      for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) {
        const crosses = sides[neighbours[arc]] !== sides[v];
        this.gains[v] += crosses ? weights[arc] : -weights[arc];
        if (crosses) this.weight += weights[arc] / 2;
      }
    }
  }

  /** The work by which the sides are out of balance, beyond the slack. */
  get excess(): number {
    return Math.max(0, Math.abs(this.firstSideWork - this.goal.work) - this.goal.slack);
  }

  beats(excess: number, weight: number): boolean {
    return this.excess === excess ? this.weight < weight : this.excess < excess;
  }

  refine(): this {
    for (let pass = 0; pass < MOST_PASSES && this.pass(); ) pass++;
    return this;
  }

  /** Moves vertices once each, the most gainful first, then goes back to the best cut that it saw. True if that is new. */
  private pass(): boolean {
    const { sides, gains, goal } = this;
    const { offsets, neighbours, work } = this.graph;
    const queues = [new GainQueue(), new GainQueue()];
    for (let v = 0; v < sides.length; v++) {
      let arc = offsets[v];
      while (arc < offsets[v + 1] && sides[neighbours[arc]] === sides[v]) arc++;
      if (arc < offsets[v + 1]) queues[sides[v]].add(v, gains[v]);
    }
    const hasMoved = new Uint8Array(sides.length);
    const moves = new IntList();
    let [kept, excess, weight] = [0, this.excess, this.weight];
    while (moves.length - kept < MOST_IDLE_MOVES) {
      const [first, second] = queues.map((queue) => queue.best((v, gain) => !hasMoved[v] && gains[v] === gain));
      const surplus = this.firstSideWork - goal.work;
      const canGive = (v: number, after: number): boolean =>
        v >= 0 && Math.abs(after) <= Math.max(goal.slack, Math.abs(surplus));
      const [fromFirst, fromSecond] = [canGive(first, surplus - work[first]), canGive(second, surplus + work[second])];
      const heavier = surplus > 0 ? first : second;
      const v =
        fromFirst && fromSecond
          ? gains[first] >= gains[second]
            ? first
            : second
          : fromFirst
            ? first
            : fromSecond
              ? second
              : heavier;
      if (v < 0) break;
      hasMoved[v] = 1;
      moves.push(v);
      this.move(v);
      for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) {
        const u = neighbours[arc];
        if (!hasMoved[u]) queues[sides[u]].add(u, gains[u]);
      }
      if (this.beats(excess, weight)) [kept, excess, weight] = [moves.length, this.excess, this.weight];
    }
    while (moves.length > kept) this.move(moves.values[--moves.length]);
    return kept > 0;
  }

  private move(v: number): void {
    const { sides, gains } = this;
    const { offsets, neighbours, weights, work } = this.graph;
    this.weight -= gains[v];
    this.firstSideWork += sides[v] === 0 ? -work[v] : work[v];
    sides[v] ^= 1;
    gains[v] = -gains[v];
    for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) {
      gains[neighbours[arc]] += sides[neighbours[arc]] === sides[v] ? -2 * weights[arc] : 2 * weights[arc];
    }
  }
}

/** A binary heap that keeps outdated entries until they reach the top. */
class GainQueue {
  private readonly entries: [vertex: number, gain: number][] = [];

  add(vertex: number, gain: number): void {
    const { entries } = this;
    let at = entries.length;
    for (; at > 0 && entries[(at - 1) >> 1][1] < gain; at = (at - 1) >> 1) entries[at] = entries[(at - 1) >> 1];
    entries[at] = [vertex, gain];
  }

  /** The vertex of the best entry that still holds, or -1. */
  best(holds: (vertex: number, gain: number) => boolean): number {
    const { entries } = this;
    while (entries.length > 0 && !holds(...entries[0])) {
      const last = entries.pop() as [number, number];
      let at = 0;
      for (let child = 1; child < entries.length; child = 2 * at + 1) {
        if (child + 1 < entries.length && entries[child + 1][1] > entries[child][1]) child++;
        if (entries[child][1] <= last[1]) break;
        entries[at] = entries[child];
        at = child;
      }
      if (entries.length > 0) entries[at] = last;
    }
    return entries.length > 0 ? entries[0][0] : -1;
  }
}
