/**
 * Samples the innermost core or truss, for the report to draw. Vertices are numbered by degree, so a pool of its edges
 * comes from the top few shards and from only the blocks that hold them. The sample is the same on any shards.
 */

import { defineStep, type Reader, type Run, type Saved, savedBy } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { lowerBound } from '../graph/arrays.ts';
import type { Cuts } from '../graph/cuts.ts';
import type { EdgeValues } from '../graph/edge-values.ts';
import { gatherIds, type VertexValues } from '../graph/gather.ts';
import { type Block, type Graph, tableBytesOf } from '../graph/graph.ts';
import { streamHigherLists } from '../graph/higher-lists.ts';
import { idAt } from '../graph/ids.ts';
import { lightWork, type Work } from '../program/cost.ts';
import { countOf, countOfVertices } from '../program/numbers.ts';
import type { Innermost } from '../program/view.ts';
import { type Card, card } from '../program/view.ts';

/** The drawing keeps a vertex's neighbours in the bits of one integer. */
const MOST_VERTICES = 32;
/** About how many edges to choose among. A sparse core needs many before some of them meet. */
const POOL_EDGES = 2048;

/** The `count` vertices or edges whose value is `level`. */
type Sought = { readonly graph: Graph; readonly level: number; readonly count: number } & (
  | { readonly cores: VertexValues }
  | { readonly trusses: EdgeValues }
);

/** Each vertex's neighbours. Whatever edge of the core or truss joins two of these vertices is here. */
class Pool {
  readonly neighbours = new Map<number, number[]>();

  add(u: number, v: number): void {
    this.listOf(u).push(v);
    this.listOf(v).push(u);
  }

  listOf(vertex: number): number[] {
    if (!this.neighbours.has(vertex)) this.neighbours.set(vertex, []);
    return this.neighbours.get(vertex) as number[];
  }

  /** Grows from the highest vertex to its highest neighbours, and starts afresh only when a part is used up. */
  choose(): number[] {
    const rest = Int32Array.from(this.neighbours.keys()).sort().reverse();
    const [chosen, reached] = [new Set<number>(), new Set<number>()];
    while (chosen.size < Math.min(MOST_VERTICES, rest.length)) {
      // The first vertex of a new part would be drawn alone if it were the last of all.
      if (reached.size === 0 && chosen.size === MOST_VERTICES - 1) break;
      const next = reached.size > 0 ? Math.max(...reached) : (rest.find((vertex) => !chosen.has(vertex)) as number);
      chosen.add(next);
      reached.delete(next);
      for (const neighbour of this.listOf(next)) if (!chosen.has(neighbour)) reached.add(neighbour);
    }
    return [...chosen].sort((a, b) => a - b);
  }
}

/** The last `most` positions that hold the value, in order. Reads one shard at a time, from the top. */
async function lastHolding(reader: Reader, cuts: Cuts, saved: Saved, value: number, most: number): Promise<Int32Array> {
  const found: number[] = [];
  for (let shard = cuts.length - 2; shard >= 0 && found.length < most; shard--) {
    if (cuts[shard] === cuts[shard + 1]) continue;
    const { values } = await reader.read<{ values: Int32Array }>(savedBy(saved, shard));
    for (let at = values.length; at > 0 && found.length < most; ) {
      at = values.lastIndexOf(value, at - 1);
      if (at >= 0) found.push(cuts[shard] + at);
    }
  }
  return Int32Array.from(found).reverse();
}

const holdsAny = (sorted: Int32Array, from: number, to: number): boolean =>
  lowerBound(sorted, from) < lowerBound(sorted, to);

async function poolCore(reader: Reader, graph: Graph, members: Int32Array): Promise<Pool> {
  const pool = new Pool();
  const isMember = new Set(members);
  const isWanted = ({ from, to }: Block): boolean => holdsAny(members, from, to);
  for await (const { from, to, offsets, neighbours } of streamHigherLists(reader, graph, isWanted)) {
    for (const u of members.subarray(lowerBound(members, from), lowerBound(members, to))) {
      for (let arc = offsets[u - from]; arc < offsets[u - from + 1]; arc++) {
        if (isMember.has(neighbours[arc])) pool.add(u, neighbours[arc]);
      }
    }
  }
  return pool;
}

async function poolTruss(reader: Reader, graph: Graph, edges: Int32Array): Promise<Pool> {
  const pool = new Pool();
  const starts = [0];
  for (const { higher } of graph.blocks) starts.push(starts[starts.length - 1] + higher);
  const wanted = new Set(graph.blocks.filter((_, i) => holdsAny(edges, starts[i], starts[i + 1])));
  // A full pool may have been cut off in the middle of its lowest vertex's edges.
  const firstWhole = edges.length < POOL_EDGES ? 0 : edges[0];
  for await (const lists of streamHigherLists(reader, graph, (block) => wanted.has(block))) {
    const { from, offsets, neighbours, firstEdge } = lists;
    const end = lowerBound(edges, firstEdge + neighbours.length);
    for (let i = lowerBound(edges, firstEdge), u = 0; i < end; i++) {
      while (offsets[u + 1] <= edges[i] - firstEdge) u++;
      if (firstEdge + offsets[u] >= firstWhole) pool.add(from + u, neighbours[edges[i] - firstEdge]);
    }
  }
  return pool;
}

async function poolOf(reader: Reader, sought: Sought): Promise<Pool> {
  const { graph, level, count } = sought;
  if ('trusses' in sought) {
    const { edgeCuts, saved } = sought.trusses;
    return poolTruss(reader, graph, await lastHolding(reader, edgeCuts, saved, level, Math.min(count, POOL_EDGES)));
  }
  const most = Math.min(count, Math.max(2 * MOST_VERTICES, Math.floor(POOL_EDGES / level)));
  return poolCore(reader, graph, await lastHolding(reader, sought.cores.cuts, sought.cores.saved, level, most));
}

async function takeSample(reader: Reader, sought: Sought): Promise<Innermost> {
  const pool = await poolOf(reader, sought);
  const chosen = pool.choose();
  const ids = await gatherIds(reader, sought.graph, Int32Array.from(chosen));
  const vertices = chosen.map((_, i) => idAt(ids, i)).reverse();
  const adjacency = chosen.reverse().map((u) => {
    const neighbours = new Set(pool.listOf(u));
    return chosen.map((v) => (neighbours.has(v) ? '1' : '0')).join('');
  });
  return { vertices, adjacency };
}

const sampleInWorker = defineStep({
  name: 'export.innermost',
  isExport: true,
  bytes: ({ graph }) => tableBytesOf(graph),
  map: (task, sought: Sought): Promise<Innermost> => takeSample(task, sought),
  reduce: ([sample]: Innermost[]): Innermost => sample,
});

/** It reads a shard's values, a block's lists and a few ids, one after another. */
export function innermostWork(graph: Graph): Work {
  return { ...lightWork(1, { gets: 4, waits: 3 }), isExport: true, bytes: tableBytesOf(graph) };
}

/** Undefined when the sample has no edges. */
export async function sampleInnermost(run: Run, sought: Sought): Promise<Innermost | undefined> {
  if (sought.graph.edges === 0) return undefined;
  const { result: sample } = await run.superstep(sampleInWorker, 1, sought);
  return sample.vertices.length > 0 ? sample : undefined;
}

export const UPPER_BOUNDS = ' The run stopped early, so these figures are upper bounds.';

/** `isWhole` says whether a sample with so many edges leaves nothing out. */
export function ringCard(
  title: string,
  sample: Innermost | undefined,
  isWhole: (edges: number) => boolean,
): Card | undefined {
  if (!sample) return undefined;
  const edges = sum(sample.adjacency.map((row) => row.split('1').length - 1)) / 2;
  const size = sample.vertices.length;
  const caption = isWhole(edges)
    ? `All of it: ${countOfVertices(size)} and ${countOf(edges, 'edge')}.`
    : `A sample: ${countOfVertices(size)} of high degree and ${countOf(edges, 'edge')} among them.`;
  return card(title, { ring: sample }, `${caption} Point at a vertex to see its edges.`);
}
