/** Merges the pieces' fragments into one sorted list a vertex, with one arc for all the rows between two vertices. */
import { largest } from '../engine/fold.ts';
import { lowerBound, offsetsOf, sequence } from '../graph/arrays.ts';
import { type ArcColumn, type Degrees, IN, OUT, type Range, type Side } from '../graph/graph.ts';
import { ListSorter } from './list-sorter.ts';
import type { Fragment } from './route.ts';

export interface Simplification {
  readonly vertices: number;
  readonly weighted: boolean;
  readonly columns: readonly ArcColumn[];
}

/** One side's arcs of a block, vertex after vertex. */
export interface Arcs {
  readonly neighbours: Int32Array;
  readonly columns: Float64Array[];
}

export interface SimpleBlock extends Range, Record<Side, Arcs> {
  readonly degrees: Degrees;
}

/** All the rows of a block's vertices, vertex after vertex. */
interface Rows {
  readonly offsets: Int32Array;
  readonly neighbours: Int32Array;
  readonly weights: Float64Array;
}

/** How many rows name each vertex of the range. */
export function countRows(fragments: readonly Fragment[], { from, to }: Range): Int32Array {
  const rows = new Int32Array(to - from);
  for (const { vertices, counts } of fragments) {
    for (let i = 0; i < vertices.length; i++) rows[vertices[i] - from] += counts[i];
  }
  return rows;
}

/** Works through a builder's range a block at a time, so that what it is sorting stays in the processor's cache. */
export class Simplifier {
  private readonly sorter: ListSorter;
  /** How far each fragment has been read, in vertices and in arcs. */
  private readonly read: { vertex: number; arc: number }[];
  private neighbours = new Int32Array(0);
  private weights = new Float64Array(0);

  constructor(
    private readonly fragments: readonly Fragment[],
    private readonly spec: Simplification,
  ) {
    this.sorter = new ListSorter(spec.vertices, spec.columns.length > 0);
    this.read = fragments.map(() => ({ vertex: 0, arc: 0 }));
  }

  /** Blocks must be asked for in order. */
  next(block: Range, rowCounts: Int32Array): SimpleBlock {
    const rows = this.gather(block, rowCounts);
    const degrees = { lower: new Int32Array(rowCounts.length), higher: new Int32Array(rowCounts.length) };
    const values = this.spec.columns.map(() => new Float64Array(rows.offsets[rowCounts.length]));
    const list = new Int32Array(largest(rowCounts));
    const { offsets, neighbours } = rows;
    for (let i = 0; i < rowCounts.length; i++) {
      const start = offsets[i];
      const length = rowCounts[i];
      for (let j = 0; j < length; j++) list[j] = neighbours[start + j] ^ (neighbours[start + j] >> 31);
      const degree = this.sorter.sort(list, length);
      for (let c = 0; c < values.length; c++) this.fold(this.spec.columns[c], rows, i, list, degree, values[c]);
      for (let j = 0; j < degree; j++) neighbours[start + j] = list[j];
      degrees.lower[i] = lowerBound(list, block.from + i, 0, degree);
      degrees.higher[i] = degree - degrees.lower[i];
    }
    const side = (counts: Int32Array, starts: Int32Array): Arcs => {
      const size = offsetsOf(counts)[counts.length];
      return {
        neighbours: packIntegers(neighbours, starts, counts, new Int32Array(size)),
        columns: values.map((column) => packReals(column, starts, counts, new Float64Array(size))),
      };
    };
    const higherStarts = degrees.lower.map((lower, i) => offsets[i] + lower);
    return { ...block, degrees, lower: side(degrees.lower, offsets), higher: side(degrees.higher, higherStarts) };
  }

  private gather({ from, to }: Range, rowCounts: Int32Array): Rows {
    const offsets = offsetsOf(rowCounts);
    const size = offsets[rowCounts.length];
    if (size > this.neighbours.length) {
      this.neighbours = new Int32Array(Math.ceil(size * 1.25));
      this.weights = new Float64Array(this.spec.weighted ? this.neighbours.length : 0);
    }
    const { neighbours, weights } = this;
    const next = offsets.slice();
    for (const [f, fragment] of this.fragments.entries()) {
      const { vertices, counts, neighbours: theirs, weights: theirWeights } = fragment;
      let { vertex, arc } = this.read[f];
      for (; vertex < vertices.length && vertices[vertex] < to; vertex++) {
        const count = counts[vertex];
        const at = next[vertices[vertex] - from];
        for (let j = 0; j < count; j++) neighbours[at + j] = theirs[arc + j];
        if (weights.length > 0) for (let j = 0; j < count; j++) weights[at + j] = theirWeights[arc + j];
        next[vertices[vertex] - from] += count;
        arc += count;
      }
      this.read[f] = { vertex, arc };
    }
    return { offsets, neighbours, weights };
  }

  /** Folds vertex i's rows into one value for each neighbour in its sorted list. */
  private fold(column: ArcColumn, rows: Rows, i: number, list: Int32Array, degree: number, values: Float64Array): void {
    const { neighbours, weights } = rows;
    const start = rows.offsets[i];
    const end = rows.offsets[i + 1];
    const isDirection = column === 'direction';
    const isLeast = column === 'least' || column === 'leastIn';
    const sign = column === 'leastIn' || column === 'totalIn' ? -1 : 0;
    if (isLeast) for (let at = start; at < start + degree; at++) values[at] = Infinity;
    // Sums of three or more fractions depend on their order, which must not follow the order of the rows.
    const mayRound = !isDirection && !isLeast && weights.length > 0 && end - start > degree + 1;
    const order = mayRound ? orderForSumming(weights, start, end) : undefined;
    for (let j = start; j < end; j++) {
      const row = order ? order[j - start] : j;
      const entering = neighbours[row] >> 31;
      if (!isDirection && entering !== sign) continue;
      const at = start + this.sorter.position(list, degree, neighbours[row] ^ entering);
      if (isDirection) values[at] |= entering ? IN : OUT;
      else if (!isLeast) values[at] += weights.length > 0 ? weights[row] : 1;
      else if (weights[row] < values[at]) values[at] = weights[row];
    }
  }
}

function orderForSumming(weights: Float64Array, start: number, end: number): Int32Array | undefined {
  if (weights.subarray(start, end).every((weight) => weight === (weight | 0))) return undefined;
  return sequence(start, end).sort((a, b) => weights[a] - weights[b]);
}

// One for each element type: V8 compiles a loop best when it sees one kind of array.
function packIntegers(source: Int32Array, starts: Int32Array, counts: Int32Array, packed: Int32Array): Int32Array {
  for (let i = 0, at = 0; i < counts.length; i++) {
    for (let from = starts[i], end = from + counts[i]; from < end; from++) packed[at++] = source[from];
  }
  return packed;
}

function packReals(source: Float64Array, starts: Int32Array, counts: Int32Array, packed: Float64Array): Float64Array {
  for (let i = 0, at = 0; i < counts.length; i++) {
    for (let from = starts[i], end = from + counts[i]; from < end; from++) packed[at++] = source[from];
  }
  return packed;
}
