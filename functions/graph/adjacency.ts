/** Reads neighbour lists, and the values beside them, from a stored graph. */
import type { NumberArray } from '../engine/bundle.ts';
import type { Reader } from '../engine/contract.ts';
import type { Arena } from '../wasm/arena.ts';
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
  const { offsets, columns } = await loadColumns(reader, graph, range, side, ['neighbours']);
  return { from: range.from, to: range.to, offsets, neighbours: columns.neighbours };
}

/** One weight for each arc of the same `loadAdjacency`. */
export async function loadWeights(
  reader: Reader,
  graph: Graph,
  range: Range,
  side: Side | 'both',
  column: Exclude<ArcColumn, 'direction'>,
): Promise<Weights> {
  const floats = { ...graph, columns: { [column]: graph.columns[column] === 8 ? 8 : 4 } };
  return (await loadColumns(reader, floats, range, side, [column])).columns[column] as Weights;
}

/** `OUT`, `IN` or both for each arc of the same `loadAdjacency`. */
export async function loadDirections(
  reader: Reader,
  graph: Graph,
  range: Range,
  side: Side | 'both',
): Promise<Uint8Array> {
  return (await loadColumns(reader, graph, range, side, ['direction'])).columns.direction;
}

export interface ArcValues extends Record<ArcColumn, Weights | Uint8Array> {
  neighbours: Int32Array;
  direction: Uint8Array;
}

export const ARRAY_OF_WIDTH = { 1: Uint8Array, 4: Float32Array, 8: Float64Array } as const;

export function blankOfWidth(width: number, length: number, arena?: Arena): Weights | Uint8Array {
  const type = ARRAY_OF_WIDTH[width as keyof typeof ARRAY_OF_WIDTH];
  return arena ? arena.blank<Weights | Uint8Array>(type, length) : new type(length);
}

export function blankColumn(graph: Graph, name: keyof ArcValues, arcs: number, arena?: Arena): NumberArray {
  if (name !== 'neighbours') return blankOfWidth(graph.columns[name] ?? 4, arcs, arena);
  return arena ? arena.blank(Int32Array, arcs) : new Int32Array(arcs);
}

/** Values for each arc of the range. All are asked for at once, so that the store is waited for once. */
export async function loadColumns<Name extends keyof ArcValues>(
  reader: Reader,
  graph: Graph,
  range: Range,
  side: Side | 'both',
  names: readonly Name[],
  arena?: Arena,
): Promise<{ offsets: Int32Array; columns: Pick<ArcValues, Name> }> {
  const blocks = blocksIn(graph, range);
  const halves = side === 'both' ? (['lower', 'higher'] as const) : [side];
  const kinds = ['degrees', ...halves.flatMap((half) => names.map((name) => `${half}.${name}`))];
  const sections = reader.stream(kinds.flatMap((kind) => blockRefs(graph, blocks, kind)))[Symbol.asyncIterator]();
  const next = async <T>(): Promise<T> => (await sections.next()).value as T;
  const degrees = { lower: new Int32Array(range.to - range.from), higher: new Int32Array(range.to - range.from) };
  for (const block of blocks) {
    const { lower, higher } = await next<Degrees>();
    degrees.lower.set(lower, block.from - range.from);
    degrees.higher.set(higher, block.from - range.from);
  }
  const offsets = offsetsOf(side === 'both' ? totalDegrees(degrees) : degrees[side]);
  const arrays = names.map((name) => blankColumn(graph, name, offsets[offsets.length - 1], arena));
  for (const half of halves) {
    for (const values of arrays) {
      for (const block of blocks) {
        const stored = await next<{ values: NumberArray }>();
        const from = block.from - range.from;
        const counts = degrees[half].subarray(from, block.to - range.from);
        if (side !== 'both') values.set(stored.values, offsets[from]);
        else if (half === 'lower') spread(stored.values, counts, values, offsets.subarray(from), 0);
        else spread(stored.values, counts, values, offsets.subarray(from + 1), 1);
      }
    }
  }
  return { offsets, columns: Object.fromEntries(names.map((name, i) => [name, arrays[i]])) as Pick<ArcValues, Name> };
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
