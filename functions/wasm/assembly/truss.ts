// AssemblyScript, for a Team too: the loops over triangles in functions/algorithms/ktruss/.
// Arrays hold 32-bit integers, but estimates 16.
// A branch on whether a triangle closes would often be mispredicted, so a loop writes every candidate, and keeps one by
// moving past it.

/** An edge's state is 0 while it lives, this while its batch is being removed, and more afterwards. */
const LEAVING = 1;
/** A binary search costs about as much as marking this many neighbours. */
const SEARCH_COST = 32;
/** Every 2^this edges, the lower end is noted. */
const SOURCE_STEP = 4;
/** Tells a mark that is a place in a higher list from one in a lower list. */
const HIGHER: i32 = 1 << 31;

/** A neighbourhood, as `TriangleFinder` lays it out. */
@unmanaged
class Lists {
  offsets: usize;
  targets: usize;
  lowerOffsets: usize;
  below: usize;
  edges: usize;
  sources: usize;
  first: i32;
  last: i32;
  /** Thread t's `Finder` is at `finders + t * finderBytes`. Its marks and pairs lie so far after that. */
  finders: usize;
  finderBytes: usize;
  marksAt: usize;
  pairsAt: usize;
}

/** One thread's state. A mark is a neighbour's place in a list of `vertex`. A stale one lies outside that list. */
@unmanaged
class Finder {
  vertex: i32;
  /** What may still be spent on searches at `vertex`. Negative once its neighbours are marked. */
  credit: i32;
  /** Arcs scanned by the latest `find`. */
  work: i32;
}

/** The removal of a batch of edges, as `BatchRemover` lays it out. */
@unmanaged
class Removal {
  lists: Lists;
  batch: usize;
  support: usize;
  states: usize;
  due: usize;
  dueRoom: i32;
  /** Thread t's log is at `logs + t * logBytes`: its length, and then an edge for each triangle that one loses. */
  logs: usize;
  logBytes: i32;
  threads: i32;
  /** The owned edges. */
  from: i32;
  to: i32;
  level: i32;
  /** What the threads add up. */
  dueCount: i32;
  work: i32;
  least: u32;
}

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

function lowerBound(array: usize, value: i32, from: i32, to: i32): i32 {
  let low = from;
  for (let size = to - from; size > 0; ) {
    const half = size >>> 1;
    low += select<i32>(size - half, 0, at(array, low + half) < value);
    size = half;
  }
  return low;
}

/** Notes the lower end of every few edges, none of which is below `first`. */
export function noteSources(lists: Lists, first: i32, vertices: i32): void {
  const offsets = lists.offsets;
  for (let step = 0, u = first, last = (at(offsets, vertices) >> SOURCE_STEP) + 1; step <= last; step++) {
    while (u + 1 < vertices && at(offsets, u + 1) <= step << SOURCE_STEP) u++;
    put(lists.sources, step, u);
  }
}

function mark(list: usize, from: i32, to: i32, marks: usize, side: i32): void {
  for (let place = from; place < to; place++) put(marks, at(list, place), place ^ side);
}

function offer(pair: usize, place: i32, found: i32, low: i32, high: i32): usize {
  store<i32>(pair, place);
  store<i32>(pair, found, 4);
  return pair + (isWithin(found, low, high) << 3);
}

/** From `start` on, writes a pair for each vertex of a list whose mark is in the range: its place, and the mark's. */
function match(list: usize, from: i32, to: i32, marks: usize, low: i32, high: i32, side: i32, start: usize): usize {
  let pair = start;
  let place = from;
  // Four reads come before their writes, so that their cache misses overlap.
  for (; place + 4 <= to; place += 4) {
    const four = list + (place << 2);
    const a = at(marks, load<i32>(four, 0));
    const b = at(marks, load<i32>(four, 4));
    const c = at(marks, load<i32>(four, 8));
    const d = at(marks, load<i32>(four, 12));
    pair = inline.always(offer(pair, place, a ^ side, low, high));
    pair = inline.always(offer(pair, place + 1, b ^ side, low, high));
    pair = inline.always(offer(pair, place + 2, c ^ side, low, high));
    pair = inline.always(offer(pair, place + 3, d ^ side, low, high));
  }
  for (; place < to; place++) pair = inline.always(offer(pair, place, at(marks, at(list, place)) ^ side, low, high));
  return pair;
}

/** Writes a pair if `source` has an edge to the higher `target`. */
function search(lists: Lists, pair: usize, near: i32, source: i32, target: i32): usize {
  const end = at(lists.offsets, source + 1);
  const far = lowerBound(lists.targets, target, at(lists.offsets, source), end);
  put(pair, 0, near);
  put(pair, 1, far);
  return pair + ((i32(far < end) & i32(at(lists.targets, far) === target)) << 3);
}

/** Marks the neighbours of v once searches have cost as much, or will with the `run` of its edges that is known to come. */
function isMarked(lists: Lists, finder: Finder, v: i32, run: i32): bool {
  const lowerFrom = at(lists.lowerOffsets, v);
  const lowerTo = at(lists.lowerOffsets, v + 1);
  if (v !== finder.vertex) {
    finder.vertex = v;
    finder.credit = lowerTo - lowerFrom + at(lists.offsets, v + 1) - at(lists.offsets, v);
  }
  if (finder.credit < 0) return true;
  if (i64(finder.work) * SEARCH_COST * run <= finder.credit) {
    finder.credit -= SEARCH_COST * finder.work;
    return false;
  }
  finder.credit = -1;
  const marks = changetype<usize>(finder) + lists.marksAt;
  mark(lists.below, lowerFrom, lowerTo, marks, 0);
  mark(lists.targets, at(lists.offsets, v), at(lists.offsets, v + 1), marks, HIGHER);
  return true;
}

/** Writes the other two edges of each of an edge's triangles to the finder's pairs, and says how many there are. */
export function find(lists: Lists, finder: Finder, edge: i32, run: i32): i32 {
  const offsets = lists.offsets;
  const targets = lists.targets;
  const edges = lists.edges;
  const step = edge >> SOURCE_STEP;
  const u = lowerBound(offsets, edge + 1, at(lists.sources, step) + 1, at(lists.sources, step + 1) + 1) - 1;
  const v = at(targets, edge);

  // The third vertex is below u, between u and v, or above v. The lowest or the middle of the three must be owned.
  const betweenFrom = at(offsets, u);
  let belowFrom = at(lists.lowerOffsets, u);
  let belowTo = at(lists.lowerOffsets, u + 1);
  let betweenTo = edge;
  let aboveTo = at(offsets, u + 1);
  if (u >= lists.last) {
    belowFrom = lowerBound(lists.below, lists.first, belowFrom, belowTo);
    belowTo = lowerBound(lists.below, lists.last, belowFrom, belowTo);
    betweenTo = betweenFrom;
    aboveTo = edge + 1;
  } else if (u < lists.first && v >= lists.last) {
    betweenTo = lowerBound(targets, lists.last, betweenFrom, edge);
    aboveTo = edge + 1;
  }
  finder.work = belowTo - belowFrom + betweenTo - betweenFrom + aboveTo - edge;

  const pairs = changetype<usize>(finder) + lists.pairsAt;
  let end = pairs;
  if (isMarked(lists, finder, v, run)) {
    const marks = changetype<usize>(finder) + lists.marksAt;
    const from = at(lists.lowerOffsets, v);
    const to = at(lists.lowerOffsets, v + 1);
    const between = match(lists.below, belowFrom, belowTo, marks, from, to, 0, pairs);
    end = match(targets, betweenFrom, betweenTo, marks, from, to, 0, between);
    // Places in lower lists become edges.
    for (let place = pairs; place < between; place += 4) put(place, 0, at(edges, at(place, 0)));
    for (let pair = between; pair < end; pair += 8) put(pair, 1, at(edges, at(pair, 1)));
    end = match(targets, edge + 1, aboveTo, marks, at(offsets, v), at(offsets, v + 1), HIGHER, end);
  } else {
    for (let arc = belowFrom; arc < belowTo; arc++) end = search(lists, end, at(edges, arc), at(lists.below, arc), v);
    for (let near = betweenFrom; near < betweenTo; near++) end = search(lists, end, near, at(targets, near), v);
    for (let near = edge + 1; near < aboveTo; near++) end = search(lists, end, near, v, at(targets, near));
  }
  return i32((end - pairs) >>> 3);
}

/** Lists the edges from `from` up to `to` whose support is at most the level, and notes the least support. */
export function listDue(from: i32, to: i32, removal: Removal): i32 {
  const support = removal.support;
  const due = removal.due;
  const level = removal.level;
  // Without a sign, `REMOVED` is above every support.
  const levels = i32x4.splat(level);
  let least = i32x4.splat(removal.least);
  let listed = 0;
  let edge = from;
  for (; edge + 4 <= to; edge += 4) {
    const four = v128.load(support + (edge << 2));
    least = i32x4.min_u(least, four);
    for (let lanes = i32x4.bitmask(i32x4.le_u(four, levels)); lanes !== 0; lanes &= lanes - 1) {
      put(due, listed++, edge + ctz(lanes));
    }
  }
  for (; edge < to; edge++) {
    least = i32x4.min_u(least, i32x4.splat(at(support, edge)));
    if (u32(at(support, edge)) <= u32(level)) put(due, listed++, edge);
  }
  least = i32x4.min_u(least, i32x4.shuffle(least, least, 2, 3, 0, 1));
  removal.least = min<u32>(i32x4.extract_lane(least, 0), i32x4.extract_lane(least, 1));
  return listed;
}

/**
 * Lists the owned edges that lose a triangle as `edge` leaves, and says how many. A triangle lives only while its other
 * edges do, and of two that leave together the lesser takes it.
 */
function listLosers(removal: Removal, edge: i32, pairs: usize, count: i32, losers: usize): i32 {
  const states = removal.states;
  const from = removal.from;
  const to = removal.to;
  const bytes = count << 3;
  // A loop of its own for the reads, so that their cache misses overlap.
  for (let place = pairs; place < pairs + bytes; place += 4) put(place + bytes, 0, load<u8>(states + at(place, 0)));
  let listed = 0;
  for (let pair = pairs; pair < pairs + bytes; pair += 8) {
    const a = at(pair, 0);
    const b = at(pair, 1);
    const stateA = at(pair + bytes, 0);
    const stateB = at(pair + bytes, 1);
    put(losers, listed, a);
    listed += i32(stateA === 0) & i32(stateB < LEAVING + i32(b > edge)) & isWithin(a, from, to);
    put(losers, listed, b);
    listed += i32(stateB === 0) & i32(stateA < LEAVING + i32(a > edge)) & isWithin(b, from, to);
  }
  return listed;
}

/** Takes a triangle from each loser. Those that reach the level are counted, and listed as far as `due` has room. */
function weaken(removal: Removal, losers: usize, count: i32, isContested: bool): void {
  const support = removal.support;
  const above = removal.level + 1;
  let fallen = 0;
  for (let i = 0; i < count; i++) {
    const loser = at(losers, i);
    const place = support + (loser << 2);
    const before = isContested ? atomic.sub<i32>(place, 1) : load<i32>(place);
    if (!isContested) store<i32>(place, before - 1);
    if (before === above) put(losers, fallen++, loser);
  }
  if (fallen === 0) return;
  const start = atomic.add<i32>(changetype<usize>(removal), fallen, offsetof<Removal>('dueCount'));
  for (let i = 0; i < fallen && start + i < removal.dueRoom; i++) put(removal.due, start + i, at(losers, i));
}

/**
 * Finds the losers of a chunk of the batch. A thread that is alone weakens them at once. Otherwise they go in its log
 * while that has room, since cores that write the same cache lines are slower together than one is.
 */
export function findLosses(chunk: i32, thread: i32, removal: Removal, size: i32, chunkSize: i32, isAlone: bool): void {
  const lists = removal.lists;
  const batch = removal.batch;
  const finder = changetype<Finder>(lists.finders + thread * lists.finderBytes);
  const pairs = changetype<usize>(finder) + lists.pairsAt;
  const log = removal.logs + thread * removal.logBytes;
  const last = min(size, (chunk + 1) * chunkSize);
  let work = 0;
  for (let i = chunk * chunkSize, runEnd = i; i < last; i++) {
    const edge = at(batch, i);
    while (runEnd < last && at(lists.targets, at(batch, runEnd)) === at(lists.targets, edge)) runEnd++;
    const count = find(lists, finder, edge, runEnd - i);
    const logged = at(log, 0);
    if (isAlone || 1 + logged + 2 * count > removal.logBytes >> 2) {
      weaken(removal, pairs, listLosers(removal, edge, pairs, count, pairs), !isAlone);
    } else put(log, 0, logged + listLosers(removal, edge, pairs, count, log + ((1 + logged) << 2)));
    work += finder.work;
  }
  atomic.add<i32>(changetype<usize>(removal), work, offsetof<Removal>('work'));
}

/** Weakens the losers in all logs that belong to one part of the edges. There are as many parts as threads. */
export function applyLosses(part: i32, thread: i32, removal: Removal): void {
  const lists = removal.lists;
  const parts = removal.threads;
  const own = lists.finders + thread * lists.finderBytes + lists.pairsAt;
  const stretch = min(1024, i32(lists.finderBytes - lists.pairsAt) >> 2);
  for (let t = 0; t < parts; t++) {
    const log = removal.logs + t * removal.logBytes;
    for (let i = 1, end = 1 + at(log, 0); i < end; ) {
      let count = 0;
      for (const stop = min(end, i + stretch); i < stop; i++) {
        const loser = at(log, i);
        put(own, count, loser);
        count += i32(((loser & 0xfc0) * parts) >> 12 === part);
      }
      weaken(removal, own, count, false);
    }
  }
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
