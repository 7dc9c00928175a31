import { lowerBound } from '../../graph/arrays.ts';
import { LowerLists } from '../../graph/higher-lists.ts';
import type { Shard } from '../../graph/shard.ts';

/** The sign bit of a cell. */
const MARKED = 1 << 31;

/**
 * Counts the triangles of a shard's edges while the graph's higher lists stream past. A triangle x < y < z has an
 * owned edge if x or y is owned. It is found at the list of x if x is below the shard, and else at the list of y.
 */
export class SupportCounter {
  /** Arcs scanned for the latest list. */
  work = 0;
  private readonly lower: LowerLists;
  /** For each vertex of the list in hand: a mark, and the triangles found so far on the edge to it. */
  private readonly cells: Int32Array;

  /** `shard` has higher lists only, so its owned vertices come first. */
  constructor(
    private readonly shard: Shard,
    private readonly support: Int32Array,
  ) {
    this.lower = new LowerLists(shard, shard.vertices.length);
    this.cells = new Int32Array(shard.vertices.length);
  }

  /**
   * Adds the triangles found at a vertex to the support of the edges in the shard's lists. Its own list is `list[start]`
   * up to `list[end]`. Calls `found` for each arc of that list that is in any of them.
   */
  visit(
    vertex: number,
    list: Int32Array,
    start: number,
    end: number,
    found: (arc: number, target: number, triangles: number) => void,
  ): void {
    const { cells } = this;
    const { set, vertices, last } = this.shard;
    const isBelow = vertex < vertices[0];
    const from = isBelow ? lowerBound(list, vertices[0], start, end) : start;
    this.work = 1;
    if (isBelow ? end - from < 2 || list[from] > vertices[last - 1] : !set.has(vertex)) return;
    this.work += end - from;
    for (let arc = from; arc < end; arc++) if (set.has(list[arc])) cells[set.rank(list[arc])] = MARKED;
    if (isBelow) this.closeAbove(list, from, end - 1);
    else if (from < end) this.closeBelow(set.rank(vertex));
    for (let arc = from; arc < end; arc++) {
      if (!set.has(list[arc])) continue;
      const target = set.rank(list[arc]);
      if (cells[target] !== MARKED) found(arc, target, cells[target] ^ MARKED);
      cells[target] = 0;
    }
  }

  private closeAbove(list: Int32Array, from: number, to: number): void {
    const { offsets, vertices, last } = this.shard;
    for (let arc = from; arc < to && list[arc] - vertices[0] < last; arc++) {
      const y = list[arc] - vertices[0];
      const triangles = this.scan(offsets[y], offsets[y + 1]);
      this.cells[y] += triangles;
    }
  }

  private closeBelow(y: number): void {
    const { offsets, neighbours, edges } = this.lower;
    const ends = this.shard.offsets;
    for (let arc = offsets[y], end = offsets[y + 1]; arc < end; arc++) {
      const triangles = this.scan(edges[arc] + 1, ends[neighbours[arc] + 1]);
      this.support[edges[arc]] += triangles;
    }
  }

  /** Each of these edges that leads to a marked vertex closes a triangle. No branch: it would often be mispredicted. */
  private scan(from: number, to: number): number {
    const { cells, support } = this;
    const targets = this.shard.neighbours;
    let triangles = 0;
    for (let edge = from; edge < to; edge++) {
      const target = targets[edge];
      const cell = cells[target];
      const closes = cell >>> 31;
      cells[target] = (cell + closes) | 0;
      support[edge] = (support[edge] + closes) | 0;
      triangles = (triangles + closes) | 0;
    }
    this.work += to - from;
    return triangles;
  }
}
