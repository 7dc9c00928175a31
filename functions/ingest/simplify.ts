/** Turns a block's raw arcs into one sorted list a vertex, with one arc for all the rows between two vertices. */
import { sum } from '../engine/fold.ts';
import type { ArcColumn, Degrees, Range, Side } from '../graph/graph.ts';
import type { Weights } from '../graph/weights.ts';
import { Arena, addressOrNone, Kernels } from '../wasm/arena.ts';
import { binary } from '../wasm/generated/arcs.ts';
import type { RawArcs } from './route.ts';

export interface Simplification {
  readonly vertices: number;
  readonly weighted: boolean;
  readonly columns: readonly ArcColumn[];
}

/** One side's arcs of a block, vertex after vertex. */
export interface Arcs {
  readonly neighbours: Int32Array;
  readonly columns: (Weights | Uint8Array)[];
}

export interface SimpleBlock extends Record<Side, Arcs> {
  readonly degrees: Degrees;
}

const kernels = new Kernels<
  Record<'pack' | 'sortKeys' | 'split' | 'directions' | 'fold' | 'narrow', (...args: number[]) => number>
>(binary);

/** The kernel's `isLeast` and `entering` for each column of weights. */
export const FOLDS: Readonly<Record<Exclude<ArcColumn, 'direction'>, readonly [number, number]>> = {
  least: [1, 0],
  leastIn: [1, 1],
  total: [0, 0],
  totalIn: [0, 1],
};
/** What `sortKeys` needs beside a counter for each vertex. */
export const DIGIT_COUNTERS = 3 << 12;

interface Sorted {
  readonly keys: Float64Array;
  readonly weights: Float64Array;
  /** Where each vertex's keys end. */
  readonly ends: Int32Array;
  /** As large as the keys, and free. */
  readonly spare: Float64Array;
}

/** What `simplifyBlock` holds while it works on that many arcs. */
export function sortingBytes(arcs: number, { weighted, columns }: Simplification): number {
  return arcs * (22 + (weighted ? 16 : 0) + (columns.length > 0 ? 16 : 0)) + (1 << 20);
}

export function simplifyBlock(block: Range, parts: readonly RawArcs[], spec: Simplification): SimpleBlock {
  const count = sum(parts.map((part) => part.neighbours.length));
  const size = block.to - block.from;
  return Arena.borrow(sortingBytes(count, spec), (arena) => {
    const { split, directions, fold, narrow } = arena.kernels(kernels);
    const { keys, weights, ends, spare } = sortArcs(arena, parts, count, size, spec);
    const listEnds = arena.blank(Int32Array, 2 * size);
    for (let i = 0; i < size; i++) listEnds[2 * i] = ends[i];
    // `split` writes one value past the end of each side.
    const [lower, higher] = [0, count + 1].map((at) => new Int32Array(spare.buffer, spare.byteOffset + 4 * at, count));
    split(keys.byteOffset, listEnds.byteOffset, size, block.from, lower.byteOffset, higher.byteOffset);
    const simple: SimpleBlock = {
      degrees: { lower: lengthsOf(listEnds, 0), higher: lengthsOf(listEnds, 1) },
      lower: { neighbours: lower.slice(0, listEnds[2 * size - 2]), columns: [] },
      higher: { neighbours: higher.slice(0, listEnds[2 * size - 1]), columns: [] },
    };
    if (spec.columns.length === 0) return simple;

    const sides = [simple.lower, simple.higher];
    const folded = sides.map((side) => arena.blank(Float64Array, side.neighbours.length));
    for (const column of spec.columns) {
      if (column === 'direction') {
        directions(keys.byteOffset, count, block.from, folded[0].byteOffset, folded[1].byteOffset);
        for (const [i, { buffer, byteOffset, length }] of folded.entries())
          sides[i].columns.push(new Uint8Array(buffer, byteOffset, length).slice());
        continue;
      }
      const rows = [keys.byteOffset, addressOrNone(weights), count];
      fold(...rows, block.from, ...FOLDS[column], spare.byteOffset, folded[0].byteOffset, folded[1].byteOffset);
      for (const [i, { columns }] of sides.entries()) {
        const { length, byteOffset } = folded[i];
        const width = narrow(byteOffset, length, spare.byteOffset);
        const kind = width === 1 ? Uint8Array : Float32Array;
        columns.push(
          (width === 8 ? folded[i] : new kind(spare.buffer as ArrayBuffer, spare.byteOffset, length)).slice(),
        );
      }
    }
    return simple;
  });
}

function sortArcs(arena: Arena, parts: readonly RawArcs[], count: number, size: number, spec: Simplification): Sorted {
  const { pack, sortKeys } = arena.kernels(kernels);
  const places = arena.blank(Uint16Array, count);
  const neighbours = arena.blank(Int32Array, count);
  const [keys, spare] = [0, 1].map(() => arena.blank(Float64Array, count + 1));
  const areSmall = !spec.weighted || parts.every((part) => part.weights instanceof Uint16Array);
  const small = arena.blank(Uint16Array, spec.weighted && areSmall ? count : 0);
  const [weights, spareWeights] = [0, 1].map(() => arena.blank(Float64Array, areSmall ? 0 : count));
  let at = 0;
  for (const part of parts) {
    places.set(part.places, at);
    neighbours.set(part.neighbours, at);
    if (spec.weighted) (areSmall ? small : weights).set(part.weights, at);
    at += part.neighbours.length;
  }

  const ends = arena.blank(Int32Array, size + DIGIT_COUNTERS);
  pack(places.byteOffset, neighbours.byteOffset, addressOrNone(small), count, keys.byteOffset);
  const arrays = [keys, spare, weights, spareWeights].map(addressOrNone);
  return sortKeys(...arrays, count, size, spec.vertices, ends.byteOffset)
    ? { keys: spare, weights: spareWeights, spare: keys, ends }
    : { keys, weights, spare, ends };
}

function lengthsOf(listEnds: Int32Array, side: number): Int32Array {
  const lengths = new Int32Array(listEnds.length / 2);
  for (let i = 0, start = 0; i < lengths.length; start = listEnds[2 * i++ + side])
    lengths[i] = listEnds[2 * i + side] - start;
  return lengths;
}
