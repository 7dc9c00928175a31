/** A range's neighbour lists as a program asks for them: by the way that arcs point, with or without weights. */

import type { NumberArray } from '../engine/bundle.ts';
import type { Reader } from '../engine/contract.ts';
import { type Lists, loadColumns } from '../graph/adjacency.ts';
import { arrayLike, lowerBound, orderByKey, orderOf, pick } from '../graph/arrays.ts';
import { type ArcColumn, type Graph, IN, OUT, type Range } from '../graph/graph.ts';
import { loadOneWays } from '../graph/one-way.ts';
import type { Weights } from '../graph/weights.ts';
import type { Arena } from '../wasm/arena.ts';

/**
 * Which neighbours a list holds. In an undirected graph `out` and `in` are `all`. `higher` lists each edge once, at its
 * end of lower degree, and goes with no other way and no shared field.
 */
export type Way = 'all' | 'out' | 'in' | 'higher';

/** How the rows between two vertices make one weight: the least of theirs, or their total. */
export type WeightFold = 'least' | 'total';

export interface ArcRequest<W extends Way = Way> {
  readonly arcs: readonly W[];
  readonly weights?: WeightFold;
  /** No result depends on the order of a list, so a placed graph's may stay in the order of their places. */
  readonly inAnyOrder?: boolean;
}

/** Vertex v's neighbours are `neighbours[offsets[v]]` up to `neighbours[offsets[v + 1]]`. */
export interface Arcs extends Lists {
  /** One for each arc. Absent where none were asked for, or the graph has none. */
  readonly weights?: Weights | Uint8Array;
}

/** Every arc of the range, before it is sorted into ways. */
export interface Incident extends Lists {
  readonly direction?: Uint8Array;
  readonly outward?: Arcs['weights'];
  readonly inward?: Arcs['weights'];
}

const DIRECTIONS: Readonly<Record<Way, number>> = { all: OUT | IN, higher: OUT | IN, out: OUT, in: IN };

/** The way under which a list is held, so that an undirected graph's are held once. */
export const heldAs = (graph: Graph, way: Way): Way => (graph.directed || way === 'higher' ? way : 'all');

export const heldWays = (graph: Graph, { arcs }: ArcRequest): Way[] => [...new Set(arcs.map((w) => heldAs(graph, w)))];

/** The directions, as bits, in which a vertex's arc must point for the far end to list the vertex. */
export function listedBy({ arcs }: ArcRequest): number {
  return arcs.reduce((bits, way) => bits | (way === 'in' ? OUT : way === 'out' ? IN : OUT | IN), 0);
}

/** The stored columns that the request needs beside the neighbours. */
export function columnsFor(
  graph: Graph,
  request: ArcRequest,
): Partial<Record<'direction' | 'outward' | 'inward', ArcColumn>> {
  const ways = heldWays(graph, request);
  const fold = graph.weighted ? request.weights : undefined;
  return {
    direction: ways.some((way) => way === 'in' || way === 'out') ? 'direction' : undefined,
    outward: ways.some((way) => way !== 'in') ? fold : undefined,
    inward: fold && graph.directed && ways.some((way) => way !== 'out') ? `${fold}In` : undefined,
  };
}

export async function loadIncident(
  reader: Reader,
  graph: Graph,
  range: Range,
  request: ArcRequest,
  arena?: Arena,
): Promise<Incident> {
  const { direction, outward, inward } = columnsFor(graph, request);
  const names = [direction, outward, inward].filter((name) => name !== undefined);
  const side = request.arcs.includes('higher') ? 'higher' : 'both';
  const { offsets, columns } = await loadColumns(reader, graph, range, side, ['neighbours', ...names], arena);
  return {
    offsets,
    neighbours: columns.neighbours,
    direction: direction && columns.direction,
    outward: outward && (columns[outward] as Arcs['weights']),
    inward: inward && (columns[inward] as Arcs['weights']),
  };
}

/** The whole graph's lists, if each is of one of its two directions. That takes half the memory, and less time. */
export async function loadIfOneWay(
  reader: Reader,
  graph: Graph,
  request: ArcRequest,
  arena?: Arena,
): Promise<Arcs[] | undefined> {
  const ways = heldWays(graph, request);
  if (!ways.every((way) => way === 'in' || way === 'out')) return undefined;
  const { inward, outward } = columnsFor(graph, request);
  const wanted = ways.map((way) => ({ bit: DIRECTIONS[way], column: way === 'in' ? inward : outward }));
  const lists = await loadOneWays(reader, graph, wanted, arena);
  return lists.map(({ offsets, neighbours, values }) => ({ offsets, neighbours, weights: values as Arcs['weights'] }));
}

/** One way's lists. With `inPlace`, the incident arcs are used up. */
export function listsOf(incident: Incident, way: Way, fold: WeightFold | undefined, inPlace: boolean): Arcs {
  const { offsets, neighbours, direction, outward, inward } = incident;
  const isOneWay = way === 'in' || way === 'out';
  const weights = way === 'in' ? inward : isOneWay || !inward || !outward ? outward : eitherWay(outward, inward, fold);
  const arcs = { offsets, neighbours, weights };
  if (isOneWay && direction) return keepArcs(arcs, direction, DIRECTIONS[way], inPlace);
  return inPlace
    ? arcs
    : { ...arcs, neighbours: neighbours.slice(), offsets: offsets.slice(), weights: weights?.slice() };
}

function eitherWay(outward: ArrayLike<number>, inward: ArrayLike<number>, fold?: WeightFold): Float64Array {
  const weights = new Float64Array(outward.length);
  for (let arc = 0; arc < weights.length; arc++) {
    weights[arc] = fold === 'least' ? Math.min(outward[arc], inward[arc]) : outward[arc] + inward[arc];
  }
  return weights;
}

/** Lists are sorted about so many arcs at a time, which stay in the processor's cache. */
const SORTED_AT_ONCE = 1 << 15;

/** Sorts each list in place, and the columns beside it, by its neighbours or else by the `keys` that they have. */
export function sortLists({ offsets, neighbours }: Lists, columns: readonly NumberArray[], keys?: Int32Array): void {
  for (let from = 0; from + 1 < offsets.length; ) {
    const to = Math.min(offsets.length - 1, lowerBound(offsets, offsets[from] + SORTED_AT_ONCE, from + 1));
    const [start, end] = [offsets[from], offsets[to]];
    const lists = new Int32Array(end - start);
    for (let v = from; v < to; v++)
      for (let arc = offsets[v]; arc < offsets[v + 1]; arc++) lists[arc - start] = v - from;
    const some = neighbours.subarray(start, end);
    const order = orderByKey(lists, to - from, orderOf(keys ? pick(keys, some) : some));
    for (const array of [neighbours, ...columns]) array.set(pick(array.subarray(start, end), order), start);
    from = to;
  }
}

export function markAll(marks: Uint8Array, positions: Int32Array): void {
  for (let i = 0; i < positions.length; i++) marks[positions[i]] = 1;
}

export function countMarked(marks: Uint8Array, bits: number): number {
  let count = 0;
  for (let arc = 0; arc < marks.length; arc++) count += (0 - (marks[arc] & bits)) >>> 31;
  return count;
}

export function listMarked(marks: Uint8Array): Int32Array {
  const marked = new Int32Array(countMarked(marks, 1));
  // Moves on if the vertex is marked, without a branch.
  for (let v = 0, at = 0; at < marked.length; at += marks[v++]) marked[at] = v;
  return marked;
}

/** The arcs whose mark has one of the bits. */
export function keepArcs(arcs: Arcs, marks: Uint8Array, bits: number, inPlace: boolean): Arcs {
  const offsets = keptOffsets(arcs.offsets, marks, bits);
  const count = offsets[offsets.length - 1];
  const kept = <T extends NumberArray>(values: T): T => {
    const target = (inPlace ? values.subarray(0, count) : arrayLike(values, count)) as T;
    copyMarked(values, marks, bits, target);
    return target;
  };
  return { offsets, neighbours: kept(arcs.neighbours), weights: arcs.weights && kept(arcs.weights) };
}

function keptOffsets(all: Int32Array, marks: Uint8Array, bits: number): Int32Array {
  const offsets = new Int32Array(all.length);
  for (let v = 1, arc = 0, total = 0; v < offsets.length; offsets[v++] = total) {
    for (const end = all[v]; arc < end; arc++) total += (0 - (marks[arc] & bits)) >>> 31;
  }
  return offsets;
}

function copyMarked(values: NumberArray, marks: Uint8Array, bits: number, target: NumberArray): void {
  for (let arc = 0, at = 0, count = target.length; at < count; arc++) {
    target[at] = values[arc];
    // Moves on if the arc is kept, without a branch that would often be wrong.
    at += (0 - (marks[arc] & bits)) >>> 31;
  }
}
