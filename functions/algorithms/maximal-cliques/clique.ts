import type { Batch } from '../../graph/neighbourhoods.ts';

/** Vertices, in order. */
export type Clique = readonly number[];

/** The clique of root i whose members are vertices of its neighbourhood, and -1 for the root. */
export function cliqueOf(batch: Batch, i: number, members: readonly number[]): Clique {
  const { roots, offsets, neighbours, vertices } = batch;
  return members.map((v) => (v < 0 ? roots[i] : vertices[neighbours[offsets[i] + v]])).sort((a, b) => a - b);
}

/** The larger clique. Of equals, the one with the lower root, and then the first given. */
export function larger(a: Clique, b: Clique): Clique {
  return b.length > a.length || (b.length === a.length && b[0] < a[0]) ? b : a;
}
