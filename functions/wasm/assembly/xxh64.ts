// AssemblyScript: the XXH64 hash with seed 0. See functions/ingest/read/bytes/xxh64.ts.
// biome-ignore-all lint/correctness/noPrecisionLoss: AssemblyScript's u64 holds these exactly.

const P1: u64 = 0x9e3779b185ebca87;
const P2: u64 = 0xc2b2ae3d27d4eb4f;
const P3: u64 = 0x165667b19e3779f9;
const P4: u64 = 0x85ebca77c2b2ae63;
const P5: u64 = 0x27d4eb2f165667c5;

function round(lane: u64, input: u64): u64 {
  return rotl<u64>(lane + input * P2, 31) * P1;
}

export function begin(lanes: usize): void {
  store<u64>(lanes, P1 + P2);
  store<u64>(lanes + 8, P2);
  store<u64>(lanes + 16, 0);
  store<u64>(lanes + 24, 0 - P1);
}

/** `length` is a multiple of 32. */
export function stripes(lanes: usize, bytes: usize, length: usize): void {
  for (let at: usize = 0; at < length; at += 8) {
    const lane = lanes + (at & 31);
    store<u64>(lane, round(load<u64>(lane), load<u64>(bytes + at)));
  }
}

/** The low 32 bits, given the last `length` bytes, which fill no stripe. */
export function finish(lanes: usize, bytes: usize, length: usize, total: f64): u32 {
  let hash = P5;
  if (total >= 32) {
    hash = rotl<u64>(load<u64>(lanes), 1) + rotl<u64>(load<u64>(lanes + 8), 7);
    hash += rotl<u64>(load<u64>(lanes + 16), 12) + rotl<u64>(load<u64>(lanes + 24), 18);
    for (let lane: usize = 0; lane < 32; lane += 8) hash = (hash ^ round(0, load<u64>(lanes + lane))) * P1 + P4;
  }
  hash += u64(total);
  let at: usize = 0;
  for (; at + 8 <= length; at += 8) hash = rotl<u64>(hash ^ round(0, load<u64>(bytes + at)), 27) * P1 + P4;
  for (; at + 4 <= length; at += 4) hash = rotl<u64>(hash ^ (u64(load<u32>(bytes + at)) * P1), 23) * P2 + P3;
  for (; at < length; at++) hash = rotl<u64>(hash ^ (u64(load<u8>(bytes + at)) * P5), 11) * P1;
  hash = (hash ^ (hash >> 33)) * P2;
  hash = (hash ^ (hash >> 29)) * P3;
  return u32(hash ^ (hash >> 32));
}
