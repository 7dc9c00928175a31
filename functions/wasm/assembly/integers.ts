// AssemblyScript: parses rows of two or three short integers. See functions/ingest/read/rows/short-rows.ts.

/** The value of the 1 to 8 digits at `at`, by three multiplications. */
function digitsAt(at: usize, length: u32): u32 {
  const ones = ((0x01010101 as u64) << 32) | 0x01010101;
  let value = (load<u64>(at) << ((64 - 8 * length) as u64)) & (ones * 15);
  value = ((value * 2561) >>> 8) & (((0x00ff00ff as u64) << 32) | 0x00ff00ff);
  value = ((value * 6553601) >>> 16) & (((0xffff as u64) << 32) | 0xffff);
  return ((value * (((10000 as u64) << 32) | 1)) >>> 32) as u32;
}

/** A bit for each of 16 bytes that is not a digit. */
function nonDigits(at: usize): u32 {
  return i8x16.bitmask(i8x16.gt_u(i8x16.sub(v128.load(at), i8x16.splat(48)), i8x16.splat(9)));
}

/** Not an integer id of 1 to 8 digits. With a leading zero it is text. */
function isOdd(at: usize, length: u32): bool {
  return length - 1 > 7 || (load<u8>(at) === 48 && length > 1);
}

/**
 * Reads rows that start before `stop`, up to the first of any other form, and returns where that is. `weights` is 0 when
 * there is no third field. The number of rows goes to `count`.
 */
export function parse(
  start: usize,
  stop: usize,
  room: u32,
  delimiter: u32,
  alternative: u32,
  ends: usize,
  weights: usize,
  count: usize,
): usize {
  let at = start;
  let rows: u32 = 0;
  for (; at < stop && rows < room; rows++) {
    let marks = nonDigits(at) | (nonDigits(at + 16) << 16);
    const first = ctz(marks);
    marks &= marks - 1;
    const second = ctz(marks);
    if (isOdd(at, first) || isOdd(at + first + 1, second - first - 1)) break;
    if (load<u8>(at + first) !== delimiter && load<u8>(at + first) !== alternative) break;
    let last = second;
    if (weights) {
      last = ctz(marks & (marks - 1));
      if (last - second - 2 > 7 || (load<u8>(at + second) !== delimiter && load<u8>(at + second) !== alternative))
        break;
      store<f64>(weights + (rows << 3), digitsAt(at + second + 1, last - second - 1) as i32 as f64);
    }
    if (load<u8>(at + last) !== 10) {
      if (load<u8>(at + last) !== 13) break;
      if (load<u8>(at + last, 1) === 10) last++;
    }
    store<u32>(ends + (rows << 3), digitsAt(at, first));
    store<u32>(ends + (rows << 3), digitsAt(at + first + 1, second - first - 1), 4);
    at += last + 1;
  }
  store<u32>(count, rows);
  return at;
}
