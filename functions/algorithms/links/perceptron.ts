/**
 * The link predictor of Riazi and Norris (2020): a perceptron with one hidden layer of 500 rectified units. Its input is
 * the two ends' vectors multiplied dimension by dimension, so that a pair scores the same either way round.
 */
import { Random } from '../../graph/random.ts';
import { Arena } from '../../wasm/arena.ts';
import { Rows, strideOf } from '../embed/rows.ts';

export const HIDDEN_UNITS = 500;

export interface Weights {
  /** A row for each hidden unit. */
  readonly inner: Float32Array;
  readonly biases: Float32Array;
  /** One for each hidden unit, and last the output's bias. */
  readonly outer: Float32Array;
}

export function randomWeights(dimensions: number, seed: number): Weights {
  const [random, stride] = [new Random(seed), strideOf(dimensions)];
  const draw = (inputs: number): number => random.normal() / Math.sqrt(inputs);
  return {
    inner: Float32Array.from({ length: HIDDEN_UNITS * stride }, (_, i) =>
      i % stride < dimensions ? draw(dimensions) : 0,
    ),
    biases: new Float32Array(HIDDEN_UNITS),
    outer: Float32Array.from({ length: HIDDEN_UNITS + 1 }, () => draw(HIDDEN_UNITS)),
  };
}

/** Fills `input` from the vectors that start at `a` and `b`, scaled so that it is about 1 long whatever their lengths. */
export function combine(input: Float32Array, values: Float32Array, a: number, b: number): void {
  let [squareA, squareB] = [0, 0];
  for (let i = 0; i < input.length; i++) {
    squareA += values[a + i] ** 2;
    squareB += values[b + i] ** 2;
  }
  const scale = Math.sqrt(input.length / (squareA * squareB || 1));
  for (let i = 0; i < input.length; i++) input[i] = scale * (values[a + i] * values[b + i]);
}

export class Perceptron {
  /** Fill it, and then call `predict` or `learn`. */
  readonly input: Float32Array;
  readonly weights: Weights;
  private readonly inner: Rows;
  private readonly address: number;
  private readonly activations = new Float32Array(HIDDEN_UNITS);

  /** Works on a copy of the weights. */
  constructor({ inner, biases, outer }: Weights) {
    const stride = inner.length / HIDDEN_UNITS;
    const arena = new Arena(4 * stride * (HIDDEN_UNITS + 1));
    const row = new Rows(arena, 1, stride);
    [this.input, this.address] = [row.values, row.at(0)];
    this.inner = new Rows(arena, HIDDEN_UNITS, stride);
    this.inner.values.set(inner);
    this.weights = { inner: this.inner.values, biases: biases.slice(), outer: outer.slice() };
  }

  /** How likely the pair is to be an edge, where half of all pairs are. */
  predict(): number {
    const { inner, address, activations } = this;
    const { biases, outer } = this.weights;
    let total = outer[HIDDEN_UNITS];
    for (let unit = 0; unit < HIDDEN_UNITS; unit++) {
      const sum = inner.dot(unit, address) + biases[unit];
      // The greater of the sum and 0, without a branch that is taken at random.
      activations[unit] = (sum + Math.abs(sum)) / 2;
      total += outer[unit] * activations[unit];
    }
    return 1 / (1 + Math.exp(-total));
  }

  /** One step of gradient descent on the cross-entropy. `truth` is 1 for an edge, and otherwise 0. */
  learn(truth: number, rate: number): void {
    const { inner, address, activations } = this;
    const { biases, outer } = this.weights;
    const step = rate * (truth - this.predict());
    outer[HIDDEN_UNITS] += step;
    for (let unit = 0; unit < HIDDEN_UNITS; unit++) {
      if (activations[unit] === 0) continue;
      inner.blend(unit, 1, address, step * outer[unit]);
      biases[unit] += step * outer[unit];
      outer[unit] += step * activations[unit];
    }
  }
}
