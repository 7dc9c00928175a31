// AssemblyScript: rows of 32-bit floats, each `width` bytes, a multiple of 64. See functions/algorithms/embed/rows.ts.

function plusProduct(total: v128, a: v128, b: v128): v128 {
  return f32x4.add(total, f32x4.mul(a, b));
}

export function dot(a: usize, b: usize, width: usize): f32 {
  let even = f32x4.splat(0);
  let odd = f32x4.splat(0);
  for (let at: usize = 0; at < width; at += 32) {
    even = plusProduct(even, v128.load(a + at), v128.load(b + at));
    odd = plusProduct(odd, v128.load(a + at, 16), v128.load(b + at, 16));
  }
  const all = f32x4.add(even, odd);
  return (
    f32x4.extract_lane(all, 0) + f32x4.extract_lane(all, 1) + f32x4.extract_lane(all, 2) + f32x4.extract_lane(all, 3)
  );
}

/** target = kept × target + taken × source */
export function blend(target: usize, kept: f32, source: usize, taken: f32, width: usize): void {
  const a = f32x4.splat(kept);
  const b = f32x4.splat(taken);
  for (let at: usize = 0; at < width; at += 16) {
    v128.store(target + at, plusProduct(f32x4.mul(a, v128.load(target + at)), b, v128.load(source + at)));
  }
}

/**
 * Adds `count` rows to the target, in order. Row i is number `picks[i]` from `rows`, times `factors[i]`, or times 1 if
 * `factors` is 0.
 */
export function addPicked(target: usize, rows: usize, picks: usize, factors: usize, count: usize, width: usize): void {
  for (let at: usize = 0; at < width; at += 64) {
    let a = v128.load(target + at);
    let b = v128.load(target + at, 16);
    let c = v128.load(target + at, 32);
    let d = v128.load(target + at, 48);
    for (let i: usize = 0; i < count << 2; i += 4) {
      const row = rows + load<u32>(picks + i) * width + at;
      const factor = f32x4.splat(factors ? load<f32>(factors + i) : 1);
      a = plusProduct(a, factor, v128.load(row));
      b = plusProduct(b, factor, v128.load(row, 16));
      c = plusProduct(c, factor, v128.load(row, 32));
      d = plusProduct(d, factor, v128.load(row, 48));
    }
    v128.store(target + at, a);
    v128.store(target + at, b, 16);
    v128.store(target + at, c, 32);
    v128.store(target + at, d, 48);
  }
}

/** Adds to 64 bytes of the target the same part of `count` consecutive rows, times factors that are `stride` apart. */
function addStrip(target: usize, rows: usize, factors: usize, stride: usize, count: usize, width: usize): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (let row = rows, at = factors; at < factors + count * stride; row += width, at += stride) {
    const factor = v128.load32_splat(at);
    a = plusProduct(a, factor, v128.load(row));
    b = plusProduct(b, factor, v128.load(row, 16));
    c = plusProduct(c, factor, v128.load(row, 32));
    d = plusProduct(d, factor, v128.load(row, 48));
  }
  v128.store(target, f32x4.add(a, v128.load(target)));
  v128.store(target, f32x4.add(b, v128.load(target, 16)), 16);
  v128.store(target, f32x4.add(c, v128.load(target, 32)), 32);
  v128.store(target, f32x4.add(d, v128.load(target, 48)), 48);
}

/** Adds the products of the rows' columns to `gram`, on and below its diagonal. */
export function addGram(gram: usize, rows: usize, count: usize, width: usize): void {
  for (let column: usize = 0; column < width; column += 4) {
    for (let at: usize = 0; at <= column; at += 64) {
      addStrip(gram + (column >> 2) * width + at, rows + at, rows + column, width, count, width);
    }
  }
}

/** Replaces a row by its product with an upper triangular matrix. `spare` is a row to work in. */
export function transform(row: usize, matrix: usize, spare: usize, width: usize): void {
  memory.fill(spare, 0, width);
  for (let at: usize = 0; at < width; at += 64) addStrip(spare + at, matrix + at, row, 4, (at + 64) >> 2, width);
  memory.copy(row, spare, width);
}
