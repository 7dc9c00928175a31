/** Small folds for `Step.reduce`. */

/** How many of each value. */
export type Histogram = Record<number, number>;

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** For values that are not negative: 0 when there are none. */
export function largest(values: Iterable<number>): number {
  let most = 0;
  for (const value of values) if (value > most) most = value;
  return most;
}

export function mergeHistograms(histograms: Iterable<Histogram>): Histogram {
  const merged: Histogram = {};
  for (const histogram of histograms) {
    for (const [value, count] of Object.entries(histogram)) merged[+value] = (merged[+value] ?? 0) + count;
  }
  return merged;
}

/** The histogram of an array of small whole numbers. */
export function histogramOf(values: Int32Array | Uint32Array): Histogram {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  const counts = new Uint32Array(most + 1);
  for (let i = 0; i < values.length; i++) counts[values[i]]++;
  const histogram: Histogram = {};
  for (let value = 0; value <= most; value++) if (counts[value] > 0) histogram[value] = counts[value];
  return histogram;
}

/** For steps whose tasks have nothing to report. */
export function nothing(): null {
  return null;
}
