// AssemblyScript: the passes over a piece's rows. See functions/ingest/index-rows.ts and route.ts.

/** Adds 2 to the table's entry for each code. A code may be negative. */
export function count(codes: usize, length: usize, table: usize): void {
  for (let at = codes, end = codes + (length << 2); at < end; at += 4) {
    const entry = table + (load<i32>(at) << 2);
    store<i32>(entry, load<i32>(entry) + 2);
  }
}

/** Replaces each code by its entry. */
export function replace(codes: usize, length: usize, table: usize): void {
  for (let at = codes, end = codes + (length << 2); at < end; at += 4)
    store<i32>(at, load<i32>(table + (load<i32>(at) << 2)));
}

/** The greatest code. */
export function greatest(codes: usize, length: usize): i32 {
  let most = i32x4.splat(-1);
  let i: usize = 0;
  for (; i + 4 <= length; i += 4) most = i32x4.max_s(most, v128.load(codes + (i << 2)));
  let result = max(
    max(i32x4.extract_lane(most, 0), i32x4.extract_lane(most, 1)),
    max(i32x4.extract_lane(most, 2), i32x4.extract_lane(most, 3)),
  );
  for (; i < length; i++) result = max(result, load<i32>(codes + (i << 2)));
  return result;
}

/** The first row from `row` on whose ends are the same, or `rows`. */
export function nextLoop(codes: usize, row: usize, rows: usize): usize {
  let at = row;
  while (at < rows && load<i32>(codes + (at << 3)) !== load<i32>(codes + (at << 3), 4)) at++;
  return at;
}

/**
 * Appends each row to the arcs of both its ends' blocks. An address is 64 bits: block, place in the block, and number.
 * Addresses are fetched first, in a loop of their own, where their cache misses overlap.
 */
export function scatter(
  ends: usize,
  rowWeights: usize,
  length: usize,
  addresses: usize,
  fetched: usize,
  next: usize,
  entering: i32,
  places: usize,
  neighbours: usize,
  weights: usize,
  weightBytes: usize,
): void {
  for (let i: usize = 0; i < length; i++) {
    store<u64>(fetched + (i << 3), load<u64>(addresses + (load<u32>(ends + (i << 2)) << 3)));
  }
  for (let i: usize = 0; i < length; i++) {
    const counter = next + ((load<u16>(fetched + (i << 3), 6) as usize) << 2);
    const at = load<u32>(counter);
    store<u32>(counter, at + 1);
    store<u16>(places + (at << 1), load<u16>(fetched + (i << 3), 4));
    store<i32>(neighbours + (at << 2), load<i32>(fetched + ((i ^ 1) << 3)) ^ (entering & -(i & 1)));
    if (weightBytes === 2) store<u16>(weights + (at << 1), load<u16>(rowWeights + ((i >> 1) << 1)));
    else if (weightBytes === 4) store<u32>(weights + (at << 2), load<u32>(rowWeights + ((i >> 1) << 2)));
    else if (weightBytes === 8) store<u64>(weights + (at << 3), load<u64>(rowWeights + ((i >> 1) << 3)));
  }
}
