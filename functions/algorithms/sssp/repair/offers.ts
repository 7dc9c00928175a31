import { keepInstance } from '../../../engine/shapes.ts';
import { grown } from '../../../graph/arrays.ts';
import { beats, type LabelList, type Labels, levelOf, NO_PARENT, numberOf, unreached } from '../labels.ts';
import type { ArcLists } from './shard-arcs.ts';

/** The best offer to each vertex of another shard, of those that beat the label that it last saved. */
export class Offers {
  count = 0;
  vertices: Int32Array = new Int32Array(16);
  distances: Float64Array = new Float64Array(16);
  levels: Int32Array = new Int32Array(16);
  parents: Int32Array = new Int32Array(16);
  /** Where each vertex's offer is, counting from 1. */
  private places?: Int32Array;

  constructor(
    private readonly ours: Labels,
    private readonly theirs: Labels,
    /** While marks are on their way, a vertex may be changing to a greater parent than the one that it saved. */
    private readonly ignoresParents = false,
  ) {}

  /** Offers a path through the vertex along each of the arcs. */
  relax(vertex: number, { neighbours, weights }: ArcLists, start: number, end: number): void {
    const { distances, from } = this.theirs;
    const distance = this.ours.distances[vertex - this.ours.from];
    const level = this.ours.levels[vertex - this.ours.from];
    for (let arc = start; arc < end; arc++) {
      const offer = distance + weights[arc];
      if (offer > distances[neighbours[arc] - from]) continue;
      this.add(neighbours[arc], offer, levelOf(offer, distance, level), numberOf(this.ours, vertex));
    }
  }

  /** A copy with no room to spare, since it is held until the task ends. */
  list(): LabelList {
    const { count } = this;
    return {
      vertices: this.vertices.slice(0, count),
      distances: this.distances.slice(0, count),
      levels: this.levels.slice(0, count),
      parents: this.parents.slice(0, count),
    };
  }

  private add(vertex: number, distance: number, level: number, parent: number): void {
    const { theirs } = this;
    const i = vertex - theirs.from;
    let at = this.places ? this.places[i] - 1 : -1;
    if (at >= 0) {
      if (!beats(distance, level, parent, this, at)) return;
    } else {
      if (!beats(distance, level, this.ignoresParents ? NO_PARENT : parent, theirs, i)) return;
      at = this.count++;
      if (at === this.vertices.length) this.grow();
      this.places ??= new Int32Array(theirs.to - theirs.from);
      this.places[i] = at + 1;
      this.vertices[at] = vertex;
    }
    this.distances[at] = distance;
    this.levels[at] = level;
    this.parents[at] = parent;
  }

  private grow(): void {
    this.vertices = grown(this.vertices, this.count);
    this.distances = grown(this.distances, this.count);
    this.levels = grown(this.levels, this.count);
    this.parents = grown(this.parents, this.count);
  }
}

const nobody = unreached({ from: 0, to: 0 });
keepInstance(new Offers(nobody, nobody));
