/**
 * A stored graph: simple, with every edge listed at both ends.
 *
 * Vertices are numbered by how many rows name them, then by id, so `u < v` orients an edge away from the smaller
 * degree and the dense core is at the top. The numbers are cut into blocks. A shard is a range of whole blocks, so
 * each analysis cuts shards to suit its own work, with no second ingest.
 */
import type { Ref } from '../engine/contract.ts';
import { type Histogram, sum } from '../engine/fold.ts';
import type { Gaps } from './gaps.ts';

/** Vertices `from` up to `to`. A range that is read from a graph starts and ends where blocks do. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

export interface Block extends Range {
  /** Index into `Graph.parts`. */
  readonly part: number;
  /** Arcs to lower and to higher neighbours. The higher arcs, in order, number the graph's edges. */
  readonly lower: number;
  readonly higher: number;
  /** Pairs of higher neighbours of one vertex. */
  readonly wedges: number;
  /** Pairs of a lower and a higher neighbour of one vertex. */
  readonly paths: number;
  /** Bytes of text ids. */
  readonly idBytes: number;
  /** Absent in a graph of format 1. */
  readonly maxDegree?: number;
  /** For each of the graph's `kinds`, the offset and length of its section. Without, the part's index is fetched. */
  readonly at?: readonly number[];
}

/**
 * Values stored beside each arc from a vertex to a neighbour.
 * - `direction`: `OUT`, `IN` or both. Only in a directed graph.
 * - `least`: the least weight of the rows behind the arc. `total`: their sum, or their number if they have no weights.
 *   In a directed graph these cover the rows that leave the vertex, and are Infinity and 0 when there are none;
 *   `leastIn` and `totalIn` cover those that enter it.
 */
export type ArcColumn = 'direction' | 'least' | 'leastIn' | 'total' | 'totalIn';

export const OUT = 1;
export const IN = 2;

export const PLACEMENTS = ['degree', 'ids', 'clusters'] as const;
export type PlacedBy = (typeof PLACEMENTS)[number];

/** Of a placed copy, whose vertices and neighbours are *places*. Its `numbers` sections give the vertex at each. */
export interface Placement {
  readonly by: PlacedBy;
  /** The shards that it was made for, and about what share of the edges they cut. */
  readonly cuts: readonly number[];
  readonly cutShare: number;
}

/** So that a vertex's position in its block fits 16 bits. */
export const MOST_BLOCK_VERTICES = 1 << 16;

export interface Graph {
  readonly vertices: number;
  readonly edges: number;
  readonly maxDegree: number;
  /** Vertices by degree: exact up to 16, then in 8 bins a doubling, each named by its least degree. */
  readonly degrees?: Histogram;
  readonly directed: boolean;
  /** Whether weights were read. Without them there is no `least`: every arc weighs 1. */
  readonly weighted: boolean;
  /** Bytes that hold any value, for each column that is stored. A block stores weights as bytes where they fit. */
  readonly columns: Readonly<Partial<Record<ArcColumn, 1 | 4 | 8>>>;
  /** Keys of the objects that hold the blocks. */
  readonly parts: readonly string[];
  /** The sections that each block has. Absent in a graph of format 1. */
  readonly kinds?: readonly string[];
  readonly blocks: readonly Block[];
  /** In the order of the numbers, and in that of the ids, which the `order` sections give. Absent in format 1. */
  readonly gaps?: Readonly<Record<'degree' | 'ids', Gaps>>;
  /** Only in a placed copy. */
  readonly placement?: Placement;
  /** A placed copy that was stored with it. */
  readonly placed?: Graph;
}

export type Side = 'lower' | 'higher';

/** A block's `degrees` section. */
export interface Degrees {
  readonly lower: Int32Array;
  readonly higher: Int32Array;
}

/** A block has sections `degrees`, `ids`, `order` or `numbers`, and `<side>.<field>` for its neighbours and each column. */
export const sectionName = (kind: string, block: Range): string => `${kind}/${block.from}`;

export function blockRefs(graph: Graph, blocks: readonly Block[], kind: string): Ref[] {
  const k = graph.kinds?.indexOf(kind) ?? -1;
  return blocks.map((block): Ref => {
    const ref = { key: graph.parts[block.part], section: sectionName(kind, block) };
    return block.at && k >= 0 ? { ...ref, at: [block.at[2 * k], block.at[2 * k + 1]] } : ref;
  });
}

/** What one kind of section takes in the store. A graph of format 1 does not say, and is taken at `otherwise`. */
export function storedBytes(graph: Graph, kind: string, otherwise: number): number {
  const k = graph.kinds?.indexOf(kind) ?? -1;
  return k < 0 ? otherwise : sum(graph.blocks.map((block) => block.at?.[2 * k + 1] ?? 0));
}

export const idBytesOf = (graph: Graph): number => 4 * graph.vertices + sum(graph.blocks.map((b) => b.idBytes));

/** About what it takes to hold a row for every vertex and edge. */
export const tableBytesOf = (graph: Graph): number => 4 * idBytesOf(graph) + 16 * graph.edges;

export function blocksIn(graph: Graph, { from, to }: Range): Block[] {
  const blocks = graph.blocks.filter((block) => block.from >= from && block.to <= to);
  if (from < to && (blocks[0]?.from !== from || blocks.at(-1)?.to !== to)) {
    throw new RangeError(`vertices ${from} to ${to} are not whole blocks`);
  }
  return blocks;
}

/** The arcs that a `direction` column stands for. Over the higher side of every block, they are the graph's. */
export function countArcs(directions: ArrayLike<number>): number {
  let arcs = directions.length;
  // Only `OUT | IN` has both bits.
  for (let i = 0; i < directions.length; i++) arcs += directions[i] & (directions[i] >> 1);
  return arcs;
}
