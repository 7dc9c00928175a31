/** Weights are single precision wherever that loses nothing, as with small whole numbers. */
export type Weights = Float32Array | Float64Array;

export function narrowed(weights: Float64Array): Weights {
  for (let i = 0; i < weights.length; i++) if (Math.fround(weights[i]) !== weights[i]) return weights;
  return new Float32Array(weights);
}

/** On their way through ingest, small whole weights take two bytes. */
export type RowWeights = Weights | Uint16Array;

export function narrowedRows(weights: Float64Array): RowWeights {
  const small = new Uint16Array(weights.length);
  for (let i = 0; i < weights.length; i++) {
    small[i] = weights[i];
    if (small[i] !== weights[i]) return narrowed(weights);
  }
  return small;
}
