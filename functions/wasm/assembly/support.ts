// AssemblyScript, for a Team too: counts the triangles of edges. See functions/algorithms/ktruss/support.ts.
// Arrays hold 32-bit integers. A vertex's cell has a mark in its sign, and counts the triangles on the edge to it.

const MARKED: i32 = 1 << 31;

function at(array: usize, i: i32): i32 {
  return load<i32>(array + (i << 2));
}

function put(array: usize, i: i32, value: i32): void {
  store<i32>(array + (i << 2), value);
}

/** Each of these edges that leads to a marked vertex closes a triangle. No branch: it would often be mispredicted. */
function scan(targets: usize, from: i32, to: i32, cells: usize, support: usize): i32 {
  let triangles = 0;
  for (let edge: usize = from << 2, end: usize = to << 2; edge < end; edge += 4) {
    const place = cells + (load<u32>(targets + edge) << 2);
    const cell = load<i32>(place);
    const closes = cell >>> 31;
    store<i32>(place, cell + closes);
    store<i32>(support + edge, load<i32>(support + edge) + closes);
    triangles += closes;
  }
  return triangles;
}

/**
 * Visits a chunk of the batch's lists. `middles` has each list's own vertex, or -1 for one below the shard, whose owned
 * neighbours are then the middles. Each arc of the batch gets its triangles in `found`. A thread's scratch is its cells,
 * and from `supportAt` on its own tally for the shard's edges.
 */
export function visit(
  chunk: i32,
  thread: i32,
  chunks: usize,
  middles: usize,
  starts: usize,
  arcs: usize,
  found: usize,
  offsets: usize,
  targets: usize,
  last: i32,
  lowerOffsets: usize,
  below: usize,
  edges: usize,
  scratch: usize,
  scratchBytes: usize,
  supportAt: usize,
): void {
  const cells = scratch + thread * scratchBytes;
  const support = cells + supportAt;
  for (let list = at(chunks, chunk); list < at(chunks, chunk + 1); list++) {
    const from = at(starts, list);
    const to = at(starts, list + 1);
    const middle = at(middles, list);
    for (let arc = from; arc < to; arc++) put(cells, at(arcs, arc), MARKED);
    if (middle < 0) {
      for (let arc = from; arc < to - 1 && at(arcs, arc) < last; arc++) {
        const y = at(arcs, arc);
        const triangles = inline.always(scan(targets, at(offsets, y), at(offsets, y + 1), cells, support));
        put(cells, y, at(cells, y) + triangles);
      }
    } else {
      for (let arc = at(lowerOffsets, middle), end = at(lowerOffsets, middle + 1); arc < end; arc++) {
        const edge = at(edges, arc);
        const triangles = inline.always(scan(targets, edge + 1, at(offsets, at(below, arc) + 1), cells, support));
        put(support, edge, at(support, edge) + triangles);
      }
    }
    for (let arc = from; arc < to; arc++) {
      put(found, arc, at(cells, at(arcs, arc)) ^ MARKED);
      put(cells, at(arcs, arc), 0);
    }
  }
}
