/** Random graphs for property tests, and the plain form that references work on. */
import fc from 'fast-check';

export type Edge = [source: string, target: string];

/** Runs a property on the same cases every time. GRAPHSTEP_SEED tries others. */
export function checkProperty<T>(property: fc.IAsyncProperty<T>, numRuns: number) {
  return fc.assert(property, { numRuns, seed: Number(process.env.GRAPHSTEP_SEED ?? 1) });
}

const spellings: ((vertex: number) => string)[] = [
  (v) => `${v}`,
  (v) => `${v * 33_554_393}`,
  (v) => `v${v}`,
  (v) => [`${v}`, `0${v - 1}`, `900719925474099${v}`, `é-a-long-common-prefix-${v}`][v % 4],
];

/** Sparse to dense, with repeated rows, self-loops, and ids of every kind. */
export function edgeLists(mostVertices = 30, mostRows = 150): fc.Arbitrary<Edge[]> {
  return fc.tuple(fc.integer({ min: 2, max: mostVertices }), fc.nat(spellings.length - 1)).chain(([size, spelling]) => {
    const vertex = fc.noBias(fc.nat(size - 1)).map(spellings[spelling]);
    return fc.array(fc.tuple(vertex, vertex), { minLength: 1, maxLength: mostRows, size: 'max' });
  });
}

export const shardCounts = fc.noBias(fc.integer({ min: 1, max: 8 }));

/** The options `shards` and `placement`. Left to itself, graphstep would place no graph as small as a test's. */
export const shardings = fc.record({
  shards: shardCounts,
  placement: fc.noBias(fc.constantFrom('degree', 'ids', 'clusters')),
});

/** With a header, so that no row of ids can be taken for one. */
export function toText(rows: readonly (readonly (string | number)[])[]) {
  const header = ['source', 'target', 'weight'].slice(0, rows[0].length);
  return [header, ...rows].map((row) => `${row.join(' ')}\n`).join('');
}

/** The simple undirected graph. */
export function neighboursOf(edges: readonly Edge[]) {
  const neighbours = new Map(edges.flat().map((vertex) => [vertex, new Set<string>()]));
  for (const [u, v] of edges) {
    if (u === v) continue;
    neighbours.get(u)?.add(v);
    neighbours.get(v)?.add(u);
  }
  return neighbours;
}

/** Groups of vertices that share a label, in a form that can be compared. */
export function partitionOf(labelled: Iterable<readonly [vertex: string, label: string]>) {
  const groups = new Map<string, string[]>();
  for (const [vertex, label] of labelled) groups.set(label, [...(groups.get(label) ?? []), vertex]);
  return [...groups.values()].map((group) => group.sort()).sort();
}

/** The connected components, as `partitionOf` gives them. */
export function componentsOf(neighbours: Map<string, Set<string>>) {
  const labels = new Map<string, string>();
  for (const start of neighbours.keys()) {
    if (labels.has(start)) continue;
    const reached = new Set([start]);
    for (const vertex of reached) for (const next of neighbours.get(vertex) ?? []) reached.add(next);
    for (const vertex of reached) labels.set(vertex, start);
  }
  return partitionOf(labels);
}

/** Where each vertex's arcs lead. */
export function arcsOf(edges: readonly Edge[], directed: boolean) {
  if (!directed) return neighboursOf(edges);
  const arcs = new Map(edges.flat().map((vertex) => [vertex, new Set<string>()]));
  for (const [u, v] of edges) if (u !== v) arcs.get(u)?.add(v);
  return arcs;
}

/** Arcs point right and down. */
export function grid(side: number) {
  const cells = [...Array(side * side).keys()];
  return [
    ...cells.filter((v) => (v + 1) % side > 0).map((v): Edge => [`${v}`, `${v + 1}`]),
    ...cells.slice(side).map((v): Edge => [`${v - side}`, `${v}`]),
  ];
}
