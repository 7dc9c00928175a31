/** One shard's part of one tree of shortest paths, and all that can be done to it without another shard. */

import { keepInstance } from '../../../engine/shapes.ts';
import { concatenate, distinct, IntList, lowerBound } from '../../../graph/arrays.ts';
import {
  beats,
  columnsOf,
  type LabelPatch,
  type Labels,
  levelOf,
  listLabels,
  NO_PARENT,
  numberOf,
  unreached,
} from '../labels.ts';
import { DistanceQueue } from '../queue.ts';
import type { ArcLists, ShardArcs } from './shard-arcs.ts';

const DIFFERS = 1;
const SETTLED = 2;
const QUEUED = 4;
const SUSPECT = 8;
/** Vertices whose lists are brought into the processor's cache together. */
const LOOK_AHEAD = 32;

export class ShardTree {
  /** Vertices that have lost their label in this superstep. */
  readonly marked = new IntList();
  /** For each of those, the distance that it had. */
  readonly former: Float64Array;
  /** How often a label has changed in this superstep. */
  writes = 0;
  private readonly queue = new DistanceQueue();
  private readonly flags: Uint8Array;
  private readonly suspects = new IntList();
  /** The marked vertices before this have had their children suspected. */
  private spread = 0;

  /** `patch` says which of the labels differ from those that the computation started with. */
  constructor(
    readonly labels: Labels,
    patch?: LabelPatch,
  ) {
    this.flags = new Uint8Array(new Int32Array((labels.to - labels.from + 3) >> 2).buffer, 0, labels.to - labels.from);
    this.former = new Float64Array(labels.to - labels.from);
    if (patch?.vertices) flagAll(this.flags, patch.vertices, labels.from);
    else if (patch) this.flags.fill(DIFFERS);
  }

  takeOffers(vertices: Int32Array, distances: Float64Array, levels: Int32Array, parents: Int32Array): void {
    for (let i = 0; i < vertices.length; i++) this.offer(vertices[i], distances[i], levels[i], parents[i]);
  }

  /** Suspects the vertices whose labels still come from those parents. */
  takeMarks(vertices: Int32Array, parents: Int32Array): void {
    const { labels } = this;
    for (let i = 0; i < vertices.length; i++)
      if (labels.parents[vertices[i] - labels.from] === parents[i]) this.suspect(vertices[i]);
  }

  /** Takes the label if it is better than the vertex's own. */
  offer(vertex: number, distance: number, level: number, parent: number): void {
    const { labels } = this;
    const i = vertex - labels.from;
    if (!beats(distance, level, parent, labels, i)) return;
    // A new parent alone changes nothing further down.
    if (distance < labels.distances[i] || level < labels.levels[i]) {
      this.queue.add(vertex, distance);
      this.flags[i] |= QUEUED;
    }
    this.write(i, distance, level, parent);
  }

  /** Its arc from its parent no longer bears out its label. */
  suspect(vertex: number): void {
    const i = vertex - this.labels.from;
    if (!(this.flags[i] & SUSPECT)) this.suspects.push(vertex);
    this.flags[i] |= SUSPECT;
  }

  /** Those that have had no other label since they were suspected, in order. Each is to be cleared or marked. */
  takeSuspects(): Int32Array {
    const { flags, labels } = this;
    const suspects = distinct(this.suspects.view().filter((vertex) => flags[vertex - labels.from] & SUSPECT));
    this.suspects.length = 0;
    return suspects;
  }

  /** Keeps a suspect's label, which that parent offers too. Of several, it takes the least. */
  clear(vertex: number, parent: number): void {
    const { distances, levels, parents, from } = this.labels;
    const i = vertex - from;
    if (this.flags[i] & SUSPECT || parent < parents[i]) this.write(i, distances[i], levels[i], parent);
  }

  markUncleared(suspects: Int32Array): void {
    for (let i = 0; i < suspects.length; i++)
      if (this.flags[suspects[i] - this.labels.from] & SUSPECT) this.mark(suspects[i]);
  }

  mark(vertex: number): void {
    const i = vertex - this.labels.from;
    this.former[i] = this.labels.distances[i];
    this.write(i, Infinity, 0, NO_PARENT);
    this.marked.push(vertex);
  }

  /** Suspects the children, within the shard, of the vertices that have been marked since it was last called. */
  async suspectChildren(arcs: ShardArcs): Promise<void> {
    const { marked } = this;
    const parents = marked.view().subarray(this.spread);
    this.spread = marked.length;
    if (!arcs.has(parents)) await arcs.fetch(parents);
    for (let at = 0; at < parents.length; at++) {
      const stored = arcs.stored[arcs.blockOf(parents[at])] as readonly ArcLists[];
      for (let side = 0; side < stored.length; side++) this.suspectBelow(parents[at], stored[side]);
      if (arcs.changed) this.suspectBelow(parents[at], arcs.changed);
    }
  }

  /** Dijkstra's algorithm within the shard, from the vertices that took an offer. Returns those that it settled. */
  async settle(arcs: ShardArcs): Promise<Int32Array> {
    const { queue } = this;
    if (queue.size === 0) return new Int32Array(0);
    while (queue.size > 0) {
      const batch = this.dequeue(queue.take());
      if (!arcs.has(batch)) await arcs.fetch(concatenate([batch, queue.members()], batch));
      this.relaxAll(batch, arcs);
    }
    return flagged(this.flags, SETTLED, this.labels.from);
  }

  /** The labels that differ from those at the start, or all of them where that is smaller. */
  patch(): LabelPatch {
    const vertices = flagged(this.flags, DIFFERS, this.labels.from);
    return 2 * vertices.length > this.flags.length ? columnsOf(this.labels) : listLabels(this.labels, vertices);
  }

  private suspectBelow(vertex: number, lists: ArcLists): void {
    const { offsets, neighbours } = lists;
    const { from, to, parents } = this.labels;
    const parent = numberOf(this.labels, vertex);
    const end = offsets[vertex - lists.from + 1];
    for (
      let arc = lowerBound(neighbours, from, offsets[vertex - lists.from], end);
      arc < end && neighbours[arc] < to;
      arc++
    ) {
      if (parents[neighbours[arc] - from] === parent) this.suspect(neighbours[arc]);
    }
  }

  /** Those of the vertices that are still waiting. The batch is overwritten. */
  private dequeue(batch: Int32Array): Int32Array {
    const { flags } = this;
    const { from } = this.labels;
    let count = 0;
    for (let at = 0; at < batch.length; at++) {
      const vertex = batch[at];
      if (!(flags[vertex - from] & QUEUED)) continue;
      flags[vertex - from] = (flags[vertex - from] & ~QUEUED) | SETTLED;
      batch[count++] = vertex;
    }
    // In order, their lists lie near each other.
    return batch.subarray(0, count).sort();
  }

  private relaxAll(vertices: Int32Array, arcs: ShardArcs): void {
    const { changed } = arcs;
    for (let start = 0; start < vertices.length; start += LOOK_AHEAD) {
      const end = Math.min(start + LOOK_AHEAD, vertices.length);
      arcs.touch(vertices, start, end);
      for (let at = start; at < end; at++) {
        const stored = arcs.stored[arcs.blockOf(vertices[at])] as readonly ArcLists[];
        for (let side = 0; side < stored.length; side++) this.relax(vertices[at], stored[side]);
        if (changed) this.relax(vertices[at], changed);
      }
    }
  }

  private relax(vertex: number, lists: ArcLists): void {
    const { offsets, neighbours, weights } = lists;
    const { from, to, distances, levels } = this.labels;
    let arc = offsets[vertex - lists.from];
    const end = offsets[vertex - lists.from + 1];
    if (arc === end) return;
    if (neighbours[arc] < from) arc = lowerBound(neighbours, from, arc, end);
    const distance = distances[vertex - from];
    for (; arc < end; arc++) {
      const neighbour = neighbours[arc];
      if (neighbour >= to) return;
      const offer = distance + weights[arc];
      if (offer > distances[neighbour - from]) continue;
      this.offer(neighbour, offer, levelOf(offer, distance, levels[vertex - from]), numberOf(this.labels, vertex));
    }
  }

  private write(i: number, distance: number, level: number, parent: number): void {
    this.labels.distances[i] = distance;
    this.labels.levels[i] = level;
    this.labels.parents[i] = parent;
    this.flags[i] = (this.flags[i] & ~SUSPECT) | DIFFERS;
    this.writes++;
  }
}

keepInstance(new ShardTree(unreached({ from: 0, to: 0 })));

function flagAll(flags: Uint8Array, vertices: Int32Array, from: number): void {
  for (let i = 0; i < vertices.length; i++) flags[vertices[i] - from] = DIFFERS;
}

/** Few have the flag, so the flags are looked at a word at a time. */
function flagged(flags: Uint8Array, flag: number, from: number): Int32Array {
  const vertices = new IntList();
  const words = new Int32Array(flags.buffer);
  const mask = Math.imul(flag, 0x01010101);
  for (let word = 0; word < words.length; word++) {
    if ((words[word] & mask) === 0) continue;
    for (let i = 4 * word; i < 4 * word + 4; i++) if (flags[i] & flag) vertices.push(from + i);
  }
  return vertices.view();
}
