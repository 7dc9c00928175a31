/** A measure that sums, at each vertex, what breadth-first searches from many sources find there. */
import type { Lists } from '../../graph/adjacency.ts';
import type { Graph } from '../../graph/graph.ts';
import type { Sample } from './sample.ts';

export interface Searcher {
  /** Adds what the sources of those indexes find to the sums. */
  search(from: number, to: number, sums: Float64Array): void;
}

export interface Measure {
  readonly name: string;
  /** Sums for each vertex. They are exact, so tasks can add theirs in any order. */
  readonly width: number;
  /** How many sources a search takes at once. */
  readonly stride: number;
  /** Rough, on one core, for one source. */
  readonly secondsPerArc: number;
  /** What a searcher holds. */
  readonly bytesPerVertex: number;
  /** For a task that holds the whole graph. */
  searcher(lists: Readonly<Record<'out' | 'in', Lists>>, sample: Sample): Searcher;
  /** Turns a vertex's sums, from `at` on, into its values. */
  finish(sums: Float64Array, at: number, vertex: number, sample: Sample, directed: boolean): void;
}

/** A vertex costs a search about as much as this many arcs. */
const VERTEX_WORK = 4;

export const secondsPerSource = ({ secondsPerArc }: Measure, graph: Pick<Graph, 'vertices' | 'edges'>): number =>
  secondsPerArc * (2 * graph.edges + VERTEX_WORK * graph.vertices);
