import { countOf, countOfVertices } from '../program/numbers.ts';
import type { GraphSummary } from './summary.ts';

/** A directed graph is given by its arcs alone: beside them, a count of edges reads as a contradiction. */
export function describeSize({ vertices, edges, arcs }: Pick<GraphSummary, 'vertices' | 'edges' | 'arcs'>): string {
  return `${countOfVertices(vertices)}, ${arcs === undefined ? countOf(edges, 'edge') : countOf(arcs, 'arc')}`;
}
