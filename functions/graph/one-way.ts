/** Reads a directed graph's lists out of its vertices, or into them, and never holds the arcs that point the other way. */
import type { NumberArray } from '../engine/bundle.ts';
import type { Reader } from '../engine/contract.ts';
import type { Arena } from '../wasm/arena.ts';
import { type ArcValues, blankColumn } from './adjacency.ts';
import { offsetsOf } from './arrays.ts';
import { blockRefs, blocksIn, type Degrees, type Graph, type Range } from './graph.ts';

const SIDES = ['lower', 'higher'] as const;

/** One side of a block: for each vertex its arcs, and how many of them point the right way. */
interface Half {
  readonly first: number;
  readonly counts: Int32Array;
  readonly kept: Int32Array;
  readonly directions: Uint8Array;
}

/** As `loadColumns` gives them for both sides, but only of the arcs whose direction has the bit. */
export async function loadOneWay<Name extends keyof ArcValues>(
  reader: Reader,
  graph: Graph,
  range: Range,
  bit: number,
  names: readonly Name[],
  arena?: Arena,
): Promise<{ offsets: Int32Array; columns: Pick<ArcValues, Name> }> {
  const blocks = blocksIn(graph, range);
  const kinds = ['degrees', ...['direction', ...names].flatMap((name) => SIDES.map((side) => `${side}.${name}`))];
  const sections = reader.stream(kinds.flatMap((kind) => blockRefs(graph, blocks, kind)))[Symbol.asyncIterator]();
  const next = async <T>(): Promise<T> => (await sections.next()).value as T;
  const degrees: Degrees[] = [];
  while (degrees.length < blocks.length) degrees.push(await next<Degrees>());

  const lengths = new Int32Array(range.to - range.from);
  const halves: Half[] = [];
  for (const side of SIDES) {
    for (const [b, block] of blocks.entries()) {
      const [first, counts] = [block.from - range.from, degrees[b][side]];
      const directions = (await next<{ values: Uint8Array }>()).values;
      halves.push({ first, counts, directions, kept: countKept(counts, directions, bit, lengths.subarray(first)) });
    }
  }
  const offsets = offsetsOf(lengths);
  const columns: Partial<Record<Name, NumberArray>> = {};
  for (const name of names) {
    const target = blankColumn(graph, name, offsets[lengths.length], arena);
    const ends = offsets.slice();
    for (const half of halves) copyKept(half, bit, (await next<{ values: NumberArray }>()).values, target, ends);
    columns[name] = target;
  }
  return { offsets, columns: columns as Pick<ArcValues, Name> };
}

/** Also adds each count to `lengths`. */
function countKept(counts: Int32Array, directions: Uint8Array, bit: number, lengths: Int32Array): Int32Array {
  const kept = new Int32Array(counts.length);
  for (let v = 0, arc = 0; v < counts.length; v++) {
    let count = 0;
    for (const end = arc + counts[v]; arc < end; arc++) count += (0 - (directions[arc] & bit)) >>> 31;
    kept[v] = count;
    lengths[v] += count;
  }
  return kept;
}

/** Appends to each vertex's list, which so far reaches `ends[v]`. */
function copyKept(half: Half, bit: number, values: NumberArray, target: NumberArray, ends: Int32Array): void {
  const { first, counts, kept, directions } = half;
  for (let v = 0, start = 0; v < counts.length; start += counts[v++]) {
    let at = ends[first + v];
    const end = at + kept[v];
    for (let arc = start; at < end; arc++) {
      target[at] = values[arc];
      // Moves on if the arc is kept, without a branch that would often be wrong.
      at += (0 - (directions[arc] & bit)) >>> 31;
    }
    ends[first + v] = end;
  }
}
