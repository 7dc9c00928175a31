import { lowerBound } from '../../graph/arrays.ts';
import { LowerLists } from '../../graph/higher-lists.ts';
import { addressOf } from '../../wasm/arena.ts';
import type { Workspace } from './kernels.ts';

/** A binary search costs about as much as marking this many neighbours. */
const SEARCH_COST = 48;
/** Every 2^this edges, the lower end is noted. */
const SOURCE_STEP = 4;

/**
 * Finds the triangles of an edge u < v that have an owned edge. It marks the neighbours of v and scans those of u,
 * who are fewer, so it is fastest on a run of edges with the same v. Until a run has paid for the marks, it searches.
 */
export class TriangleFinder {
  /** The other two edges of each triangle found. */
  readonly pairs: Int32Array;
  /** Arcs scanned by the latest `find`. */
  work = 0;

  private readonly lower: LowerLists;
  private readonly sources: Int32Array;
  /** A neighbour's place in the lower or higher list of v. Marks are never cleared: a stale one lies outside that list. */
  private readonly lowerMarks: Int32Array;
  private readonly higherMarks: Int32Array;
  /** Asking an array for its address takes longer than a short scan. */
  private readonly at: Record<'targets' | 'below' | 'edges' | 'lowerMarks' | 'higherMarks' | 'pairs', number>;
  private vertex = -1;
  /** What may still be spent on searches at `vertex`. Negative once its neighbours are marked. */
  private credit = 0;

  constructor(private readonly lists: Workspace) {
    const { arena } = lists;
    const vertices = lists.offsets.length - 1;
    this.lower = new LowerLists(lists, vertices, (length) => arena.blank(Int32Array, length));
    this.sources = new Int32Array((lists.neighbours.length >> SOURCE_STEP) + 2);
    this.lowerMarks = arena.blank(Int32Array, vertices);
    this.higherMarks = arena.blank(Int32Array, vertices);
    this.pairs = arena.blank(Int32Array, 2 * vertices);
    this.at = {
      targets: addressOf(lists.neighbours),
      below: addressOf(this.lower.neighbours),
      edges: addressOf(this.lower.edges),
      lowerMarks: addressOf(this.lowerMarks),
      higherMarks: addressOf(this.higherMarks),
      pairs: addressOf(this.pairs),
    };
    this.reset();
  }

  /** Call after edges were taken out of the lists. */
  refresh(): void {
    this.lower.fill(this.lists);
    this.reset();
  }

  /** Fills `pairs`, and says how many triangles there are. */
  find(edge: number): number {
    const { offsets, neighbours: targets, first, last, kernels } = this.lists;
    const { lower, sources, at } = this;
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

    if (this.isMarked(v)) {
      const from = lower.offsets[v];
      const to = lower.offsets[v + 1];
      const below = kernels.match(at.below, belowFrom, belowTo, at.lowerMarks, from, to, at.pairs, 0);
      const count = kernels.match(at.targets, offsets[u], betweenTo, at.lowerMarks, from, to, at.pairs, below);
      kernels.translate(at.pairs, below, count, at.edges);
      return kernels.match(at.targets, edge + 1, aboveTo, at.higherMarks, offsets[v], offsets[v + 1], at.pairs, count);
    }
    let count = 0;
    for (let arc = belowFrom; arc < belowTo; arc++) {
      count = this.search(count, lower.edges[arc], lower.neighbours[arc], v);
    }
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
    const { offsets, kernels } = this.lists;
    const lowerOffsets = this.lower.offsets;
    if (v !== this.vertex) {
      this.vertex = v;
      this.credit = lowerOffsets[v + 1] - lowerOffsets[v] + offsets[v + 1] - offsets[v];
    }
    if (this.credit < 0) return true;
    this.credit = Math.max(-1, this.credit - SEARCH_COST * this.work);
    if (this.credit >= 0) return false;
    const { at } = this;
    kernels.mark(at.below, lowerOffsets[v], lowerOffsets[v + 1], at.lowerMarks);
    kernels.mark(at.targets, offsets[v], offsets[v + 1], at.higherMarks);
    return true;
  }

  /** Adds a triangle if `source` has an edge to the higher `target`. */
  private search(count: number, near: number, source: number, target: number): number {
    const { offsets, neighbours: targets } = this.lists;
    const far = lowerBound(targets, target, offsets[source], offsets[source + 1]);
    if (far === offsets[source + 1] || targets[far] !== target) return count;
    this.pairs[2 * count] = near;
    this.pairs[2 * count + 1] = far;
    return count + 1;
  }
}
