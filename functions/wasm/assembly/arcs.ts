// AssemblyScript: sorts a block's arcs and merges their repeats. See functions/ingest/simplify.ts.
// A key is 64 bits: a small weight (16), the vertex's place in its block (16), the neighbour (31), and 1 where the row
// enters the vertex. Weights that are not small travel in an array of their own.

/** Makes keys. */
export function pack(places: usize, neighbours: usize, small: usize, count: usize, keys: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const signed = load<i32>(neighbours + (i << 2));
    const weight = small ? (load<u16>(small + (i << 1)) as u32) : 1;
    store<u64>(keys + (i << 3), keyOf(weight, load<u16>(places + (i << 1)), signed ^ (signed >> 31), signed >>> 31));
  }
}

export function keyOf(weight: u32, place: u32, neighbour: u32, entering: u32): u64 {
  return ((((weight << 16) | place) as u64) << 32) | ((neighbour << 1) | entering);
}

/** A digit's counters stay in the processor's first cache. */
const MOST_DIGIT_BITS: u32 = 12;

/**
 * A radix sort, which has no branch to mispredict: by two or three digits of the neighbour, then by place. Keys and weights
 * pass to and fro between their arrays and the spare ones, and it says whether they end in those. `counters` has room for
 * 3 << 12 words more than there are places, and begins with where each place's keys end.
 */
export function sortKeys(
  keys: usize,
  spare: usize,
  weights: usize,
  spareWeights: usize,
  count: usize,
  places: usize,
  vertices: u32,
  counters: usize,
): bool {
  const width = max<u32>(1, 32 - clz(vertices));
  const digits: u32 = width > 2 * MOST_DIGIT_BITS ? 3 : 2;
  const bits = (width + digits - 1) / digits;
  const ofDigits = counters + (places << 2);
  memory.fill(counters, 0, (places + (3 << bits)) << 2);
  tally(keys, count, counters, ofDigits, bits);
  for (let pass: u32 = 0; pass <= digits; pass++) {
    const isLast = pass === digits;
    distribute(
      pass & 1 ? spare : keys,
      pass & 1 ? spareWeights : weights,
      count,
      isLast ? counters : ofDigits + ((pass << bits) << 2),
      isLast ? places : 1 << bits,
      isLast ? 32 : 1 + pass * bits,
      isLast ? 0xffff : (1 << min(bits, 31 - pass * bits)) - 1,
      pass & 1 ? keys : spare,
      pass & 1 ? weights : spareWeights,
    );
  }
  return digits === 2;
}

/** Counts each value of the keys' places and of their three digits. */
export function tally(keys: usize, count: usize, ofPlaces: usize, first: usize, bits: u32): void {
  const mask: u32 = (1 << bits) - 1;
  const second = first + (4 << bits);
  const third = second + (4 << bits);
  for (let key = keys, end = keys + (count << 3); key < end; key += 8) {
    const neighbour = load<u32>(key) >>> 1;
    increment(first + ((neighbour & mask) << 2));
    increment(second + (((neighbour >>> bits) & mask) << 2));
    increment(ofPlaces + ((load<u16>(key, 4) as usize) << 2));
    if (neighbour >>> (2 * bits) !== 0) increment(third + ((neighbour >>> (2 * bits)) << 2));
  }
}

export function increment(address: usize): void {
  store<u32>(address, load<u32>(address) + 1);
}

/** One pass of a radix sort, on the digit that `counters` has counted. Digit 0 takes the keys that no other has. */
export function distribute(
  keys: usize,
  weights: usize,
  count: usize,
  counters: usize,
  digits: usize,
  shift: u64,
  mask: u32,
  sortedKeys: usize,
  sortedWeights: usize,
): void {
  let start = count;
  for (let digit = digits - 1; digit > 0; digit--) {
    start -= load<u32>(counters + (digit << 2));
    store<u32>(counters + (digit << 2), start);
  }
  store<u32>(counters, 0);
  for (let i: usize = 0; i < count; i++) {
    const key = load<u64>(keys + (i << 3));
    const counter = counters + ((((key >>> shift) as u32) & mask) << 2);
    const at = load<u32>(counter);
    store<u32>(counter, at + 1);
    store<u64>(sortedKeys + (at << 3), key);
    if (weights) store<f64>(sortedWeights + (at << 3), load<f64>(weights + (i << 3)));
  }
}

/** Lists each vertex's distinct lower and higher neighbours. `ends` gets where each vertex's two lists end. */
export function split(keys: usize, ends: usize, vertices: usize, first: u32, lower: usize, higher: usize): void {
  let lowers: usize = 0;
  let highers: usize = 0;
  let i: usize = 0;
  for (let place: usize = 0; place < vertices; place++) {
    const vertex = first + place;
    let previous: u32 = vertex;
    for (const end = load<u32>(ends + (place << 3)); i < end; i++) {
      const neighbour = load<u32>(keys + (i << 3)) >>> 1;
      // Both lists are written and one advances, which spares two branches that are hard to predict.
      const isNew = (neighbour !== previous) as u32;
      const isLower = (neighbour < vertex) as u32;
      store<u32>(lower + (lowers << 2), neighbour);
      store<u32>(higher + (highers << 2), neighbour);
      lowers += isNew & isLower;
      highers += isNew & (isLower ^ 1);
      previous = neighbour;
    }
    store<u32>(ends + (place << 3), lowers);
    store<u32>(ends + (place << 3), highers, 4);
  }
}

export function arcOf(key: usize): u64 {
  return (load<u64>(key) << 16) >>> 17;
}

/** Writes a byte for each arc: 1 if a row leaves the vertex, plus 2 if one enters it. */
export function directions(keys: usize, count: usize, first: u32, lower: usize, higher: usize): void {
  let lastLower = lower - 1;
  let lastHigher = higher - 1;
  let previous = u64.MAX_VALUE;
  let ways: u32 = 0;
  for (let key = keys, end = keys + (count << 3); key < end; key += 8) {
    const arc = arcOf(key);
    const isNew = (arc !== previous) as u32;
    const isLower = (((arc as u32) & 0x7fffffff) < first + ((arc >>> 31) as u32)) as u32;
    lastLower += isNew & isLower;
    lastHigher += isNew & (isLower ^ 1);
    ways = (ways & (isNew - 1)) | ((load<u32>(key) & 1) + 1);
    store<u8>(select<usize>(lastLower, lastHigher, isLower), ways);
    previous = arc;
  }
}

/** Folds the weights of each arc's rows that leave the vertex (`entering` 0) or enter it (1) into their least or their total. */
export function fold(
  keys: usize,
  weights: usize,
  count: usize,
  first: u32,
  isLeast: bool,
  entering: u32,
  scratch: usize,
  lower: usize,
  higher: usize,
): void {
  let nextLower = lower;
  let nextHigher = higher;
  for (let i: usize = 0; i < count; ) {
    const arc = arcOf(keys + (i << 3));
    let rows: usize = 0;
    let least: f64 = Infinity;
    for (; i < count && arcOf(keys + (i << 3)) === arc; i++) {
      if ((load<u32>(keys + (i << 3)) & 1) !== entering) continue;
      const weight = weights ? load<f64>(weights + (i << 3)) : (load<u16>(keys + (i << 3), 6) as f64);
      if (weight < least) least = weight;
      store<f64>(scratch + (rows << 3), weight);
      rows++;
    }
    const value = isLeast ? least : sumInOrder(scratch, rows);
    if (((arc as u32) & 0x7fffffff) < first + ((arc >>> 31) as u32)) {
      store<f64>(nextLower, value);
      nextLower += 8;
    } else {
      store<f64>(nextHigher, value);
      nextHigher += 8;
    }
  }
}

/** A sum of fractions depends on their order, which must not follow the order of the rows. Shell's sort fixes one. */
function sumInOrder(values: usize, count: usize): f64 {
  for (let gap = count / 3; gap > 0; gap = gap === 2 ? 1 : gap / 3) {
    for (let i = gap; i < count; i++) {
      const value = load<f64>(values + (i << 3));
      let at = i;
      for (; at >= gap && load<f64>(values + ((at - gap) << 3)) > value; at -= gap) {
        store<f64>(values + (at << 3), load<f64>(values + ((at - gap) << 3)));
      }
      store<f64>(values + (at << 3), value);
    }
  }
  let total: f64 = 0;
  for (let i: usize = 0; i < count; i++) total += load<f64>(values + (i << 3));
  return total;
}

/** Writes the values as bytes or else in single precision, and returns their width: 8 if either would lose something. */
export function narrow(values: usize, count: usize, target: usize): i32 {
  let i: usize = 0;
  for (; i < count; i++) {
    const value = load<f64>(values + (i << 3));
    const byte = (value as i32) & 255;
    if ((byte as f64) !== value) break;
    store<u8>(target + i, byte);
  }
  if (i === count) return 1;
  for (i = 0; i < count; i++) {
    const value = load<f64>(values + (i << 3));
    if ((value as f32 as f64) !== value) return 8;
    store<f32>(target + (i << 2), value as f32);
  }
  return 4;
}
