// AssemblyScript, in a Team's memory too: turns higher lists into lower ones. See functions/graph/higher-lists.ts.

function at(array: usize, i: i32): i32 {
  return load<i32>(array + (i << 2));
}

function put(array: usize, i: i32, value: i32): void {
  store<i32>(array + (i << 2), value);
}

/** Counts the lower neighbours of each vertex v in `sizes[v]`. */
export function countLower(targets: usize, from: i32, to: i32, sizes: usize): void {
  for (let edge = from; edge < to; edge++) put(sizes, at(targets, edge), at(sizes, at(targets, edge)) + 1);
}

export function accumulate(sizes: usize, from: i32, to: i32): void {
  for (let v = from, total = 0; v < to; v++) {
    total += at(sizes, v);
    put(sizes, v, total);
  }
}

/** Enters the edges of lists `from` up to `to` in their targets' lists, at the places `next`. */
export function enter(
  starts: usize,
  targets: usize,
  from: i32,
  to: i32,
  next: usize,
  below: usize,
  edges: usize,
): void {
  for (let u = from; u < to; u++) {
    for (let edge = at(starts, u), end = at(starts, u + 1); edge < end; edge++) {
      const v = at(targets, edge);
      const arc = at(next, v);
      put(next, v, arc + 1);
      put(below, arc, u);
      put(edges, arc, edge);
    }
  }
}
