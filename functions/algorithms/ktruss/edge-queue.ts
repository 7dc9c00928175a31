import type { Workspace } from './kernels.ts';

/** Edges that wait for work, grouped by their higher end. An edge may be in the queue only once at a time. */
export class EdgeQueue {
  private readonly targets: Int32Array;
  /** Each vertex's edges are a linked list, which ends at -1. */
  private readonly heads: Int32Array;
  private readonly links: Int32Array;
  /** A ring of the vertices whose lists are waiting. */
  private readonly ring: Int32Array;
  private front = 0;
  private back = 0;
  private current = -1;

  constructor({ offsets, neighbours, spare }: Workspace) {
    const vertices = offsets.length - 1;
    this.targets = neighbours;
    this.heads = new Int32Array(vertices).fill(-1);
    this.links = spare;
    this.ring = new Int32Array(vertices + 1);
  }

  get isEmpty(): boolean {
    return this.front === this.back && (this.current < 0 || this.heads[this.current] < 0);
  }

  push(edge: number): void {
    const vertex = this.targets[edge];
    const head = this.heads[vertex];
    this.links[edge] = head;
    this.heads[vertex] = edge;
    if (head >= 0 || vertex === this.current) return;
    this.ring[this.back] = vertex;
    this.back = this.after(this.back);
  }

  /** An edge, or -1 if none waits. It stays with one higher end until that has no more. */
  pop(): number {
    const { heads } = this;
    if (this.current < 0 || heads[this.current] < 0) {
      this.current = -1;
      if (this.front === this.back) return -1;
      this.current = this.ring[this.front];
      this.front = this.after(this.front);
    }
    const edge = heads[this.current];
    heads[this.current] = this.links[edge];
    return edge;
  }

  clear(): void {
    if (this.current >= 0) this.heads[this.current] = -1;
    for (; this.front !== this.back; this.front = this.after(this.front)) this.heads[this.ring[this.front]] = -1;
    this.current = -1;
  }

  private after(place: number): number {
    return place + 1 < this.ring.length ? place + 1 : 0;
  }
}
