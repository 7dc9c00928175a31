// AssemblyScript: packs 32-bit integers in frames of eight. See functions/engine/packing.ts for the format.

const PLAIN: u32 = 0;
const GAPS: u32 = 1;
const SIGNED_GAPS: u32 = 2;
const REPEATS: u32 = 3;
const MOST_REPEATS: u32 = 63;

function bitsOf(a: v128, b: v128): u32 {
  const both = v128.or(a, b);
  const all = i64x2.extract_lane(both, 0) | i64x2.extract_lane(both, 1);
  return 32 - clz<u32>(<u32>all | <u32>(all >>> 32));
}

function zigzag(gaps: v128): v128 {
  return v128.xor(i32x4.shl(gaps, 1), i32x4.shr_s(gaps, 31));
}

/** Two lanes of `width` bits each, side by side, in each half. */
function paired(values: v128, width: u32): v128 {
  return v128.or(v128.and(values, i64x2.splat(0xffffffff)), i64x2.shl(i64x2.shr_u(values, 32), width));
}

/** Writes two pairs from a bit offset, and up to 16 bytes past them. Bits below the offset are kept. */
function putFour(target: usize, offset: u32, pairs: v128, width: u32, below: u64): u64 {
  const first = <u64>i64x2.extract_lane(pairs, 0);
  const second = <u64>i64x2.extract_lane(pairs, 1);
  // A shift by 64 is no shift, so the wide ones are made in two.
  const low = first | ((second << width) << width);
  const high = (second >> (32 - width)) >> (32 - width);
  store<u64>(target, below | (low << offset));
  store<u64>(target, (high << offset) | ((low >> 32) >> (32 - offset)), 8);
  // The half byte that the next four begin in, if the width is odd.
  const end = 4 * width;
  const last = end > 64 ? high >> (end - 68) : low >> (end - 4);
  return width & 1 ? last & 15 : 0;
}

/** The value before the first is at `values - 4`. Returns the bytes written, and may touch 32 more. */
export function pack(values: usize, frames: u32, target: usize): usize {
  let out = target;
  let repeats: u32 = 0;
  for (let at = values, end = values + (frames << 5); at < end; at += 32) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const gapsA = i32x4.sub(a, v128.load(at - 4));
    const gapsB = i32x4.sub(b, v128.load(at, 12));
    const gapBits = bitsOf(gapsA, gapsB);
    if (gapBits === 0) {
      if (repeats === 0 || repeats === MOST_REPEATS) {
        repeats = 0;
        out++;
      }
      store<u8>(out - 1, (REPEATS << 6) | ++repeats);
      continue;
    }
    repeats = 0;
    const signedA = zigzag(gapsA);
    const signedB = zigzag(gapsB);
    // The narrowest of the three, with its mode in the low bits.
    const best = min(
      min((bitsOf(a, b) << 2) | PLAIN, (gapBits << 2) | GAPS),
      (bitsOf(signedA, signedB) << 2) | SIGNED_GAPS,
    );
    const width = best >> 2;
    const isGaps = i32x4.splat(-(best & 1));
    const isSigned = i32x4.splat(-((best >> 1) & 1));
    store<u8>(out++, ((best & 3) << 6) | width);
    const first = v128.bitselect(signedA, v128.bitselect(gapsA, a, isGaps), isSigned);
    const second = v128.bitselect(signedB, v128.bitselect(gapsB, b, isGaps), isSigned);
    const below = putFour(out, 0, paired(first, width), width, 0);
    putFour(out + (width >> 1), (width & 1) << 2, paired(second, width), width, below);
    out += width;
  }
  return out - target;
}

function valueAt(frame: usize, bit: u32, mask: u64): u32 {
  return <u32>((load<u64>(frame + (bit >> 3)) >> (bit & 7)) & mask);
}

function fourAt(frame: usize, bit: u32, width: u32, mask: u64): v128 {
  const one = i32x4.replace_lane(i32x4.splat(valueAt(frame, bit, mask)), 1, valueAt(frame, bit + width, mask));
  const two = i32x4.replace_lane(one, 2, valueAt(frame, bit + 2 * width, mask));
  return i32x4.replace_lane(two, 3, valueAt(frame, bit + 3 * width, mask));
}

/** Four values from their codes. `before` has the value before them in every lane. No branch depends on the mode. */
function decoded(codes: v128, before: v128, signed: u32, isPlain: v128): v128 {
  const zero = i32x4.splat(0);
  const gaps = v128.xor(i32x4.shr_u(codes, signed), i32x4.neg(v128.and(codes, i32x4.splat(signed))));
  const pairs = i32x4.add(gaps, i32x4.shuffle(zero, gaps, 3, 4, 5, 6));
  const sums = i32x4.add(pairs, i32x4.shuffle(zero, pairs, 2, 3, 4, 5));
  return v128.bitselect(codes, i32x4.add(sums, before), isPlain);
}

/** The inverse of `pack`, from a value of 0 before the first. It may read 8 bytes past the end. */
export function unpack(source: usize, frames: u32, values: usize): void {
  let from = source;
  let before = i32x4.splat(0);
  for (let at = values, end = values + (frames << 5); at < end; ) {
    const header = <u32>load<u8>(from++);
    const mode = header >> 6;
    const width = header & 63;
    if (mode === REPEATS) {
      for (const stop = min(end, at + (max(width, 1) << 5)); at < stop; at += 16) v128.store(at, before);
      continue;
    }
    const mask = ((<u64>1) << width) - 1;
    const isPlain = i32x4.splat(-i32(mode === PLAIN));
    const a = decoded(fourAt(from, 0, width, mask), before, mode >> 1, isPlain);
    const b = decoded(fourAt(from, 4 * width, width, mask), i32x4.shuffle(a, a, 3, 3, 3, 3), mode >> 1, isPlain);
    v128.store(at, a);
    v128.store(at, b, 16);
    before = i32x4.shuffle(b, b, 3, 3, 3, 3);
    from += width;
    at += 32;
  }
}
