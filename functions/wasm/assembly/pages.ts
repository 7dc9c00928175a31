// AssemblyScript: Parquet's pages of integer ids. See functions/ingest/read/parquet/team-pages.ts.
// A page may be damaged in any way. Nothing is written outside its own rows and the thread's scratch, which has 16 bytes to spare.

/** A page, as `TeamPages` lays it out. */
@unmanaged
class Page {
  from: usize;
  to: usize;
  /** Its size when unpacked, or 0 if it is not packed. */
  size: u32;
  hasLevels: u32;
  isIndexed: u32;
  count: u32;
  /** Where its first value goes. */
  codes: usize;
  isRead: u32;
}

/** Snappy is unpacked here, since a library cannot work in a team's memory. Says whether the bytes were sound. */
function unsnap(from: usize, to: usize, start: usize, size: u32): bool {
  const end = start + size;
  let at = from;
  let put = start;
  while (at < to && load<u8>(at++) >= 128);
  while (at < to) {
    const tag = load<u8>(at++) as u32;
    const kind = tag & 3;
    let length = (tag >> 2) + 1;
    if (kind === 0) {
      if (length > 60) {
        const bytes = length - 60;
        length = (load<u32>(at) & ((0xffffffff as u32) >>> (32 - 8 * bytes))) + 1;
        at += bytes;
      }
      if (at > to || length - 1 >= to - at || length > end - put) return false;
      v128.store(put, v128.load(at));
      if (length > 16) memory.copy(put, at, length);
      at += length;
    } else {
      if (kind === 1) length = ((tag >> 2) & 7) + 4;
      const back: u32 = kind === 1 ? ((tag >> 5) << 8) | load<u8>(at) : kind === 2 ? load<u16>(at) : load<u32>(at);
      at += 1 << (kind - 1);
      if (back - 1 >= put - start || length > end - put) return false;
      if (length <= 8 && length <= back) store<u64>(put, load<u64>(put - back));
      else if (back >= 8) for (let i: u32 = 0; i < length; i += 8) store<u64>(put + i, load<u64>(put + i - back));
      else for (let i: u32 = 0; i < length; i++) store<u8>(put + i, load<u8>(put + i - back));
    }
    put += length;
  }
  return at === to && put === end;
}

/** The head of a run, with its length in bytes above its 32 bits. */
function headAt(at: usize): u64 {
  let head: u32 = 0;
  let bytes: u32 = 0;
  for (let byte: u32 = 128; byte >= 128 && bytes < 5; bytes++) {
    byte = load<u8>(at + bytes);
    head |= (byte & 127) << (7 * bytes);
  }
  return ((bytes as u64) << 32) | head;
}

/** Whether the levels are one run that says that no value is null. */
function areAllPresent(from: usize, length: u32, count: u32): bool {
  const head = headAt(from);
  return (head as u32) === count << 1 && length === ((head >> 32) as u32) + 1 && load<u8>(from + length - 1) === 1;
}

/** Says whether all are from 0 up to 2^31. */
function readPlain(from: usize, to: usize, width: u32, count: u32, codes: usize, stride: usize): bool {
  if (count > (to - from) / width) return false;
  let seen: u64 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const value = load<u64>(from + i * width);
    store<u32>(codes + i * stride, value as u32);
    seen |= value;
  }
  return (width === 8 ? seen : seen & 0xffffffff) >> 31 === 0;
}

/** Parquet's mix of repeated and bit-packed runs, of places in the dictionary. */
function readIndexed(from: usize, to: usize, count: u32, codes: usize, dictionary: Page): bool {
  const width = load<u8>(from) as u32;
  if (width > 25) return false;
  const mask = ((1 as u32) << width) - 1;
  const values = dictionary.codes;
  const known = dictionary.count;
  for (let at = from + 1, done: u32 = 0; done < count; ) {
    if (at >= to) return false;
    const head = headAt(at);
    const run = (head as u32) >> 1;
    const isPacked = (head & 1) === 1;
    at += (head >> 32) as u32;
    const length = min<u64>(count - done, (run as u64) << (isPacked ? 3 : 0)) as u32;
    const step = isPacked ? width : 0;
    if (at > to || (isPacked ? (length as u64) * width : width) > ((to - at) as u64) << 3) return false;
    for (let i: u32 = 0, bit: u32 = 0; i < length; i++, bit += step) {
      const index = (load<u32>(at + (bit >> 3)) >> (bit & 7)) & mask;
      if (index >= known) return false;
      store<u32>(codes + ((done + i) << 3), load<u32>(values + (index << 2)));
    }
    done += length;
    at += isPacked ? (length >> 3) * width : (width + 7) >> 3;
  }
  return true;
}

/**
 * Reads page `first + chunk`. Page 0 is the dictionary. The values of the others go to every second word, as one end of
 * a row.
 */
export function readPage(
  chunk: u32,
  thread: u32,
  pages: usize,
  first: u32,
  width: u32,
  scratch: usize,
  scratchBytes: u32,
): void {
  const page = changetype<Page>(pages + (first + chunk) * offsetof<Page>());
  const from = page.size > 0 ? scratch + thread * scratchBytes : page.from;
  const to = page.size > 0 ? from + page.size : page.to;
  if (page.size > 0 && !unsnap(page.from, page.to, from, page.size)) return;
  let values = from;
  if (page.hasLevels) {
    const length = load<u32>(from);
    if (to - from < 4 || length > to - from - 4 || !areAllPresent(from + 4, length, page.count)) return;
    values += 4 + length;
  }
  page.isRead = u32(
    page.isIndexed
      ? readIndexed(values, to, page.count, page.codes, changetype<Page>(pages))
      : readPlain(values, to, width, page.count, page.codes, first + chunk === 0 ? 4 : 8),
  );
}
