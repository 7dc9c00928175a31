// AssemblyScript, for a Team too: one iteration of PageRank. See functions/algorithms/pagerank/power-step.ts.

function shareOf<T>(shares: usize, arc: usize): f64 {
  return <f64>load<T>(shares + (load<u32>(arc) << (<u32>alignof<T>())));
}

/** Four sums at once keep the loads overlapping. */
function sumList<T>(start: usize, end: usize, shares: usize): f64 {
  let a: f64 = 0;
  let b: f64 = 0;
  let c: f64 = 0;
  let d: f64 = 0;
  let arc = start;
  for (; arc + 16 <= end; arc += 16) {
    a += shareOf<T>(shares, arc);
    b += shareOf<T>(shares, arc + 4);
    c += shareOf<T>(shares, arc + 8);
    d += shareOf<T>(shares, arc + 12);
  }
  for (; arc < end; arc += 4) a += shareOf<T>(shares, arc);
  return a + b + (c + d);
}

function sumWeighted<W>(start: usize, end: usize, shares: usize, weights: usize): f64 {
  let sum: f64 = 0;
  for (let arc = start, weight = weights; arc < end; arc += 4, weight += sizeof<W>()) {
    sum += <f64>load<W>(weight) * shareOf<f64>(shares, arc);
  }
  return sum;
}

/** What rounding takes from all shares is below 2^-23, so in multiples of 2^-75 it adds up exactly, in any order. */
const GRAINS: f64 = <f64>((<u64>1) << 50) * <f64>(1 << 25);
/** Ranks sum to about 1, so in multiples of 2^-50 some of them add up exactly too. */
const LUMPS: f64 = <f64>((<u64>1) << 50);
/** A boost may exceed the tolerance this many times. So may the error of plain iterations, at the usual damping. */
const BOOST_SLACK: f64 = 5;

/** Sets a vertex's share, and returns in grains the rank that rounding kept out of it. */
function divide(v: usize, rank: f64, out: f64, isSingle: bool, shares: usize): f64 {
  const share = isSingle ? <f64>(<f32>(rank / out)) : rank / out;
  if (isSingle) store<f32>(shares + (v << 2), <f32>share);
  else store<f64>(shares + (v << 3), share);
  return trunc((rank - share * out) * GRAINS);
}

/**
 * Moves on the ranks of the vertices from `starts[chunk]` up to `starts[chunk + 1]`, and writes their next shares. The
 * chunk's three `figures` are the greatest relative change, and in two parts the rank that no share carries, for want
 * of a way out or by rounding. `older`, `weights` and `jumps` may be 0.
 * With a `boost` of 0 the ranks stay, and only the shares are set.
 */
export function advance(
  chunk: u32,
  _thread: u32,
  starts: usize,
  offsets: usize,
  neighbours: usize,
  weights: usize,
  weightBytes: u32,
  shares: usize,
  nextShares: usize,
  isSingle: bool,
  ranks: usize,
  older: usize,
  outflow: usize,
  jumps: usize,
  figures: usize,
  damping: f64,
  base: f64,
  least: f64,
  boost: f64,
): void {
  let change: f64 = 0;
  let grains: f64 = 0;
  let lumps: f64 = 0;
  for (let v = load<u32>(starts + (chunk << 2)), last = load<u32>(starts + (chunk << 2), 4); v < last; v++) {
    const before = load<f64>(ranks + (v << 3));
    let rank = before;
    if (boost > 0) {
      const first = load<u32>(offsets + (v << 2));
      const start = neighbours + (first << 2);
      const end = neighbours + (load<u32>(offsets + (v << 2), 4) << 2);
      let inflow: f64;
      if (weightBytes === 0) inflow = isSingle ? sumList<f32>(start, end, shares) : sumList<f64>(start, end, shares);
      else if (weightBytes === 1) inflow = sumWeighted<u8>(start, end, shares, weights + first);
      else if (weightBytes === 4) inflow = sumWeighted<f32>(start, end, shares, weights + (first << 2));
      else inflow = sumWeighted<f64>(start, end, shares, weights + (first << 3));
      rank = (!jumps || load<u8>(jumps + v) ? base : 0) + damping * inflow;
      const scale = rank > least ? rank : least;
      let difference = abs(rank - before);
      if (older) {
        const oldest = load<f64>(older + (v << 3));
        // Ranks that are right by chance are still boosted, away from where they should be, so that counts too.
        const boosted = ((boost - 1) * abs(rank - oldest)) / BOOST_SLACK;
        if (boosted > difference) difference = boosted;
        rank = boost * rank + (1 - boost) * oldest;
        // Far from where personal ranks start, the recurrence can swing below 0.
        if (jumps && rank < 0) rank = 0;
        store<f64>(older + (v << 3), before);
      }
      if (difference / scale > change) change = difference / scale;
      store<f64>(ranks + (v << 3), rank);
    }
    const out = load<f64>(outflow + (v << 3));
    if (out === 0) {
      const whole = trunc(rank * LUMPS);
      lumps += whole;
      grains += trunc((rank - whole / LUMPS) * GRAINS);
    } else grains += divide(v, rank, out, isSingle, nextShares);
  }
  store<f64>(figures + chunk * 24, change);
  store<f64>(figures + chunk * 24, lumps / LUMPS, 8);
  store<f64>(figures + chunk * 24, grains / GRAINS, 16);
}
