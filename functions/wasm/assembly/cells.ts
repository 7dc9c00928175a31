// AssemblyScript: spells rows of numbers as CSV. See functions/results/spelling.ts.

/**
 * `cells` has a column of `rows` doubles after another. Where `ids` has a column's bit, a negative one leaves its cell
 * empty. Returns where the text ends.
 */
export function spell(cells: usize, rows: u32, columns: u32, ids: u32, powers: usize, start: usize): usize {
  let at = start;
  for (let row: u32 = 0; row < rows; row++) {
    for (let column: u32 = 0; column < columns; column++) {
      const value = load<f64>(cells + ((column * rows + row) << 3));
      const whole = value as i32;
      if (whole >= 0 && (whole as f64) === value) at = whole < 1e8 ? putShort(at, whole) : putLong(at, whole);
      else if (!((ids >>> column) & 1)) at = putReal(at, value, powers);
      store<u8>(at++, 44);
    }
    store<u8>(at - 1, 10);
  }
  return at;
}

function twice(word: u32): u64 {
  return ((word as u64) << 32) | word;
}

/** The eight digits of a number below 10^8, the first in the lowest byte, found by halves with no branch. */
function eightDigits(value: u32): u64 {
  const fours = ((value / 10000) as u64) | (((value % 10000) as u64) << 32);
  const hundreds = ((fours * 5243) >>> 19) & twice(0x7f);
  const twos = hundreds | ((fours - 100 * hundreds) << 16);
  const tens = ((twos * 103) >>> 10) & twice(0x000f000f);
  return tens | ((twos - 10 * tens) << 8);
}

/** It may write over seven bytes past the end. */
function putShort(at: usize, value: u32): usize {
  const digits = eightDigits(value);
  const zeros = ctz(digits | ((1 as u64) << 56)) & 56;
  store<u64>(at, (digits | twice(0x30303030)) >>> zeros);
  return at + 8 - ((zeros >>> 3) as u32);
}

function putLong(start: usize, value: u64): usize {
  if (value < 100000000) return putShort(start, value as u32);
  const at = putLong(start, value / 100000000);
  store<u64>(at, eightDigits((value % 100000000) as u32) | twice(0x30303030));
  return at + 8;
}

/** The high half of a product. */
function high(a: u64, b: u64): u64 {
  const a0 = a as u32 as u64;
  const b0 = b as u32 as u64;
  const middle = (a >>> 32) * b0 + ((a0 * b0) >>> 32);
  return (a >>> 32) * (b >>> 32) + (middle >>> 32) + ((a0 * (b >>> 32) + (middle as u32 as u64)) >>> 32);
}

/** The top 64 bits of the product with a power's 128, made odd if any that count were dropped. */
function scaled(power: usize, value: u64): u64 {
  const carried = high(load<u64>(power), value);
  const middle = load<u64>(power, 8) * value + carried;
  return (high(load<u64>(power, 8), value) + ((middle < carried) as u64)) | ((middle > 1) as u64);
}

/**
 * As JavaScript spells a number: with the fewest digits that read back as it, and of those the nearest. They are found by
 * Giulietti's "Schubfach" (2020): scaled by the right power of ten, the interval that rounds to the number holds at most
 * one multiple of ten, and else one of the two whole numbers around it.
 */
function putReal(start: usize, value: f64, powers: usize): usize {
  let at = start;
  if (value < 0) store<u8>(at++, 45);
  const bits = reinterpret<u64>(abs(value));
  const biased = (bits >>> 52) as i32;
  const fraction = (bits << 12) >>> 12;
  if (biased === 0x7ff) {
    // "NaN" or "Infinity", backwards.
    store<u64>(at, fraction ? (0x4e614e as u64) : ((0x7974696e as u64) << 32) | 0x69666e49);
    return at + (fraction ? 3 : 8);
  }
  const significand = biased ? fraction | ((1 as u64) << 52) : fraction;
  const exponent = max(biased, 1) - 1075;
  // Below a power of two the doubles lie twice as close.
  const isLopsided = fraction === 0 && biased > 1;
  const tens = (exponent * 1262611 - (isLopsided ? 524031 : 0)) >> 22;
  const shift = (exponent + ((-tens * 1741647) >> 19) + 1) as u64;
  const power = powers - (tens << 4);
  // In quarters. An even significand's interval includes its ends.
  const exact = scaled(power, (4 * significand) << shift);
  const least = scaled(power, (4 * significand - (isLopsided ? 1 : 2)) << shift) + (significand & 1);
  const most = scaled(power, (4 * significand + 2) << shift) - (significand & 1);
  const below = exact >>> 2;
  const round = 10 * (below / 10);
  if (round > 0 && least <= 4 * round !== 4 * round + 40 <= most)
    return putDecimal(at, least <= 4 * round ? round : round + 10, tens);
  const isNearerAbove = (exact & 3) + (below & 1) > 2;
  const goesUp = least <= 4 * below === 4 * below + 4 <= most ? isNearerAbove : least > 4 * below;
  return putDecimal(at, below + (goesUp as u64), tens);
}

function move(from: usize, end: usize, by: u32): void {
  for (let at = end; at > from; at--) store<u8>(at - 1 + by, load<u8>(at - 1));
}

function putZeros(from: usize, to: usize): void {
  for (let at = from; at < to; at++) store<u8>(at, 48);
}

/** Spells `digits` times 10^`tens`. */
function putDecimal(at: usize, digits: u64, tens: i32): usize {
  let end = putLong(at, digits);
  const point = ((end - at) as i32) + tens;
  while (load<u8>(end - 1) === 48) end--;
  const length = (end - at) as i32;
  if (point >= length && point <= 21) {
    putZeros(end, at + point);
    return at + point;
  }
  if (point > -6 && point <= 0) {
    move(at, end, 2 - point);
    putZeros(at, at + 2 - point);
    store<u8>(at + 1, 46);
    return end + 2 - point;
  }
  const isPlain = point > 0 && point <= 21;
  const before = at + (isPlain ? point : 1);
  if (before < end) {
    move(before, end++, 1);
    store<u8>(before, 46);
  }
  if (isPlain) return end;
  store<u8>(end, 101);
  store<u8>(end + 1, point > 0 ? 43 : 45);
  return putShort(end + 2, abs(point - 1));
}
