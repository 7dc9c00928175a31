import { IntList } from '../../graph/arrays.ts';
import type { TwoWayShard } from '../../graph/two-way-shard.ts';

export const GROUP_SIZE = 32;

/**
 * The spheres of 32 centres within one shard, grown together: a vertex has one bit for each. Only the vertices that
 * some sphere holds are ever touched, so small spheres cost little in a large graph.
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
  private readonly tallies = new Float64Array(4 * 256);

  constructor(private readonly shard: TwoWayShard) {
    this.held = new Int32Array(shard.vertices.length);
    this.joined = new Int32Array(shard.vertices.length);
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
    const { offsets, neighbours, first, last } = this.shard;
    const sources = this.frontier.view().slice();
    const masks = sources.map((vertex) => this.joined[vertex]);
    for (const vertex of sources) this.joined[vertex] = 0;
    this.frontier.length = 0;
    for (let i = 0; i < sources.length; i++) {
      const end = offsets[sources[i] + 1];
      this.work += end - offsets[sources[i]];
      for (let arc = offsets[sources[i]]; arc < end; arc++) {
        if (neighbours[arc] >= first && neighbours[arc] < last) this.add(neighbours[arc], masks[i]);
      }
    }
  }

  /** Adds each sphere's owned vertices, and the edges whose lower end is one of those, from position `at` on. */
  count(vertexCounts: Float64Array, edgeCounts: Float64Array, at: number): void {
    const { offsets, neighbours, first, last } = this.shard;
    const { held } = this;
    const owned = this.members.view().filter((vertex) => vertex >= first && vertex < last);
    for (const vertex of owned) this.tally(held[vertex]);
    this.drainTallies(vertexCounts, at);
    for (const vertex of owned) {
      const end = offsets[vertex + 1];
      let arc = end - 1;
      for (; arc >= offsets[vertex] && neighbours[arc] > vertex; arc--) {
        const both = held[vertex] & held[neighbours[arc]];
        if (both !== 0) this.tally(both);
      }
      this.work += end - arc;
    }
    this.drainTallies(edgeCounts, at);
  }

  /** Appends a vertex and its two masks for each member, and empties the group. */
  store(triples: IntList): void {
    for (const vertex of this.members.view()) {
      triples.push(vertex);
      triples.push(this.held[vertex]);
      triples.push(this.joined[vertex]);
    }
    this.clear();
  }

  load(triples: Int32Array): void {
    for (let at = 0; at < triples.length; at += 3) {
      this.members.push(triples[at]);
      if (triples[at + 2] !== 0) this.frontier.push(triples[at]);
      this.held[triples[at]] = triples[at + 1];
      this.joined[triples[at]] = triples[at + 2];
    }
  }

  clear(): void {
    for (const vertex of this.members.view()) this.held[vertex] = this.joined[vertex] = 0;
    this.members.length = this.frontier.length = 0;
  }

  private tally(mask: number): void {
    const { tallies } = this;
    tallies[mask & 255]++;
    tallies[256 + ((mask >>> 8) & 255)]++;
    tallies[512 + ((mask >>> 16) & 255)]++;
    tallies[768 + (mask >>> 24)]++;
  }

  private drainTallies(counts: Float64Array, at: number): void {
    const { tallies } = this;
    for (let i = 0; i < tallies.length; i++) {
      if (tallies[i] === 0) continue;
      for (let bits = i & 255; bits !== 0; bits &= bits - 1)
        counts[at + 8 * (i >> 8) + 31 - Math.clz32(bits & -bits)] += tallies[i];
      tallies[i] = 0;
    }
  }
}
