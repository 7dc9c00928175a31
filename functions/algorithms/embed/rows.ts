/** Vectors as rows of floats in an arena. A row is named by its address. */
import { type Arena, addressOf, Kernels } from '../../wasm/arena.ts';
import { binary } from '../../wasm/generated/vectors.ts';

export interface RowKernels {
  dot(a: number, b: number, width: number): number;
  blend(target: number, kept: number, source: number, taken: number, width: number): void;
  addPicked(target: number, rows: number, picks: number, factors: number, count: number, width: number): void;
  addGram(gram: number, rows: number, count: number, width: number): void;
  transform(row: number, matrix: number, spare: number, width: number): void;
}

const kernels = new Kernels<RowKernels>(binary);

/** A row this short is rounding error, and has no direction. */
const LEAST_SQUARE = 1e-30;

/** The floats in a row: the kernels take 16 at a time, and those past the last dimension stay 0. */
export const strideOf = (dimensions: number): number => 16 * Math.ceil(dimensions / 16);

/** To six decimals, which is as far as 32 bits are right. */
export const rounded = (value: number): number => Math.round(value * 1e6) / 1e6;

export class Rows {
  readonly values: Float32Array;
  readonly kernels: RowKernels;
  /** The bytes in a row. */
  readonly width: number;
  private readonly start: number;

  constructor(
    arena: Arena,
    readonly count: number,
    readonly stride: number,
  ) {
    this.values = arena.zeroed(Float32Array, count * stride);
    this.kernels = arena.kernels(kernels);
    this.width = 4 * stride;
    this.start = addressOf(this.values);
  }

  at(i: number): number {
    return this.start + i * this.width;
  }

  dot(i: number, other: number): number {
    return this.kernels.dot(this.at(i), other, this.width);
  }

  /** Row i becomes `kept` times itself, plus `taken` times the other. */
  blend(i: number, kept: number, other: number, taken: number): void {
    this.kernels.blend(this.at(i), kept, other, taken, this.width);
  }

  scale(i: number, factor: number): void {
    this.blend(i, factor, this.at(i), 0);
  }

  /** Scales row i to length 1, unless it is 0. */
  normalize(i: number): void {
    const square = this.dot(i, this.at(i));
    this.scale(i, square > LEAST_SQUARE ? 1 / Math.sqrt(square) : 0);
  }
}
