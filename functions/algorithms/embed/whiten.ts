/**
 * Makes the columns of the vectors orthogonal. Each shard measures their products, reduce adds those up and factors
 * them, and each shard then applies the factor. Both matrices are triangles of dimensions² / 2 floats, in base 64.
 */
import type { Arena } from '../../wasm/arena.ts';
import { Rows } from './rows.ts';

/** This many rows stay in the processor's nearest cache. */
const ROWS_AT_ONCE = 48;
/** Sums in 32 bits are moved to 64 after this many rows. */
const ROWS_PER_SUM = 64 * ROWS_AT_ONCE;

const cellOf = (row: number, column: number): number => (row * (row + 1)) / 2 + column;
const pack = (triangle: Float64Array): string => Buffer.from(Float32Array.from(triangle).buffer).toString('base64');
const unpack = (text: string): Float32Array => new Float32Array(new Uint8Array(Buffer.from(text, 'base64')).buffer);

export class Whitening {
  private readonly matrix: Rows;
  private readonly spare: Rows;

  static bytes(stride: number): number {
    return 4 * stride * (stride + 1);
  }

  constructor(
    arena: Arena,
    stride: number,
    private readonly dimensions: number,
  ) {
    this.matrix = new Rows(arena, stride, stride);
    this.spare = new Rows(arena, 1, stride);
  }

  /** The Gram matrix of the rows. */
  measure(rows: Rows): string {
    const { matrix, dimensions } = this;
    const gram = new Float64Array(cellOf(dimensions, 0));
    for (let first = 0; first < rows.count; first += ROWS_PER_SUM) {
      matrix.values.fill(0);
      for (let at = first; at < Math.min(rows.count, first + ROWS_PER_SUM); at += ROWS_AT_ONCE) {
        rows.kernels.addGram(matrix.at(0), rows.at(at), Math.min(ROWS_AT_ONCE, rows.count - at), rows.width);
      }
      for (let i = 0, cell = 0; i < dimensions; i++) {
        for (let j = 0; j <= i; j++) gram[cell++] += matrix.values[i * rows.stride + j];
      }
    }
    return pack(gram);
  }

  /** Applies what `whitenerOf` gave. */
  apply(rows: Rows, whitener: string): void {
    const { matrix, spare, dimensions } = this;
    const triangle = unpack(whitener);
    matrix.values.fill(0);
    for (let i = 0, cell = 0; i < dimensions; i++) {
      for (let j = 0; j <= i; j++) matrix.values[j * rows.stride + i] = triangle[cell++];
    }
    for (let v = 0; v < rows.count; v++) rows.kernels.transform(rows.at(v), matrix.at(0), spare.at(0), rows.width);
  }
}

/**
 * The inverse Cholesky factor of the sum of the shards' Gram matrices, with `ridge` times the mean of its diagonal added
 * to that diagonal. Directions much stronger than the ridge come out at one strength, and weaker ones stay weak.
 */
export function whitenerOf(grams: readonly string[], dimensions: number, ridge: number): string {
  const cells = new Float64Array(cellOf(dimensions, 0));
  for (const gram of grams) addInto(cells, unpack(gram));
  let trace = 0;
  for (let i = 0; i < dimensions; i++) trace += cells[cellOf(i, i)];
  factor(cells, dimensions, (ridge * trace) / dimensions || 1);
  return pack(invert(cells, dimensions));
}

function addInto(totals: Float64Array, cells: Float32Array): void {
  for (let i = 0; i < totals.length; i++) totals[i] += cells[i];
}

function factor(cells: Float64Array, size: number, ridge: number): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0, row = cellOf(i, 0); j <= i; j++) {
      const other = cellOf(j, 0);
      let rest = cells[row + j];
      for (let k = 0; k < j; k++) rest -= cells[row + k] * cells[other + k];
      cells[row + j] = j < i ? rest / cells[other + j] : Math.sqrt(Math.max(rest, 0) + ridge);
    }
  }
}

function invert(lower: Float64Array, size: number): Float64Array {
  const inverse = new Float64Array(lower.length);
  for (let i = 0; i < size; i++) {
    const row = cellOf(i, 0);
    inverse[row + i] = 1 / lower[row + i];
    for (let k = 0; k < i; k++) {
      const share = lower[row + k] * inverse[row + i];
      for (let j = 0, other = cellOf(k, 0); j <= k; j++) inverse[row + j] -= share * inverse[other + j];
    }
  }
  return inverse;
}
