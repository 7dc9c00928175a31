/** Reads neighbour lists, and the values beside them, from a stored graph. */
import type { NumberArray } from '../engine/bundle.ts';
import type { Reader } from '../engine/contract.ts';
import { offsetsOf } from './arrays.ts';
import { type ArcColumn, blockRefs, blocksIn, type Degrees, type Graph, type Range, type Side } from './graph.ts';
import type { Weights } from './weights.ts';

/** List i is `neighbours[offsets[i]]` up to `neighbours[offsets[i + 1]]`, in rising order. */
export interface Lists {
  readonly offsets: Int32Array;
  readonly neighbours: Int32Array;
}

/** The lists of vertices `from` up to `to`. */
export interface Adjacency extends Lists, Range {}

export async function loadDegrees(reader: Reader, graph: Graph, range: Range): Promise<Degrees> {
  const degrees = { lower: new Int32Array(range.to - range.from), higher: new Int32Array(range.to - range.from) };
  let at = 0;
  for await (const block of reader.stream<Degrees>(blockRefs(graph, blocksIn(graph, range), 'degrees'))) {
    degrees.lower.set(block.lower, at);
    degrees.higher.set(block.higher, at);
    at += block.lower.length;
  }
  return degrees;
}

export function totalDegrees({ lower, higher }: Degrees): Int32Array {
  const totals = new Int32Array(lower.length);
  for (let i = 0; i < totals.length; i++) totals[i] = lower[i] + higher[i];
  return totals;
}

/** Each vertex's lower neighbours, its higher ones, or both. Only the side asked for is fetched. */
export async function loadAdjacency(
  reader: Reader,
  graph: Graph,
  range: Range,
  side: Side | 'both',
): Promise<Adjacency> {
  const { offsets, values } = await loadArcs(reader, graph, range, side, 'neighbours', (arcs) => new Int32Array(arcs));
  return { from: range.from, to: range.to, offsets, neighbours: values };
}

/** One weight for each arc of the same `loadAdjacency`. */
export async function loadWeights(
  reader: Reader,
  graph: Graph,
  range: Range,
  side: Side | 'both',
  column: Exclude<ArcColumn, 'direction'>,
): Promise<Weights> {
  const allocate = (arcs: number): Weights =>
    graph.columns[column] === 8 ? new Float64Array(arcs) : new Float32Array(arcs);
  return (await loadArcs(reader, graph, range, side, column, allocate)).values;
}

/** `OUT`, `IN` or both for each arc of the same `loadAdjacency`. */
export async function loadDirections(
  reader: Reader,
  graph: Graph,
  range: Range,
  side: Side | 'both',
): Promise<Uint8Array> {
  return (await loadArcs(reader, graph, range, side, 'direction', (arcs) => new Uint8Array(arcs))).values;
}

async function loadArcs<T extends NumberArray>(
  reader: Reader,
  graph: Graph,
  range: Range,
  side: Side | 'both',
  field: ArcColumn | 'neighbours',
  allocate: (arcs: number) => T,
): Promise<{ offsets: Int32Array; values: T }> {
  const degrees = await loadDegrees(reader, graph, range);
  const offsets = offsetsOf(side === 'both' ? totalDegrees(degrees) : degrees[side]);
  const values = allocate(offsets[offsets.length - 1]);
  const blocks = blocksIn(graph, range);
  for (const half of side === 'both' ? (['lower', 'higher'] as const) : [side]) {
    let next = 0;
    for await (const stored of reader.stream<{ values: NumberArray }>(blockRefs(graph, blocks, `${half}.${field}`))) {
      const [from, to] = [blocks[next].from - range.from, blocks[next++].to - range.from];
      const counts = degrees[half].subarray(from, to);
      if (side !== 'both') values.set(stored.values, offsets[from]);
      else if (half === 'lower') spread(stored.values, counts, values, offsets.subarray(from), 0);
      else spread(stored.values, counts, values, offsets.subarray(from + 1), 1);
    }
  }
  return { offsets, values };
}

/** Copies run i so that it starts at `anchors[i]` or, with `endsThere` 1, ends there. */
function spread(
  runs: NumberArray,
  counts: Int32Array,
  target: NumberArray,
  anchors: Int32Array,
  endsThere: number,
): void {
  for (let i = 0, at = 0; i < counts.length; i++) {
    const count = counts[i];
    const start = anchors[i] - endsThere * count;
    if (count > 24) target.set(runs.subarray(at, at + count), start);
    else for (let j = 0; j < count; j++) target[start + j] = runs[at + j];
    at += count;
  }
}

/** For each of `targets` values that the lists hold, the lists that hold it, numbered from `first`. */
export function transpose({ offsets, neighbours }: Lists, targets: number, first = 0): Lists {
  const starts = new Int32Array(targets + 2);
  for (let arc = 0; arc < neighbours.length; arc++) starts[neighbours[arc] + 2]++;
  for (let target = 0; target < targets; target++) starts[target + 2] += starts[target + 1];
  const sources = new Int32Array(neighbours.length);
  for (let list = 0; list + 1 < offsets.length; list++) {
    for (let arc = offsets[list], end = offsets[list + 1]; arc < end; arc++) {
      sources[starts[neighbours[arc] + 1]++] = first + list;
    }
  }
  return { offsets: starts.subarray(0, targets + 1), neighbours: sources };
}
