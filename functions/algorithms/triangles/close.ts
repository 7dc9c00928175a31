/**
 * Closes the wedges that come as mail: mark a middle vertex's higher neighbours, then look up the high end of each wedge.
 *
 * Each local vertex has one cell. Its lowest bit is the mark, and the other bits count the wedges that have ended there
 * since it was marked, so a wedge costs no branch. In an unmarked cell those bits mean nothing, and may wrap.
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

/** How many of the fan's highs are marked. Unrolled, since V8 checks both arrays afresh on each turn of a loop. */
export function closeFan(cells: Int32Array, highs: Int32Array, start: number, end: number): number {
  let closed = 0;
  let i = start | 0;
  for (const last = (end - 3) | 0; i < last; i = (i + 4) | 0) {
    const a = highs[i];
    const b = highs[(i + 1) | 0];
    const c = highs[(i + 2) | 0];
    const d = highs[(i + 3) | 0];
    const cellA = cells[a];
    const cellB = cells[b];
    const cellC = cells[c];
    const cellD = cells[d];
    cells[a] = (cellA + 2) | 0;
    cells[b] = (cellB + 2) | 0;
    cells[c] = (cellC + 2) | 0;
    cells[d] = (cellD + 2) | 0;
    closed = (closed + (cellA & 1) + (cellB & 1) + (cellC & 1) + (cellD & 1)) | 0;
  }
  for (; i < end; i++) {
    const high = highs[i];
    const cell = cells[high];
    cells[high] = (cell + 2) | 0;
    closed = (closed + (cell & 1)) | 0;
  }
  return closed;
}
