/**
 * The kernel of every method: mark a middle vertex's higher neighbours, then look up the high end of each wedge.
 *
 * Each local vertex has one cell. Its lowest bit is the mark, and the other bits count the wedges that it has closed,
 * so a wedge costs one load, one store and no branch.
 */

export function mark(cells: Int32Array, vertices: Int32Array, start: number, end: number): void {
  for (let i = start; i < end; i++) cells[vertices[i]] = 1;
}

/** Clears the marks, and credits each marked vertex with the wedges that it closed. */
export function unmark(
  cells: Int32Array,
  vertices: Int32Array,
  start: number,
  end: number,
  counts: Float64Array,
): void {
  for (let i = start; i < end; i++) {
    const vertex = vertices[i];
    counts[vertex] += cells[vertex] >>> 1;
    cells[vertex] = 0;
  }
}

/** How many of the fan's highs are marked. */
export function closeFan(cells: Int32Array, highs: Int32Array, start: number, end: number): number {
  let closed = 0;
  for (let i = start; i < end; i++) {
    const high = highs[i];
    const cell = cells[high];
    cells[high] = (cell + ((cell & 1) << 1)) | 0;
    closed = (closed + (cell & 1)) | 0;
  }
  return closed;
}

/** Closes fans `from` up to `to` of a `Wedges`, credits their centres, and returns the triangles found. */
export function closeFans(
  cells: Int32Array,
  offsets: Int32Array,
  neighbours: Int32Array,
  fans: Int32Array,
  from: number,
  to: number,
  centreCounts: Float64Array,
): number {
  let triangles = 0;
  for (let fan = from; fan < to; fan++) {
    const list = fans[2 * fan];
    const closed = closeFan(cells, neighbours, fans[2 * fan + 1], offsets[list + 1]);
    centreCounts[list] += closed;
    triangles += closed;
  }
  return triangles;
}
