// AssemblyScript: scans of a graph held as bit sets. See functions/graph/bit-graph.ts.
// A set is `width` bytes, a multiple of 8. Vertex v's neighbours are the set at `rows + v * width`.

/** Given each vertex's higher neighbours, adds its lower ones. */
export function mirror(rows: usize, width: usize, size: usize): void {
  for (let a = size; a-- > 0; ) {
    const column = rows + ((a >> 6) << 3);
    const bit = (1 as u64) << (a as u64);
    for (let at = (a >> 6) << 3; at < width; at += 8) {
      for (let rest = load<u64>(rows + a * width + at); rest !== 0; rest &= rest - 1) {
        const word = column + ((at << 3) + (ctz(rest) as usize)) * width;
        store<u64>(word, load<u64>(word) | bit);
      }
    }
  }
}

/** The size of the intersection. */
export function shared(a: usize, b: usize, width: usize): i32 {
  let count: u64 = 0;
  for (let at: usize = 0; at < width; at += 8) count += popcnt(load<u64>(a + at) & load<u64>(b + at));
  return count as i32;
}

/** Stores the number of universal members, then the pivot's degree, as doubles at `results`. */
export function survey(rows: usize, width: usize, set: usize, moved: usize, results: usize): i32 {
  const others = shared(set, set, width) - 1;
  let pivot = -1;
  let most = -1;
  let universal = 0;
  for (let at: usize = 0; at < width; at += 8) {
    let found: u64 = 0;
    for (let rest = load<u64>(set + at); rest !== 0; rest &= rest - 1) {
      const v = (at << 3) + (ctz(rest) as usize);
      const degree = inline.always(shared(set, rows + v * width, width));
      if (degree === others) {
        found |= rest & -rest;
      } else {
        pivot = select<i32>(v as i32, pivot, degree >= most);
        most = max(most, degree);
      }
    }
    store<u64>(moved + at, found);
    universal += popcnt(found) as i32;
  }
  for (let at: usize = 0; at < width; at += 8) store<u64>(set + at, load<u64>(set + at) & ~load<u64>(moved + at));
  store<f64>(results, universal as f64);
  store<f64>(results, (most - universal) as f64, 8);
  return pivot;
}

/** The edges among the members of a set, none of which lie before byte `first`. */
function edgesFrom(rows: usize, width: usize, set: usize, first: usize): u64 {
  let edges: u64 = 0;
  for (let at = first; at < width; at += 8) {
    const base = rows + (at << 3) * width + at;
    const left = width - at;
    let rest = load<u64>(set + at);
    // The set's last words stay in registers, and most sets have no others.
    if (left === 8) {
      while (rest !== 0) {
        const row = base + (ctz(rest) as usize) * width;
        rest &= rest - 1;
        edges += popcnt(rest & load<u64>(row));
      }
    } else if (left === 16) {
      const second = load<u64>(set + at, 8);
      while (rest !== 0) {
        const row = base + (ctz(rest) as usize) * width;
        rest &= rest - 1;
        edges += popcnt(rest & load<u64>(row)) + popcnt(second & load<u64>(row, 8));
      }
    } else {
      const second = load<u64>(set + at, 8);
      const third = load<u64>(set + at, 16);
      while (rest !== 0) {
        const row = base + (ctz(rest) as usize) * width;
        rest &= rest - 1;
        edges += popcnt(rest & load<u64>(row)) + popcnt(second & load<u64>(row, 8));
        edges += popcnt(third & load<u64>(row, 16));
        for (let later: usize = 24; later < left; later += 8) {
          edges += popcnt(load<u64>(set + at + later) & load<u64>(row + later));
        }
      }
    }
  }
  return edges;
}

export function countEdges(rows: usize, width: usize, set: usize): f64 {
  return edgesFrom(rows, width, set, 0) as f64;
}

/** Returns the triangles among the members, and stores their edges at `results`. Overwrites `common`. */
export function countTriangles(rows: usize, width: usize, set: usize, common: usize, results: usize): f64 {
  let edges: u64 = 0;
  let triangles: u64 = 0;
  for (let at: usize = 0; at < width; at += 8) {
    for (let rest = load<u64>(set + at); rest !== 0; ) {
      const row = rows + ((at << 3) + (ctz(rest) as usize)) * width;
      rest &= rest - 1;
      let word = rest & load<u64>(row + at);
      store<u64>(common + at, word);
      edges += popcnt(word);
      for (let later = at + 8; later < width; later += 8) {
        word = load<u64>(set + later) & load<u64>(row + later);
        store<u64>(common + later, word);
        edges += popcnt(word);
      }
      triangles += inline.always(edgesFrom(rows, width, common, at));
    }
  }
  store<f64>(results, edges as f64);
  return triangles as f64;
}
