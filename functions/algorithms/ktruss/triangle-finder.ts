import { lowerBound } from '../../graph/arrays.ts';
import { LowerLists } from '../../graph/higher-lists.ts';
import type { Neighbourhood } from './neighbourhood.ts';

/** A binary search costs about as much as marking this many neighbours. */
const SEARCH_COST = 24;
/** Every 2^this edges, the lower end is noted. */
const SOURCE_STEP = 4;

/**
 * Finds the triangles of an edge u < v that have an owned edge. It marks the neighbours of v and scans those of u,
 * who are fewer, so it is fastest on a run of edges with the same v. Until a run has paid for the marks, it searches.
 */
export class TriangleFinder {
  /** The other two edges of each triangle found: the one at u, and the one at v. */
  readonly near: Int32Array;
  readonly far: Int32Array;
  /** Arcs scanned by the latest `find`. */
  work = 0;

  private readonly lower: LowerLists;
  private readonly sources: Int32Array;
  /** A neighbour's place in the lower or higher list of v. Marks are never cleared: a stale one lies outside that list. */
  private readonly lowerMarks: Int32Array;
  private readonly higherMarks: Int32Array;
  private vertex = -1;
  /** What may still be spent on searches at `vertex`. Negative once its neighbours are marked. */
  private credit = 0;

  constructor(private readonly lists: Neighbourhood) {
    const vertices = lists.offsets.length - 1;
    this.lower = new LowerLists(lists, vertices);
    this.sources = new Int32Array((lists.neighbours.length >> SOURCE_STEP) + 2);
    this.lowerMarks = new Int32Array(vertices);
    this.higherMarks = new Int32Array(vertices);
    this.near = new Int32Array(vertices + 1);
    this.far = new Int32Array(vertices + 1);
    this.reset();
  }

  /** Call after edges were taken out of the lists. */
  refresh(): void {
    this.lower.fill(this.lists);
    this.reset();
  }

  /** Fills `near` and `far`, and says how many triangles there are. */
  find(edge: number): number {
    const { offsets, neighbours: targets, first, last } = this.lists;
    const { lower, sources } = this;
    const step = edge >> SOURCE_STEP;
    const u = lowerBound(offsets, edge + 1, sources[step] + 1, sources[step + 1] + 1) - 1;
    const v = targets[edge];

    // The third vertex is below u, between u and v, or above v. The lowest or the middle of the three must be owned.
    let belowFrom = lower.offsets[u];
    let belowTo = lower.offsets[u + 1];
    let betweenTo = edge;
    let aboveTo = offsets[u + 1];
    if (u >= last) {
      belowFrom = lowerBound(lower.neighbours, first, belowFrom, belowTo);
      belowTo = lowerBound(lower.neighbours, last, belowFrom, belowTo);
      betweenTo = offsets[u];
      aboveTo = edge + 1;
    } else if (u < first && v >= last) {
      betweenTo = lowerBound(targets, last, offsets[u], edge);
      aboveTo = edge + 1;
    }
    this.work = belowTo - belowFrom + betweenTo - offsets[u] + aboveTo - edge;
    if (this.isMarked(v)) return this.scan(v, belowFrom, belowTo, offsets[u], betweenTo, edge + 1, aboveTo);

    let count = 0;
    for (let arc = belowFrom; arc < belowTo; arc++)
      count = this.search(count, lower.edges[arc], lower.neighbours[arc], v);
    for (let near = offsets[u]; near < betweenTo; near++) count = this.search(count, near, targets[near], v);
    for (let near = edge + 1; near < aboveTo; near++) count = this.search(count, near, v, targets[near]);
    return count;
  }

  private reset(): void {
    const { offsets } = this.lists;
    const { sources } = this;
    for (let step = 0, u = 0; step < sources.length; step++) {
      while (u + 2 < offsets.length && offsets[u + 1] <= step << SOURCE_STEP) u++;
      sources[step] = u;
    }
    this.lowerMarks.fill(-1);
    this.higherMarks.fill(-1);
    this.vertex = -1;
  }

  private isMarked(v: number): boolean {
    const { lower, lowerMarks, higherMarks } = this;
    const { offsets, neighbours: targets } = this.lists;
    if (v !== this.vertex) {
      this.vertex = v;
      this.credit = lower.offsets[v + 1] - lower.offsets[v] + offsets[v + 1] - offsets[v];
    }
    if (this.credit < 0) return true;
    this.credit = Math.max(-1, this.credit - SEARCH_COST * this.work);
    if (this.credit >= 0) return false;
    const below = lower.neighbours;
    for (let arc = lower.offsets[v], end = lower.offsets[v + 1]; arc < end; arc++) lowerMarks[below[arc]] = arc;
    for (let edge = offsets[v], end = offsets[v + 1]; edge < end; edge++) higherMarks[targets[edge]] = edge;
    return true;
  }

  /** Every candidate is written, and kept by moving past it: a branch here would often be mispredicted. */
  private scan(
    v: number,
    belowFrom: number,
    belowTo: number,
    betweenFrom: number,
    betweenTo: number,
    aboveFrom: number,
    aboveTo: number,
  ): number {
    const { near, far, lowerMarks, higherMarks } = this;
    const { offsets, neighbours: targets } = this.lists;
    const { offsets: lowerOffsets, neighbours: below, edges } = this.lower;
    let count = 0;
    let before = lowerOffsets[v] - 1;
    let after = lowerOffsets[v + 1];
    for (let arc = belowFrom; arc < belowTo; arc++) {
      const mark = lowerMarks[below[arc]];
      near[count] = edges[arc];
      far[count] = mark;
      count = (count + (((before - mark) & (mark - after)) >>> 31)) | 0;
    }
    for (let edge = betweenFrom; edge < betweenTo; edge++) {
      const mark = lowerMarks[targets[edge]];
      near[count] = edge;
      far[count] = mark;
      count = (count + (((before - mark) & (mark - after)) >>> 31)) | 0;
    }
    for (let i = 0; i < count; i++) far[i] = edges[far[i]];
    before = offsets[v] - 1;
    after = offsets[v + 1];
    for (let edge = aboveFrom; edge < aboveTo; edge++) {
      const mark = higherMarks[targets[edge]];
      near[count] = edge;
      far[count] = mark;
      count = (count + (((before - mark) & (mark - after)) >>> 31)) | 0;
    }
    return count;
  }

  /** Adds a triangle if `source` has an edge to the higher `target`. */
  private search(count: number, near: number, source: number, target: number): number {
    const { offsets, neighbours: targets } = this.lists;
    const far = lowerBound(targets, target, offsets[source], offsets[source + 1]);
    if (far === offsets[source + 1] || targets[far] !== target) return count;
    this.near[count] = near;
    this.far[count] = far;
    return count + 1;
  }
}
