/** Cuts a range of values into bins. */

export interface Extent {
  readonly least: number;
  readonly most: number;
  /** Every value is a whole number. */
  readonly whole: boolean;
}

/**
 * The rising edges of at most `bins` bins, of equal width or equal ratio. Whole numbers get whole edges, the last of
 * them past the greatest value, so that no bin looks fuller only because more whole numbers happen to fall in it.
 */
export function binEdges({ least, most, whole }: Extent, bins: number, isLog: boolean): number[] {
  if (whole && !isLog) {
    const width = Math.ceil((most - least + 1) / bins);
    return Array.from({ length: Math.ceil((most - least + 1) / width) + 1 }, (_, i) => least + i * width);
  }
  const end = whole ? most + 1 : most;
  const between = (share: number): number =>
    isLog ? Math.exp(Math.log(least) * (1 - share) + Math.log(end) * share) : least * (1 - share) + end * share;
  const inner = Array.from({ length: bins - 1 }, (_, i) => between((i + 1) / bins))
    .map((edge) => (whole ? Math.round(edge) : Number(edge.toPrecision(12))))
    .filter((edge) => edge > least && edge < end);
  return [least, ...new Set(inner.sort((a, b) => a - b)), end];
}

/** The last bin that begins at or below the value. */
export function binOf(edges: Float64Array, value: number): number {
  let low = 0;
  for (let high = edges.length - 2; low < high; ) {
    const middle = (low + high + 1) >>> 1;
    if (edges[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}
