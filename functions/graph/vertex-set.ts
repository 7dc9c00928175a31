import { keepInstance } from '../engine/shapes.ts';
import { popcount } from './arrays.ts';

/** A set of vertices that can say each member's rank. Two bits for each vertex of the graph. */
export class VertexSet {
  /** For every 32 vertices, their bits and then the number of members before them. */
  private readonly words: Int32Array;

  constructor(vertices: number) {
    this.words = new Int32Array(2 * Math.ceil(vertices / 32));
  }

  add(vertex: number): void {
    this.words[(vertex >>> 5) << 1] |= 1 << vertex;
  }

  /** Negative values stand for no vertex, and are skipped. */
  addAll(vertices: Int32Array): this {
    const { words } = this;
    for (let i = 0; i < vertices.length; i++) if (vertices[i] >= 0) words[(vertices[i] >>> 5) << 1] |= 1 << vertices[i];
    return this;
  }

  addRange(from: number, to: number): this {
    for (let vertex = from; vertex < to; vertex++) this.add(vertex);
    return this;
  }

  has(vertex: number): boolean {
    return (this.words[(vertex >>> 5) << 1] & (1 << vertex)) !== 0;
  }

  /** Lists the members in order. Call it after the last `add` and before the first `rank`. */
  seal(): Int32Array {
    const { words } = this;
    let size = 0;
    for (let at = 0; at < words.length; at += 2) {
      words[at + 1] = size;
      size += popcount(words[at]);
    }
    const members = new Int32Array(size);
    for (let at = 0, i = 0; i < size; at += 2) {
      for (let bits = words[at]; bits !== 0; bits &= bits - 1) members[i++] = at * 16 + 31 - Math.clz32(bits & -bits);
    }
    return members;
  }

  /** How many members are below the vertex: for a member, its position in the list. */
  rank(vertex: number): number {
    const at = (vertex >>> 5) << 1;
    return this.words[at + 1] + popcount(this.words[at] & ~(-1 << vertex));
  }

  /** Replaces each member by its rank. Negative values stay. */
  rankAll(vertices: Int32Array): void {
    for (let i = 0; i < vertices.length; i++) if (vertices[i] >= 0) vertices[i] = this.rank(vertices[i]);
  }
}

keepInstance(new VertexSet(0));
