// AssemblyScript: the loops over triangles in functions/algorithms/ktruss/. Arrays hold 32-bit integers, but estimates 16.
// A branch on whether a triangle closes would often be mispredicted, so a loop writes every candidate, and keeps one by
// moving past it.

function at(array: usize, i: i32): i32 {
  return load<i32>(array + (i << 2));
}

function put(array: usize, i: i32, value: i32): void {
  store<i32>(array + (i << 2), value);
}

function estimateOf(estimates: usize, edge: i32): i32 {
  return load<u16>(estimates + (edge << 1));
}

function isWithin(value: i32, from: i32, to: i32): i32 {
  return i32(u32(value - from) < u32(to - from));
}

/** Marks each vertex of a list with its place in it. */
export function mark(list: usize, from: i32, to: i32, marks: usize): void {
  for (let place = from; place < to; place++) put(marks, at(list, place), place);
}

/** Adds to `count` pairs a pair for each vertex of a list whose mark is in the range: its place, and its mark. */
export function match(
  list: usize,
  from: i32,
  to: i32,
  marks: usize,
  marksFrom: i32,
  marksTo: i32,
  pairs: usize,
  count: i32,
): i32 {
  let pair = pairs + (count << 3);
  for (let place = from; place < to; place++) {
    const found = at(marks, at(list, place));
    put(pair, 0, place);
    put(pair, 1, found);
    pair += isWithin(found, marksFrom, marksTo) << 3;
  }
  return i32((pair - pairs) >>> 3);
}

/** Looks up both values of the first `both` pairs in a table, and the second value of the others. */
export function translate(pairs: usize, both: i32, count: i32, table: usize): void {
  for (let i = 0; i < 2 * both; i++) put(pairs, i, at(table, at(pairs, i)));
  for (let i = 2 * both + 1; i < 2 * count; i += 2) put(pairs, i, at(table, at(pairs, i)));
}

/**
 * Takes each live triangle from the support of its edges, if they are owned. A triangle lives only while both of its
 * other edges do. Lists in `due` the edges that this brings down to the level, and says how many.
 */
export function weaken(pairs: usize, count: i32, support: usize, from: i32, to: i32, level: i32, due: usize): i32 {
  // A loop of its own for the reads, so that their cache misses overlap.
  for (let i = 0; i < 2 * count; i++) put(due, i, at(support, at(pairs, i)));
  let listed = 0;
  for (let i = 0; i < 2 * count; i += 2) {
    const a = at(pairs, i);
    const b = at(pairs + 4, i);
    const supportA = at(due, i);
    const supportB = at(due + 4, i);
    const lives = ~(supportA | supportB) >>> 31;
    const lossA = lives & isWithin(a, from, to);
    const lossB = lives & isWithin(b, from, to);
    put(support, a, supportA - lossA);
    put(support, b, supportB - lossB);
    if (lossA & i32(supportA === level + 1)) put(due, listed++, a);
    if (lossB & i32(supportB === level + 1)) put(due, listed++, b);
  }
  return listed;
}

/** Counts an edge's triangles by their value, the smaller estimate of their other edges, up to `most`. */
export function countByValue(pairs: usize, count: i32, estimates: usize, most: i32, counts: usize): void {
  for (let pair = pairs, end = pairs + (count << 3); pair < end; pair += 8) {
    const value = min(most, min(estimateOf(estimates, at(pair, 0)), estimateOf(estimates, at(pair, 1))));
    put(counts, value, at(counts, value) + 1);
  }
}

/**
 * After an edge's estimate fell, lists the edges that lose a triangle they had counted, and says how many. In each
 * triangle that is the one with the smaller estimate, or both, if that estimate lies within the fall.
 */
export function findLosers(pairs: usize, count: i32, estimates: usize, before: i32, after: i32, losers: usize): i32 {
  let listed = 0;
  for (let pair = pairs, end = pairs + (count << 3); pair < end; pair += 8) {
    const estimateA = estimateOf(estimates, at(pair, 0));
    const estimateB = estimateOf(estimates, at(pair, 1));
    const isLost = isWithin(min(estimateA, estimateB), after + 1, before + 1);
    put(losers, listed, at(pair, 0));
    listed += isLost & i32(estimateA <= estimateB);
    put(losers, listed, at(pair, 1));
    listed += isLost & i32(estimateB <= estimateA);
  }
  return listed;
}
