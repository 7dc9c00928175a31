// AssemblyScript: a hash table of byte strings. See functions/ingest/text-ids.ts.
// A slot is 32 bytes: a key of 28, then the id's number + 1. A key is the text's first 24 bytes, padded with zeros, and
// its length, so a text of up to 24 bytes is found with one cache miss. A longer one has a hash of the rest mixed in.

const INLINE: usize = 24;

/** The word at `at`, with the bytes from `end` on cleared. */
function wordBefore(at: usize, end: usize): u64 {
  const left = (end - at) as i32;
  return left >= 8 ? load<u64>(at) : left <= 0 ? 0 : load<u64>(at) & (((1 as u64) << ((left << 3) as u64)) - 1);
}

function stir(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * (((0x2545f491 as u64) << 32) | 0x4f6cdd1d);
  return product ^ (product >>> 29);
}

function homeOf(key: usize, mask: u32): u32 {
  return ((stir(stir(stir(stir(0, load<u64>(key)), load<u64>(key, 8)), load<u64>(key, 16)), 1) >>> 20) as u32) & mask;
}

function isSameKey(a: usize, b: usize): bool {
  const words =
    (load<u64>(a) ^ load<u64>(b)) | (load<u64>(a, 8) ^ load<u64>(b, 8)) | (load<u64>(a, 16) ^ load<u64>(b, 16));
  return words === 0 && load<u32>(a, 24) === load<u32>(b, 24);
}

function isSameText(a: usize, b: usize, length: usize): bool {
  for (let i: usize = 0; i < length; i += 8) {
    if (wordBefore(a + i, a + length) !== wordBefore(b + i, b + length)) return false;
  }
  return true;
}

/**
 * Replaces each negative code by the complement of its text's number, and returns how many texts there now are. The
 * caller has made room for all to be new. Slots are fetched in a loop of their own, where the cache misses overlap.
 */
export function intern(
  source: usize,
  bounds: usize,
  codes: usize,
  length: usize,
  keys: usize,
  slots: usize,
  mask: u32,
  offsets: usize,
  bytes: usize,
  known: u32,
): u32 {
  for (let i: usize = 0; i < length; i++) {
    const start = source + load<u32>(bounds + (i << 3));
    const end = source + load<u32>(bounds + (i << 3), 4);
    const key = keys + (i << 5);
    let last = wordBefore(start + 16, end);
    for (let at = start + INLINE; at < end; at += 8) last = stir(stir(last, 0), wordBefore(at, end));
    store<u64>(key, wordBefore(start, end));
    store<u64>(key, wordBefore(start + 8, end), 8);
    store<u64>(key, last, 16);
    store<u32>(key, end - start, 24);
    store<u32>(key, homeOf(key, mask), 28);
  }
  let fetched: u32 = 0;
  for (let i: usize = 0; i < length; i++) fetched |= load<u32>(slots + (load<u32>(keys + (i << 5), 28) << 5));
  store<u32>(keys + (length << 5), fetched);

  let count = known;
  for (let i: usize = 0; i < length; i++) {
    if (load<i32>(codes + (i << 2)) >= 0) continue;
    const key = keys + (i << 5);
    const start = source + load<u32>(bounds + (i << 3));
    const size = load<u32>(key, 24);
    let id: u32 = 0;
    for (let at = load<u32>(key, 28); id === 0; at = (at + 1) & mask) {
      const slot = slots + (at << 5);
      id = load<u32>(slot, 28);
      if (id === 0) {
        const offset = load<u32>(offsets + (count << 2));
        for (let j: usize = 0; j < size; j += 8) store<u64>(bytes + offset + j, load<u64>(start + j));
        id = ++count;
        store<u32>(offsets + (id << 2), offset + size);
        copySlot(slot, key);
        store<u32>(slot, id, 28);
      } else if (!isSameKey(slot, key)) {
        id = 0;
      } else if (size > INLINE && !isSameText(start, bytes + load<u32>(offsets + ((id - 1) << 2)), size)) {
        id = 0;
      }
    }
    store<i32>(codes + (i << 2), -id);
  }
  return count;
}

function copySlot(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
}

/** Enters the filled ones of some slots of an older table. */
export function rehash(old: usize, length: usize, slots: usize, mask: u32): void {
  for (let from = old, end = old + (length << 5); from < end; from += 32) {
    if (load<u32>(from, 28) === 0) continue;
    let at = homeOf(from, mask);
    while (load<u32>(slots + (at << 5), 28) !== 0) at = (at + 1) & mask;
    copySlot(slots + (at << 5), from);
  }
}
