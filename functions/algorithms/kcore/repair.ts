import { IntList, lowerBound } from '../../graph/arrays.ts';
import type { TwoWayShard } from '../../graph/two-way-shard.ts';

/**
 * Reaches the same estimates as `peelCores` when few have fallen, by touching only the vertices that a fall can affect.
 * Each of those takes the h-index of its neighbours: the largest h such that h of them have an estimate of at least h.
 */
export class Repair {
  private readonly queue = new IntList();
  private readonly isQueued: Uint8Array;
  private counts = new Int32Array(64);
  /** Arcs that may yet be visited, less those of the vertices in the queue. */
  private budget: number;

  constructor(
    private readonly shard: TwoWayShard,
    private readonly estimates: Int32Array,
  ) {
    this.isQueued = new Uint8Array(estimates.length);
    this.budget = shard.neighbours.length >> 1;
  }

  /** The ghosts are given by their global numbers. Those that the shard has dropped are ignored. */
  lowerAll(ghosts: Int32Array, estimates: Int32Array): void {
    const { vertices } = this.shard;
    for (let i = 0; i < ghosts.length; i++) {
      const ghost = lowerBound(vertices, ghosts[i]);
      if (ghost < vertices.length && vertices[ghost] === ghosts[i]) this.lower(ghost, estimates[i]);
    }
  }

  /** Lowers an estimate, and queues the owned neighbours that counted on the old one. */
  private lower(vertex: number, estimate: number): void {
    const { estimates, isQueued } = this;
    const { offsets, neighbours, first, last } = this.shard;
    const fall = estimates[vertex] - estimate;
    estimates[vertex] = estimate;
    if (this.budget < 0) return;
    let cost = offsets[vertex + 1] - offsets[vertex];
    for (let arc = offsets[vertex], end = offsets[vertex + 1]; arc < end; arc++) {
      const neighbour = neighbours[arc];
      const isCrossed = (estimates[neighbour] - estimate - 1) >>> 0 < fall;
      if (!isCrossed || isQueued[neighbour] || neighbour < first || neighbour >= last) continue;
      isQueued[neighbour] = 1;
      this.queue.push(neighbour);
      cost += offsets[neighbour + 1] - offsets[neighbour];
    }
    this.budget -= cost;
  }

  /** False if it gave up because peeling would be quicker. The estimates are upper bounds either way. */
  settle(): boolean {
    for (let next = 0; next < this.queue.length && this.budget >= 0; next++) {
      const vertex = this.queue.values[next];
      this.isQueued[vertex] = 0;
      const estimate = this.hIndex(vertex);
      if (estimate < this.estimates[vertex]) this.lower(vertex, estimate);
    }
    return this.budget >= 0;
  }

  private hIndex(vertex: number): number {
    const { estimates } = this;
    const { offsets, neighbours } = this.shard;
    let h = estimates[vertex];
    if (h >= this.counts.length) this.counts = new Int32Array(2 * h);
    const counts = this.counts.fill(0, 0, h + 1);
    for (let arc = offsets[vertex], end = offsets[vertex + 1]; arc < end; arc++) {
      const excess = estimates[neighbours[arc]] - h;
      counts[h + (excess & (excess >> 31))]++;
    }
    for (let atLeast = counts[h]; atLeast < h; atLeast += counts[h]) h--;
    return h;
  }
}
