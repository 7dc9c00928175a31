/** Cliques by their definitions, and graphs that have many. */
import fc from 'fast-check';
import { Random } from '../../functions/graph/random.ts';
import { type Edge, edgeLists, neighboursOf, shardCounts } from './graphs.ts';

/** Every clique, as sorted ids, and whether no vertex is adjacent to all of it. */
export function allCliques(edges: Edge[]) {
  const neighbours = neighboursOf(edges);
  const cliques: { members: string[]; isMaximal: boolean }[] = [];
  const grow = (members: string[], common: string[]) => {
    if (members.length > 0) cliques.push({ members, isMaximal: common.length === 0 });
    for (const v of common.filter((u) => members.length === 0 || u > members[members.length - 1])) {
      grow(
        [...members, v],
        common.filter((u) => neighbours.get(v)?.has(u)),
      );
    }
  };
  grow([], [...neighbours.keys()]);
  return cliques;
}

export function graphWhere(size: number, isEdge: (u: number, v: number) => boolean) {
  const edges: Edge[] = [];
  for (let u = 0; u < size; u++) for (let v = u + 1; v < size; v++) if (isEdge(u, v)) edges.push([`${u}`, `${v}`]);
  return edges;
}

export function randomGraph(size: number, density: number, seed: number) {
  const random = new Random(seed);
  return graphWhere(size, () => random.fraction() < density);
}

/** Vertices in groups of `width`, with every edge between groups. It has C(groups, k) * width^k cliques of k. */
export const multipartite = (groups: number, width: number) =>
  graphWhere(groups * width, (u, v) => u % groups !== v % groups);

export const cliqueGraphs = fc.oneof(
  edgeLists(24, 200),
  fc.nat().map((seed) => randomGraph(16, 0.8, seed)),
);

/** Any number of shards, on warm or cold workers, with time to spare or none. */
export const settings = fc.record({
  shards: shardCounts,
  harness: fc.record({ cold: fc.boolean(), platform: fc.record({ workerSeconds: fc.constantFrom(0, 900) }) }),
});

export const sortedSets = (rows: string[][]) => rows.map((row) => row.toSorted().join(' ')).sort();
