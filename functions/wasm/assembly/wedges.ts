// AssemblyScript, for a Team too: indexes and closes wedges. See functions/algorithms/triangles/counter.ts.
// Arrays hold 32-bit integers, but counts are doubles. A cell is as in close.ts there.

/** A task's wedges, and the batch of middles in hand, as `Counter` lays them out. */
@unmanaged
class Wedges {
  offsets: usize;
  neighbours: usize;
  fanOffsets: usize;
  middles: usize;
  closerOffsets: usize;
  closers: usize;
  /** The batch's middles: first those of one group of fans, then the others. */
  order: usize;
  /** A row of `vertices` for each thread. */
  cells: usize;
  counts: usize;
  vertices: i32;
  /** Like the cells: where each thread's part of the lists puts its next fan of each middle. */
  places: usize;
  /** Where fan 0 would be. Only one window of the fans is there at a time. */
  fans: usize;
}

/** With fewer fans than 2^this, marking a middle again would cost more than the cache saves. */
const GROUP_BITS = 5;

function at(array: usize, i: i32): i32 {
  return load<i32>(array + (i << 2));
}

function put(array: usize, i: i32, value: i32): void {
  store<i32>(array + (i << 2), value);
}

function credit(counts: usize, vertex: i32, triangles: f64): void {
  store<f64>(counts + (vertex << 3), load<f64>(counts + (vertex << 3)) + triangles);
}

/**
 * Goes through one stretch of a part's lists, which starts at `cuts[part * stretches + stretch]`. Each fan whose middle is
 * from `first` up to `limit` advances the part's place for that middle, and may be stored there.
 */
export function placeFans(
  part: i32,
  _thread: i32,
  wedges: Wedges,
  cuts: usize,
  stretches: i32,
  stretch: i32,
  first: i32,
  limit: i32,
  stores: bool,
): void {
  const offsets = wedges.offsets;
  const neighbours = wedges.neighbours;
  const fans = wedges.fans;
  const places = wedges.places + ((part * wedges.vertices) << 2);
  const cut = part * stretches + stretch;
  for (let list = at(cuts, cut), end = at(cuts, cut + 1); list < end; list++) {
    for (let arc = at(offsets, list), last = at(offsets, list + 1) - 1; arc < last; arc++) {
      const middle = at(neighbours, arc);
      if (middle < first) continue;
      if (middle >= limit) break;
      const fan = at(places, middle);
      put(places, middle, fan + 1);
      if (stores) store<u64>(fans + (fan << 3), u64(list) | (u64(arc + 1) << 32));
    }
  }
}

/** Turns the parts' numbers of fans into their first places, fills `fanOffsets`, and says how many fans there are. */
export function allotFans(wedges: Wedges, parts: i32): i32 {
  const vertices = wedges.vertices;
  let total = 0;
  for (let middle = 0; middle < vertices; middle++) {
    put(wedges.fanOffsets, middle, total);
    for (let part = 0, places = wedges.places; part < parts; part++, places += vertices << 2) {
      const fans = at(places, middle);
      put(places, middle, total);
      total += fans;
    }
  }
  put(wedges.fanOffsets, vertices, total);
  return total;
}

/** Fills `order` for a batch of that many middles, and says how many of them have one group. */
export function orderMiddles(wedges: Wedges, count: i32): i32 {
  let few = 0;
  for (let i = 0, back = count; i < count; i++) {
    const middle = at(wedges.middles, i);
    const fans = at(wedges.fanOffsets, middle + 1) - at(wedges.fanOffsets, middle);
    put(wedges.order, fans <= 1 << GROUP_BITS ? few++ : --back, i);
  }
  return few;
}

/** The first of the fans `from` up to `to` that begins a group whose highs start at `arc` or later, or else `to`. */
function groupAt(fans: usize, from: i32, to: i32, arc: u32): i32 {
  let low = 0;
  for (let size = ((to - from - 1) >> GROUP_BITS) + 1; size > 0; ) {
    const half = size >>> 1;
    const start = load<u32>(fans + ((from + ((low + half) << GROUP_BITS)) << 3), 4);
    low += select<i32>(size - half, 0, start < arc);
    size = half;
  }
  return min(to, from + (low << GROUP_BITS));
}

/** Counts a wedge in its high's cell, and gives the mark. */
function knock(cells: usize, high: u32): i32 {
  const cell = load<i32>(cells + (high << 2));
  store<i32>(cells + (high << 2), cell + 2);
  return cell & 1;
}

/** Closes fans `from` up to `to`, credits their centres, and returns the triangles found. */
function closeFans(wedges: Wedges, from: i32, to: i32, cells: usize, counts: usize): f64 {
  const offsets = wedges.offsets;
  const neighbours = wedges.neighbours;
  let triangles: f64 = 0;
  for (let fan = wedges.fans + (from << 3), last = wedges.fans + (to << 3); fan < last; fan += 8) {
    const centre = load<i32>(fan);
    const end = neighbours + (at(offsets, centre + 1) << 2);
    let high = neighbours + (load<i32>(fan, 4) << 2);
    let closed = 0;
    for (; high + 16 <= end; high += 16) {
      closed += inline.always(knock(cells, load<u32>(high))) + inline.always(knock(cells, load<u32>(high, 4)));
      closed += inline.always(knock(cells, load<u32>(high, 8))) + inline.always(knock(cells, load<u32>(high, 12)));
    }
    for (; high < end; high += 4) closed += inline.always(knock(cells, load<u32>(high)));
    credit(counts, centre, closed);
    triangles += closed;
  }
  return triangles;
}

/** For one slice of the middles `first` up to `last` of `order`, closes the groups of fans that start in a tile of arcs. */
export function close(
  slice: i32,
  thread: i32,
  wedges: Wedges,
  first: i32,
  last: i32,
  slices: i32,
  tileFrom: i32,
  tileTo: i32,
): void {
  const closers = wedges.closers;
  const cells = wedges.cells + ((thread * wedges.vertices) << 2);
  const counts = wedges.counts + ((thread * wedges.vertices) << 3);
  const sliceEnd = first + ((last - first) * (slice + 1)) / slices;
  for (let place = first + ((last - first) * slice) / slices; place < sliceEnd; place++) {
    const i = at(wedges.order, place);
    const middle = at(wedges.middles, i);
    const fansEnd = at(wedges.fanOffsets, middle + 1);
    const from = groupAt(wedges.fans, at(wedges.fanOffsets, middle), fansEnd, tileFrom);
    if (from === fansEnd) continue;
    const to = groupAt(wedges.fans, from, fansEnd, tileTo);
    if (from === to) continue;
    const start = at(wedges.closerOffsets, i);
    const end = at(wedges.closerOffsets, i + 1);
    for (let arc = start; arc < end; arc++) put(cells, at(closers, arc), 1);
    credit(counts, middle, closeFans(wedges, from, to, cells, counts));
    for (let arc = start; arc < end; arc++) {
      const high = at(closers, arc);
      credit(counts, high, at(cells, high) >>> 1);
      put(cells, high, 0);
    }
  }
}
