// AssemblyScript, for a Team: ingest by one task. See functions/ingest/whole/.
// A function that is exported is not inlined, so a long chunk still gets its optimised code after a few calls.
import { arcOf, directions, distribute, fold, increment, keyOf, narrow, sortKeys, tally } from './arcs';
import { parse } from './integers';
import { countLower } from './lower-lists';
import { readPage } from './pages';
import { greatest, replace } from './rows';

export { countLower, directions, distribute, fold, narrow, parse, readPage, tally };

function at(array: usize, i: u32): u32 {
  return load<u32>(array + (i << 2));
}

function put(array: usize, i: u32, value: u32): void {
  store<u32>(array + (i << 2), value);
}

/** Counts the line feeds from `cuts[chunk]` up to the next cut. */
export function countLines(chunk: u32, _thread: u32, cuts: usize, lines: usize): void {
  const end = at(cuts, chunk + 1);
  let count: u32 = 0;
  let byte = at(cuts, chunk);
  for (; byte + 16 <= end; byte += 16) count += popcnt(i8x16.bitmask(i8x16.eq(v128.load(byte), i8x16.splat(10))));
  for (; byte < end; byte++) count += (load<u8>(byte) === 10) as u32;
  put(lines, chunk, count);
}

/** Parses a chunk into the rows from `firsts[chunk]` up to the next, and notes how many it read and where it stopped. */
export function parseLines(
  chunk: u32,
  _thread: u32,
  cuts: usize,
  firsts: usize,
  delimiter: u32,
  alternative: u32,
  ends: usize,
  weights: usize,
  counts: usize,
  stops: usize,
): void {
  const first = at(firsts, chunk);
  const stop = parse(
    at(cuts, chunk),
    at(cuts, chunk + 1),
    at(firsts, chunk + 1) - first,
    delimiter,
    alternative,
    ends + (first << 3),
    weights ? weights + (first << 3) : 0,
    counts + (chunk << 2),
  );
  put(stops, chunk, stop as u32);
}

/** Notes a chunk's greatest code, and 1 if it has a weight that a key cannot hold. */
export function survey(
  chunk: u32,
  _thread: u32,
  rows: u32,
  chunkRows: u32,
  ends: usize,
  weights: usize,
  mosts: usize,
  larges: usize,
): void {
  const first = chunk * chunkRows;
  const last = min(rows, first + chunkRows);
  put(mosts, chunk, greatest(ends + (first << 3), (last - first) << 1));
  let isLarge = false;
  for (let row = first; weights && row < last && !isLarge; row++) {
    const weight = load<f64>(weights + (row << 3));
    isLarge = (((weight as i32) & 0xffff) as f64) !== weight;
  }
  put(larges, chunk, isLarge);
}

/**
 * Counts each end of a row in the thread's table of bytes, which is small enough to stay in its cache, and what overflows
 * in `totals`, at 2 for each. A self-loop only makes its total odd, and is counted in `loops`.
 */
export function countEnds(
  chunk: u32,
  thread: u32,
  rows: u32,
  chunkRows: u32,
  ends: usize,
  tables: usize,
  length: u32,
  totals: usize,
  loops: usize,
): void {
  const table = tables + thread * length;
  let count: u32 = 0;
  for (let row = chunk * chunkRows, last = min(rows, row + chunkRows); row < last; row++) {
    const source = at(ends, 2 * row);
    const target = at(ends, 2 * row + 1);
    if (source === target) {
      atomic.or<u32>(totals + (source << 2), 1);
      count++;
      continue;
    }
    const sources = (load<u8>(table + source) as u32) + 1;
    const targets = (load<u8>(table + target) as u32) + 1;
    store<u8>(table + source, sources);
    store<u8>(table + target, targets);
    if (sources === 256) atomic.add<u32>(totals + (source << 2), 512);
    if (targets === 256) atomic.add<u32>(totals + (target << 2), 512);
  }
  put(loops, chunk, count);
}

/** Adds a chunk of each table's counts to the totals. */
export function addCounts(
  chunk: u32,
  _thread: u32,
  length: u32,
  chunkLength: u32,
  tables: usize,
  count: u32,
  totals: usize,
): void {
  for (let table = tables; table < tables + count * length; table += length) {
    for (let i = chunk * chunkLength, last = min(length, i + chunkLength); i < last; i++)
      put(totals, i, at(totals, i) + 2 * (load<u8>(table + i) as u32));
  }
}

/** Replaces a chunk of the table's entries by what `numbers` has for them. */
export function renumber(chunk: u32, _thread: u32, length: u32, chunkLength: u32, table: usize, numbers: usize): void {
  const first = chunk * chunkLength;
  replace(table + (first << 2), min(chunkLength, length - first), numbers);
}

/**
 * Turns a chunk's rows, where they lie, into keys of the arc from the lower end to the higher. They are grouped by bucket,
 * which is the lower end's number without its last `shift` bits, and self-loops come last. The chunk's row of `starts`
 * says where each group begins. Weights move with their rows, unless they are small and go into the keys.
 */
export function partition(
  chunk: u32,
  thread: u32,
  rows: u32,
  chunkRows: u32,
  ends: usize,
  weights: usize,
  areSmall: bool,
  directed: u32,
  numbers: usize,
  shift: u32,
  buckets: u32,
  starts: usize,
  scratch: usize,
): void {
  const first = chunk * chunkRows;
  const count = min(chunkRows, rows - first);
  const pairs = scratch + ((thread * chunkRows) << 4);
  const rowWeights = pairs + (chunkRows << 3);
  const next = starts + ((chunk * (buckets + 3) + 1) << 2);
  // Numbers are fetched in a loop of their own, where their cache misses overlap.
  for (let i: u32 = 0; i < 2 * count; i++) put(pairs, i, at(numbers, at(ends, 2 * first + i)));
  if (weights)
    for (let i: u32 = 0; i < count; i++) store<u64>(rowWeights + (i << 3), load<u64>(weights + ((first + i) << 3)));
  for (let i: u32 = 0; i < count; i++) increment(next + ((bucketOf(pairs, i, shift, buckets) + 1) << 2));
  store<u32>(next - 4, first);
  put(next, 0, first);
  for (let bucket: u32 = 0; bucket < buckets; bucket++) put(next, bucket + 1, at(next, bucket + 1) + at(next, bucket));
  for (let i: u32 = 0; i < count; i++) {
    const source = at(pairs, 2 * i);
    const target = at(pairs, 2 * i + 1);
    const bucket = bucketOf(pairs, i, shift, buckets);
    const row = at(next, bucket);
    put(next, bucket, row + 1);
    let small: u32 = 1;
    if (weights) {
      if (areSmall) small = load<f64>(rowWeights + (i << 3)) as i32;
      else store<u64>(weights + (row << 3), load<u64>(rowWeights + (i << 3)));
    }
    const lower = lesser(source, target);
    const entering = directed & ((source > target) as u32);
    store<u64>(ends + (row << 3), keyOf(small, lower & ((1 << shift) - 1), source ^ target ^ lower, entering));
  }
}

/** Without a branch, which would be wrong half the time. */
function lesser(a: i32, b: i32): u32 {
  return b + ((a - b) & ((a - b) >> 31));
}

function bucketOf(pairs: usize, i: u32, shift: u32, buckets: u32): u32 {
  const source = at(pairs, 2 * i);
  const target = at(pairs, 2 * i + 1);
  return source === target ? buckets : lesser(source, target) >>> shift;
}

/** `sizes[bucket]` becomes its number of keys. */
export function sizeBucket(bucket: u32, _thread: u32, starts: usize, chunks: u32, buckets: u32, sizes: usize): void {
  let size: u32 = 0;
  for (let i = bucket, end = chunks * (buckets + 3); i < end; i += buckets + 3)
    size += at(starts, i + 1) - at(starts, i);
  put(sizes, bucket, size);
}

/**
 * Sorts a bucket's keys, and merges their repeats into higher lists. These begin at `firsts[bucket]` in `neighbours`, and
 * at 8 times that in each column. A column is four words: its address; 0 for directions, or else 1; and `fold`'s `isLeast`
 * and `entering`. The bucket's row of `results` gets its number of arcs, and then each column's width.
 * `weights` is 0 if the keys hold them. A thread's scratch has five arrays of `most` keys, and then its counters.
 */
export function simplifyBucket(
  chunk: u32,
  thread: u32,
  last: u32,
  allKeys: usize,
  allWeights: usize,
  starts: usize,
  chunks: u32,
  buckets: u32,
  shift: u32,
  vertices: u32,
  firsts: usize,
  scratch: usize,
  scratchBytes: u32,
  most: u32,
  neighbours: usize,
  degrees: usize,
  columns: usize,
  columnCount: u32,
  results: usize,
): void {
  const bucket = last - chunk;
  const counters = scratch + thread * scratchBytes;
  const one = counters + scratchBytes - (allWeights ? 40 : columnCount ? 24 : 16) * most;
  const other = one + 8 * most;
  const folded = other + 8 * most;
  const oneWeights = allWeights ? folded + 8 * most : 0;
  const otherWeights = allWeights ? oneWeights + 8 * most : 0;
  let count: u32 = 0;
  for (let i = bucket, end = chunks * (buckets + 3); i < end; i += buckets + 3) {
    for (let row = at(starts, i), stop = at(starts, i + 1); row < stop; row++, count++) {
      store<u64>(one + (count << 3), load<u64>(allKeys + (row << 3)));
      if (allWeights) store<u64>(oneWeights + (count << 3), load<u64>(allWeights + (row << 3)));
    }
  }
  const vertex = bucket << shift;
  const places = min<u32>(1 << shift, vertices - vertex);
  const isInOther = sortKeys(one, other, oneWeights, otherWeights, count, places, vertices, counters);
  const keys = isInOther ? other : one;
  const first = at(firsts, bucket);
  const arcs = listDistinct(keys, count, neighbours + (first << 2), degrees + (vertex << 2));
  put(results, bucket * (columnCount + 1), arcs);
  for (let c: u32 = 0; c < columnCount; c++) {
    const target = at(columns, 4 * c) + (first << 3);
    let width = 1;
    if (at(columns, 4 * c + 1) === 0) directions(keys, count, vertex, 0, target);
    else {
      const weights = isInOther ? otherWeights : oneWeights;
      const isLeast = at(columns, 4 * c + 2) !== 0;
      fold(keys, weights, count, vertex, isLeast, at(columns, 4 * c + 3), isInOther ? one : other, 0, folded);
      width = narrow(folded, arcs, target);
      if (width === 8) memory.copy(target, folded, arcs << 3);
    }
    put(results, bucket * (columnCount + 1) + c + 1, width);
  }
}

/** Writes each arc's neighbour, adds to its vertex's degree, and returns how many arcs there are. */
export function listDistinct(keys: usize, count: u32, neighbours: usize, degrees: usize): u32 {
  let arcs: u32 = 0;
  let previous = u64.MAX_VALUE;
  for (let key = keys, end = keys + (count << 3); key < end; key += 8) {
    const arc = arcOf(key);
    const isNew = (arc !== previous) as u32;
    const place = (arc >>> 31) as u32;
    put(neighbours, arcs, (arc as u32) & 0x7fffffff);
    put(degrees, place, at(degrees, place) + isNew);
    arcs += isNew;
    previous = arc;
  }
  return arcs;
}

const STRETCH: u32 = 1 << 12;

/** Counts, in the chunk's row of `tables`, how often the higher lists from `cuts[chunk]` up to the next hold each vertex. */
export function countHeld(
  chunk: u32,
  _thread: u32,
  cuts: usize,
  offsets: usize,
  neighbours: usize,
  tables: usize,
  vertices: u32,
): void {
  const end = at(offsets, at(cuts, chunk + 1));
  for (let arc = at(offsets, at(cuts, chunk)); arc < end; arc += STRETCH)
    countLower(neighbours, arc, min(end, arc + STRETCH), tables + ((chunk * vertices) << 2));
}

/** Turns the counts of some vertices into where each chunk writes in their lower lists. It must run in order. */
export function placeLower(
  from: u32,
  to: u32,
  chunks: u32,
  tables: usize,
  vertices: u32,
  degrees: usize,
  offsets: usize,
): void {
  for (let v = from, arc = at(offsets, from); v < to; v++) {
    for (let chunk: u32 = 0; chunk < chunks; chunk++) {
      const count = at(tables, chunk * vertices + v);
      put(tables, chunk * vertices + v, arc);
      arc += count;
    }
    put(degrees, v, arc - at(offsets, v));
    put(offsets, v + 1, arc);
  }
}

/** Enters the chunk's arcs in the lower lists. A column is three words: its source, its target, and its width or, for directions, 0. */
export function enterLower(
  chunk: u32,
  _thread: u32,
  cuts: usize,
  offsets: usize,
  neighbours: usize,
  tables: usize,
  vertices: u32,
  lower: usize,
  columns: usize,
  columnCount: u32,
): void {
  const next = tables + ((chunk * vertices) << 2);
  for (let v = at(cuts, chunk), end = at(cuts, chunk + 1); v < end; v += 64)
    enterLists(v, min(end, v + 64), offsets, neighbours, next, lower, columns, columnCount);
}

export function enterLists(
  from: u32,
  to: u32,
  offsets: usize,
  neighbours: usize,
  next: usize,
  lower: usize,
  columns: usize,
  columnCount: u32,
): void {
  for (let v = from; v < to; v++) {
    for (let arc = at(offsets, v), end = at(offsets, v + 1); arc < end; arc++) {
      const back = at(next, at(neighbours, arc));
      put(next, at(neighbours, arc), back + 1);
      put(lower, back, v);
      for (let c: u32 = 0; c < columnCount; c++) {
        const source = at(columns, 3 * c);
        const target = at(columns, 3 * c + 1);
        const width = at(columns, 3 * c + 2);
        // Two bits of this word give the opposite of each direction.
        if (width === 0) store<u8>(target + back, ((0b11011000 as u32) >>> ((load<u8>(source + arc) as u32) << 1)) & 3);
        else if (width === 1) store<u8>(target + back, load<u8>(source + arc));
        else if (width === 4) put(target, back, at(source, arc));
        else store<u64>(target + (back << 3), load<u64>(source + (arc << 3)));
      }
    }
  }
}
