/**
 * A vertex's label is its distance, its level and its parent, compared in that order.
 *
 * The level counts the arcs at the end of the path that added nothing to the distance: zero weights, or weights too
 * small to change the sum. Following an arc always makes (distance, level) greater, so parents form a tree. And a
 * better label never makes a worse offer, however the sum rounds, so the labels do not depend on the order of the
 * work. A count of all hops would not have that second property.
 */
import type { Outcome, Reader } from '../../engine/contract.ts';
import { keepInstance } from '../../engine/shapes.ts';
import { sequence } from '../../graph/arrays.ts';
import { gatherColumn, gatherValues, type VertexValues } from '../../graph/gather.ts';
import type { Graph, Range } from '../../graph/graph.ts';
import { type Piece, piecesIn, positionsIn } from './pieces.ts';

export const NO_PARENT = -1;

export interface LabelColumns {
  readonly distances: Float64Array;
  readonly levels: Int32Array;
  readonly parents: Int32Array;
}

/** Entry i is the label of vertex `from + i`. A class, so that hot loops meet one shape. */
export class Labels implements LabelColumns, Range {
  readonly from: number;
  readonly to: number;
  readonly distances: Float64Array;
  readonly levels: Int32Array;
  readonly parents: Int32Array;

  /** Nothing is copied. */
  constructor(
    columns: LabelColumns,
    range: Range,
    /** Where the graph is placed: the number of the vertex at each place. */
    readonly numbers?: Int32Array,
  ) {
    this.from = range.from;
    this.to = range.to;
    this.distances = columns.distances;
    this.levels = columns.levels;
    this.parents = columns.parents;
  }
}

/** A parent is named by its number and not its place, so that ties fall alike whatever the placement. */
export const numberOf = ({ numbers, from }: Labels, vertex: number): number =>
  numbers ? numbers[vertex - from] : vertex;

/** The number at each place of the range. A vertex that a batch added, or that was never placed, has its place for it. */
export async function loadNumbers(reader: Reader, graph: Graph, { from, to }: Range): Promise<Int32Array> {
  const numbers = sequence(from, to);
  const placed = numbers.subarray(0, Math.max(0, (graph.placement?.cuts.at(-1) ?? 0) - from));
  numbers.set(await gatherColumn(reader, graph, 'numbers', placed));
  return numbers;
}

export interface LabelList extends LabelColumns {
  readonly vertices: Int32Array;
}

/** As stored. Without `vertices`, which are sorted, it has a label for every vertex of its piece. */
export type LabelPatch = LabelColumns & Partial<LabelList>;

export interface Tree {
  /** The source, as the user names it and by its number. */
  readonly source: string;
  readonly vertex: number;
  /** Likewise, the vertex that a path is wanted to. */
  readonly target?: { readonly id: string; readonly vertex: number };
  readonly labels: readonly Piece[];
  /** Vertices that `approx` marked without their descendants, which the next exact update marks with them. */
  readonly doubtful: readonly Piece[];
}

/** A tree's labels as the rounds that grew it left them. */
export type LabelFields = Readonly<Record<keyof LabelColumns, VertexValues>>;

export interface Grown {
  /** With their new labels, which last until `chain` is discarded. */
  readonly trees: readonly (Tree & { readonly fields?: LabelFields })[];
  readonly chain?: Outcome;
}

/** The level of the offer that a vertex with this label makes. */
export const levelOf = (offer: number, distance: number, level: number): number => (offer === distance ? level + 1 : 0);

/** True when the offer is better than label i. */
export function beats(distance: number, level: number, parent: number, labels: LabelColumns, i: number): boolean {
  if (distance !== labels.distances[i]) return distance < labels.distances[i];
  if (distance === Infinity) return false;
  return level === labels.levels[i] ? parent < labels.parents[i] : level < labels.levels[i];
}

export function unreached(range: Range): Labels {
  const count = range.to - range.from;
  const [distances, parents] = [new Float64Array(count).fill(Infinity), new Int32Array(count).fill(NO_PARENT)];
  return new Labels({ distances, levels: new Int32Array(count), parents }, range);
}

keepInstance(unreached({ from: 0, to: 0 }));

export function copyLabels(labels: Labels): Labels {
  const { distances, levels, parents, numbers } = labels;
  return new Labels(
    { distances: distances.slice(), levels: levels.slice(), parents: parents.slice() },
    labels,
    numbers,
  );
}

export const columnsOf = ({ distances, levels, parents }: Labels): LabelColumns => ({ distances, levels, parents });

/** The labels of some of the vertices. */
export function listLabels(labels: Labels, vertices: Int32Array): LabelList {
  const { length } = vertices;
  const [distances, levels, parents] = [new Float64Array(length), new Int32Array(length), new Int32Array(length)];
  for (let at = 0; at < length; at++) {
    const i = vertices[at] - labels.from;
    distances[at] = labels.distances[i];
    levels[at] = labels.levels[i];
    parents[at] = labels.parents[i];
  }
  return { vertices, distances, levels, parents };
}

/** Writes what the patch, which covers `covered`, says of the labels' own range. */
export function applyPatch(labels: Labels, patch: LabelPatch, covered: Range): Labels {
  const { vertices } = patch;
  if (!vertices) {
    const [from, to] = [Math.max(labels.from, covered.from), Math.min(labels.to, covered.to)];
    for (const column of ['distances', 'levels', 'parents'] as const) {
      labels[column].set(patch[column].subarray(from - covered.from, to - covered.from), from - labels.from);
    }
    return labels;
  }
  const [start, end] = positionsIn(vertices, labels);
  const { distances, levels, parents } = patch;
  for (let at = start; at < end; at++) {
    const i = vertices[at] - labels.from;
    labels.distances[i] = distances[at];
    labels.levels[i] = levels[at];
    labels.parents[i] = parents[at];
  }
  return labels;
}

/** Applies the pieces in order. A vertex that none of them names is unreached. */
export async function readLabels(reader: Reader, pieces: readonly Piece[], range: Range): Promise<Labels> {
  const wanted = piecesIn(pieces, range);
  let labels: Labels | undefined;
  let next = 0;
  for await (const patch of reader.stream<LabelPatch>(wanted)) {
    const piece = wanted[next++];
    const isWhole = !patch.vertices && piece.from === range.from && piece.to === range.to;
    labels = isWhole ? new Labels(patch, range) : applyPatch(labels ?? unreached(range), patch, piece);
  }
  return labels ?? unreached(range);
}

export async function gatherLabels(reader: Reader, fields: LabelFields, { from, to }: Range): Promise<Labels> {
  const vertices = sequence(from, to);
  const [distances, levels, parents] = await Promise.all([
    gatherValues<Float64Array>(reader, fields.distances, vertices),
    gatherValues<Int32Array>(reader, fields.levels, vertices),
    gatherValues<Int32Array>(reader, fields.parents, vertices),
  ]);
  return new Labels({ distances, levels, parents }, { from, to });
}
