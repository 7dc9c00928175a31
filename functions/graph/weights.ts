/** Weights are single precision wherever that loses nothing, as with small whole numbers. */
export type Weights = Float32Array | Float64Array;

export function narrowed(weights: Float64Array): Weights {
  for (let i = 0; i < weights.length; i++) if (Math.fround(weights[i]) !== weights[i]) return weights;
  return new Float32Array(weights);
}
