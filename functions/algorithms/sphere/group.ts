import type { Lists } from '../../graph/adjacency.ts';
import { IntList, lowerBound } from '../../graph/arrays.ts';
import type { Range } from '../../graph/graph.ts';
import type { Shard } from '../../program/shard.ts';

export const GROUP_SIZE = 32;

/**
 * The spheres of 32 centres within one shard, grown together: a vertex has one bit for each (Then et al., "The
 * more the merrier: efficient multi-source graph traversal", 2014). Only the vertices that some sphere holds are ever
 * touched, so small spheres cost little in a large graph.
 */
export class SphereGroup {
  /** The local vertices in any sphere, and those that joined one in the latest hop. */
  readonly members = new IntList();
  readonly frontier = new IntList();
  /** By local vertex: the spheres that hold it, and those that it has just joined. */
  readonly held: Int32Array;
  readonly joined: Int32Array;
  /** Arcs visited so far. */
  work = 0;
  /** How often each value of each byte of a mask has occurred: four additions count a mask for all its spheres. */
  private readonly byteCounts = new Float64Array(4 * 256);

  /** Where each owned vertex's higher neighbours start in its list. 0 until that is first needed. */
  private readonly higherFrom: Int32Array;

  /** `ghostLists` are needed to hop from ghosts. */
  constructor(
    private readonly shard: Shard,
    private readonly ghostLists?: Lists,
  ) {
    this.held = new Int32Array(shard.size);
    this.joined = new Int32Array(shard.size);
    this.higherFrom = new Int32Array(shard.owned);
  }

  /** Starts a sphere at each of the centres that the shard touches. Owned vertices are in order, and so are ghosts. */
  seed({ from, to }: Range): void {
    const { vertices, owned, size } = this.shard;
    for (const [start, end] of [
      [0, owned],
      [owned, size],
    ]) {
      for (let v = lowerBound(vertices, from, start, end); v < end && vertices[v] < to; v++)
        this.add(v, 1 << (vertices[v] - from));
    }
  }

  /** Puts back a member as an earlier round left it. */
  restore(vertex: number, held: number, joined: number): void {
    this.members.push(vertex);
    if (joined !== 0) this.frontier.push(vertex);
    this.held[vertex] = held;
    this.joined[vertex] = joined;
  }

  add(vertex: number, spheres: number): void {
    const fresh = spheres & ~this.held[vertex];
    if (fresh === 0) return;
    if (this.held[vertex] === 0) this.members.push(vertex);
    if (this.joined[vertex] === 0) this.frontier.push(vertex);
    this.held[vertex] |= fresh;
    this.joined[vertex] |= fresh;
  }

  /** Grows every sphere by one hop, into the owned vertices. */
  hop(): void {
    const { owned, all } = this.shard;
    const sources = this.frontier.view().slice();
    const masks = sources.map((vertex) => this.joined[vertex]);
    for (const vertex of sources) this.joined[vertex] = 0;
    this.frontier.length = 0;
    for (let i = 0; i < sources.length; i++) {
      const isOwned = sources[i] < owned;
      const { offsets, neighbours } = isOwned ? all : (this.ghostLists as Lists);
      const list = isOwned ? sources[i] : sources[i] - owned;
      const end = offsets[list + 1];
      this.work += end - offsets[list];
      for (let arc = offsets[list]; arc < end; arc++) if (neighbours[arc] < owned) this.add(neighbours[arc], masks[i]);
    }
  }

  /** Adds each sphere's owned vertices, and the edges whose lower end is one of those, from position `at` on. */
  count(vertexCounts: Float64Array, edgeCounts: Float64Array, at: number): void {
    const { offsets, neighbours } = this.shard.all;
    const { held } = this;
    const owned = this.members.view().filter((vertex) => vertex < this.shard.owned);
    for (const vertex of owned) this.countMask(held[vertex]);
    this.drainCounts(vertexCounts, at);
    for (const vertex of owned) {
      const end = offsets[vertex + 1];
      const start = this.firstHigher(vertex);
      for (let arc = start; arc < end; arc++) {
        const both = held[vertex] & held[neighbours[arc]];
        if (both !== 0) this.countMask(both);
      }
      this.work += 1 + end - start;
    }
    this.drainCounts(edgeCounts, at);
  }

  /** For a group of one sphere: 1 for each edge that it holds, among those whose lower end is owned. */
  markEdges(): Uint8Array {
    const { offsets, neighbours } = this.shard.all;
    const marks = new Uint8Array(neighbours.length);
    let edge = 0;
    for (let v = 0; v < this.shard.owned; v++) {
      for (let arc = this.firstHigher(v); arc < offsets[v + 1]; arc++)
        marks[edge++] = this.held[v] & this.held[neighbours[arc]];
    }
    return marks.subarray(0, edge);
  }

  clear(): void {
    for (const vertex of this.members.view()) this.held[vertex] = this.joined[vertex] = 0;
    this.members.length = this.frontier.length = 0;
  }

  private firstHigher(vertex: number): number {
    if (this.higherFrom[vertex] > 0) return this.higherFrom[vertex];
    const { vertices, all } = this.shard;
    let low = all.offsets[vertex];
    for (let high = all.offsets[vertex + 1]; low < high; ) {
      const middle = (low + high) >>> 1;
      if (vertices[all.neighbours[middle]] < vertices[vertex]) low = middle + 1;
      else high = middle;
    }
    this.higherFrom[vertex] = low;
    return low;
  }

  private countMask(mask: number): void {
    const { byteCounts } = this;
    byteCounts[mask & 255]++;
    byteCounts[256 + ((mask >>> 8) & 255)]++;
    byteCounts[512 + ((mask >>> 16) & 255)]++;
    byteCounts[768 + (mask >>> 24)]++;
  }

  private drainCounts(counts: Float64Array, at: number): void {
    const { byteCounts } = this;
    for (let i = 0; i < byteCounts.length; i++) {
      if (byteCounts[i] === 0) continue;
      for (let bits = i & 255; bits !== 0; bits &= bits - 1)
        counts[at + 8 * (i >> 8) + 31 - Math.clz32(bits & -bits)] += byteCounts[i];
      byteCounts[i] = 0;
    }
  }
}
