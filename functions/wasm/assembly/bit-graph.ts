// AssemblyScript, for a Team too: scans of a graph held as bit sets, and the pivoting tree that is made of them.
// See functions/graph/bit-graph.ts and functions/algorithms/cliques/pivot-tree.ts.
// A set is `width` bytes, a multiple of 8. Vertex v's neighbours are the set at `rows + v * width`.

/** Given each vertex's higher neighbours, adds its lower ones. */
function mirror(rows: usize, width: usize, size: usize): void {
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

/** Loads a neighbourhood from its stored rows of 32-bit words. The set after its rows is then all its vertices. */
export function unpack(rows: usize, width: usize, size: usize, stored: usize): void {
  const storedWidth = ((size + 31) >> 5) << 2;
  for (let v: usize = 0; v < size; v++) {
    const row = rows + v * width;
    store<u32>(row + width - 4, 0);
    for (let at: usize = 0; at < storedWidth; at += 4) store<u32>(row + at, load<u32>(stored + v * storedWidth + at));
  }
  mirror(rows, width, size);
  for (let at: usize = 0; at < width; at += 8) {
    const left = size - (at << 3);
    store<i64>(rows + size * width + at, left >= 64 ? -1 : ((1 as i64) << (left as i64)) - 1);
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

/** Returns the triangles among the members, and stores their edges at `results`. Overwrites `common`. */
function countTriangles(rows: usize, width: usize, set: usize, common: usize, results: usize): f64 {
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

/** With this few vertices left to choose, finding a pivot costs as much as the branch that it saves. */
const COUNTED_LEVELS = 3;
const SETS_PER_DEPTH = 3;
/** The tally has 2^this entries of 16 bytes: held vertices, pivots, and the leaves that have so many, as a double. */
const TALLY_BITS = 10;

/** A search, as `PivotTree` lays it out. `fuel`, `resumeDepth` and `path` mean what they do in a `Walk`. */
@unmanaged
class Tree {
  /** What a scan gives beside its result. */
  first: f64;
  second: f64;
  k: i32;
  tally: usize;
  /** The entries in use, and how many. */
  used: usize;
  usedCount: i32;
  path: usize;
  /** A flag that all trees of a team share: one has run out of fuel, so the others should pause too. */
  isOver: usize;
  rows: usize;
  width: usize;
  size: i32;
  fuel: i32;
  resumeDepth: i32;
  /** The root in hand, or -1. */
  root: i32;
}

function addLeaves(tree: Tree, held: i32, pivots: i32, leaves: f64): void {
  if (leaves === 0) return;
  for (let i = (held * 167 + pivots) & ((1 << TALLY_BITS) - 1); ; i = (i + 1) & ((1 << TALLY_BITS) - 1)) {
    const entry = tree.tally + (i << 4);
    if (load<i32>(entry) === 0) {
      store<i32>(entry, held);
      store<i32>(entry, pivots, 4);
      store<i32>(tree.used + (tree.usedCount++ << 2), i);
    } else if (load<i32>(entry) !== held || load<i32>(entry, 4) !== pivots) continue;
    store<f64>(entry, load<f64>(entry, 8) + leaves, 8);
    return;
  }
}

/** A tree also pauses to have its tally emptied. */
function enter(tree: Tree, depth: i32): bool {
  if (depth < tree.resumeDepth) return true;
  const isSpent = tree.fuel-- <= 0 || tree.usedCount >= 1 << (TALLY_BITS - 1);
  if (isSpent) atomic.store<i32>(tree.isOver, 1);
  const goesOn = atomic.load<i32>(tree.isOver) === 0;
  tree.resumeDepth = goesOn ? 0 : depth;
  return goesOn;
}

function spend(tree: Tree, rows: f64): void {
  if (tree.resumeDepth === 0) tree.fuel -= i32(min<f64>(rows, 2e8));
}

function countLeaf(tree: Tree, candidates: usize, held: i32, pivots: i32): bool {
  const width = tree.width;
  const size = shared(candidates, candidates, width);
  const levels = tree.k - held;
  addLeaves(tree, held, pivots, 1);
  addLeaves(tree, held + 1, pivots, size);
  if (size < 2 || levels < 2) return true;
  if (levels === 2) {
    addLeaves(tree, held + 2, pivots, edgesFrom(tree.rows, width, candidates, 0) as f64);
    spend(tree, size);
    return true;
  }
  const triangles = countTriangles(tree.rows, width, candidates, candidates + width, changetype<usize>(tree));
  addLeaves(tree, held + 2, pivots, tree.first);
  addLeaves(tree, held + 3, pivots, triangles);
  spend(tree, tree.first);
  return true;
}

/** Tallies the cliques among the candidates of that depth. Returns false if it paused. */
export function countCliques(tree: Tree, depth: i32, held: i32, pivotsAbove: i32): bool {
  if (!enter(tree, depth)) return false;
  const rows = tree.rows;
  const width = tree.width;
  const candidates = rows + width * (tree.size + SETS_PER_DEPTH * depth);
  const branches = candidates + width;
  const deeper = candidates + width * SETS_PER_DEPTH;
  const levels = tree.k - held;
  if (levels < COUNTED_LEVELS) return countLeaf(tree, candidates, held, pivotsAbove);
  spend(tree, shared(candidates, candidates, width));
  const pivot = survey(rows, width, candidates, branches, changetype<usize>(tree));
  const pivots = pivotsAbove + i32(tree.first);
  if (pivot < 0 || levels === COUNTED_LEVELS) return countLeaf(tree, candidates, held, pivots);

  const branch = tree.path + (depth << 2);
  for (let at: usize = 0; at < width; at += 8) {
    for (let rest = load<u64>(candidates + at) & ~load<u64>(rows + width * pivot + at); rest !== 0; rest &= rest - 1) {
      const v = i32(at << 3) + i32(ctz(rest));
      if (depth >= tree.resumeDepth) store<i32>(branch, v);
      if (v === load<i32>(branch)) {
        for (let word: usize = 0; word < width; word += 8) {
          store<u64>(deeper + word, load<u64>(candidates + word) & load<u64>(rows + width * v + word));
        }
        if (!countCliques(tree, depth + 1, held + i32(v !== pivot), pivots + i32(v === pivot))) return false;
      }
      store<u64>(candidates + at, load<u64>(candidates + at) & ~(rest & -rest));
    }
  }
  return true;
}

/** One tree goes on with its root, and then claims others of the batch from the counter `next`, until it pauses. */
export function countRoots(
  index: i32,
  _thread: i32,
  trees: usize,
  next: usize,
  roots: i32,
  offsets: usize,
  starts: usize,
  bits: usize,
): void {
  const tree = changetype<Tree>(load<usize>(trees + (index << 2)));
  for (; atomic.load<i32>(tree.isOver) === 0; tree.root = -1) {
    if (tree.root < 0) {
      const root = atomic.add<i32>(next, 1);
      if (root >= roots) return;
      tree.root = root;
    }
    const list = offsets + (tree.root << 2);
    tree.size = load<i32>(list, 4) - load<i32>(list);
    tree.width = ((tree.size + 63) >> 6) << 3;
    unpack(tree.rows, tree.width, tree.size, bits + (load<i32>(starts + (tree.root << 2)) << 2));
    if (!countCliques(tree, 0, 1, 0)) return;
    spend(tree, tree.size);
  }
}
