/** One shard's part of one tree of shortest paths, and all that can be done to it without another shard. */
import { IntList, lowerBound } from '../../graph/arrays.ts';
import { LabelHeap } from './heap.ts';
import { beats, columnsOf, type LabelPatch, type Labels, levelOf, listLabels, NO_PARENT } from './labels.ts';
import type { ArcLists, ShardArcs } from './shard-arcs.ts';

const DIFFERS = 1;
const SETTLED = 2;

export class ShardTree {
  /** Vertices that have lost their label in this superstep. */
  readonly marked = new IntList();
  /** How often a label has changed in this superstep. */
  writes = 0;
  private readonly heap: LabelHeap;
  private readonly flags: Uint8Array;

  /** `patch` says which of the labels differ from those that the computation started with. */
  constructor(
    readonly labels: Labels,
    patch?: LabelPatch,
  ) {
    this.heap = new LabelHeap(labels.to - labels.from);
    this.flags = new Uint8Array(labels.to - labels.from);
    if (patch?.vertices) for (const vertex of patch.vertices) this.flags[vertex - labels.from] = DIFFERS;
    else if (patch) this.flags.fill(DIFFERS);
  }

  /** Takes the label if it is better than the vertex's own. */
  offer(vertex: number, distance: number, level: number, parent: number): void {
    const { labels } = this;
    const i = vertex - labels.from;
    if (!beats(distance, level, parent, labels, i)) return;
    // A new parent alone changes nothing further down.
    if (distance < labels.distances[i] || level < labels.levels[i]) this.heap.lower(i, distance, level);
    this.write(i, distance, level, parent);
  }

  mark(vertex: number): void {
    this.write(vertex - this.labels.from, Infinity, 0, NO_PARENT);
    this.marked.push(vertex);
  }

  /** Marks all that hang below the marked vertices within the shard. */
  async markDescendants(arcs: ShardArcs): Promise<void> {
    const { from, to, parents } = this.labels;
    const { marked } = this;
    for (let at = 0; at < marked.length; at++) {
      const vertex = marked.values[at];
      const block = arcs.blockOf(vertex);
      if (!arcs.stored[block]) await arcs.fetch(marked.view().subarray(at));
      for (const lists of [...(arcs.stored[block] ?? []), ...(arcs.changed ? [arcs.changed] : [])]) {
        const { offsets, neighbours } = lists;
        const end = offsets[vertex - lists.from + 1];
        let arc = lowerBound(neighbours, from, offsets[vertex - lists.from], end);
        for (; arc < end && neighbours[arc] < to; arc++) {
          if (parents[neighbours[arc] - from] === vertex) this.mark(neighbours[arc]);
        }
      }
    }
  }

  /** Dijkstra's algorithm within the shard, from the vertices that took an offer. Returns those that it settled. */
  async settle(arcs: ShardArcs): Promise<Int32Array> {
    if (this.heap.size === 0) return new Int32Array(0);
    while (!this.settleFetched(arcs)) await arcs.fetch(this.heap.members(), this.labels.from);
    return this.flagged(SETTLED);
  }

  /** The labels that differ from those at the start, or all of them where that is smaller. */
  patch(): LabelPatch {
    const vertices = this.flagged(DIFFERS);
    return 2 * vertices.length > this.flags.length ? columnsOf(this.labels) : listLabels(this.labels, vertices);
  }

  /** False if it had to stop at a vertex whose block is not there. */
  private settleFetched(arcs: ShardArcs): boolean {
    const { heap, flags } = this;
    const { changed } = arcs;
    while (heap.size > 0) {
      const vertex = this.labels.from + heap.least;
      const stored = arcs.stored[arcs.blockOf(vertex)];
      if (!stored) return false;
      flags[heap.least] |= SETTLED;
      heap.removeLeast();
      for (let side = 0; side < stored.length; side++) this.relax(vertex, stored[side]);
      if (changed) this.relax(vertex, changed);
    }
    return true;
  }

  private relax(vertex: number, lists: ArcLists): void {
    const { offsets, neighbours, weights } = lists;
    const { from, to, distances, levels } = this.labels;
    let arc = offsets[vertex - lists.from];
    let end = offsets[vertex - lists.from + 1];
    if (arc === end) return;
    if (neighbours[end - 1] >= to) end = lowerBound(neighbours, to, arc, end);
    if (neighbours[arc] < from) arc = lowerBound(neighbours, from, arc, end);
    const distance = distances[vertex - from];
    for (; arc < end; arc++) {
      const offer = distance + weights[arc];
      if (offer > distances[neighbours[arc] - from]) continue;
      this.offer(neighbours[arc], offer, levelOf(offer, distance, levels[vertex - from]), vertex);
    }
  }

  private write(i: number, distance: number, level: number, parent: number): void {
    this.labels.distances[i] = distance;
    this.labels.levels[i] = level;
    this.labels.parents[i] = parent;
    this.flags[i] |= DIFFERS;
    this.writes++;
  }

  private flagged(flag: number): Int32Array {
    const { flags } = this;
    const { from } = this.labels;
    const vertices = new IntList();
    for (let i = 0; i < flags.length; i++) if (flags[i] & flag) vertices.push(from + i);
    return vertices.view();
  }
}
