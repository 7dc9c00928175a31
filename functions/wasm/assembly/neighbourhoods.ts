// AssemblyScript, for a Team too: fills the bit matrices of a batch. See functions/graph/row-builder.ts.

/** A batch and the lists in hand, as `RowBuilder` lays them out. All but the marks are 32-bit integers. */
@unmanaged
class Rows {
  offsets: usize;
  neighbours: usize;
  starts: usize;
  bits: usize;
  holderOffsets: usize;
  holders: usize;
  heldAt: usize;
  owners: usize;
  listOffsets: usize;
  lists: usize;
  /** A byte for each of the `vertices`, for each thread. */
  marks: usize;
  vertices: i32;
}

function at(array: usize, i: i32): i32 {
  return load<i32>(array + (i << 2));
}

export function mark(rows: Rows, thread: i32, list: i32, value: i32): void {
  const marks = rows.marks + thread * rows.vertices;
  const lists = rows.lists;
  for (let arc = at(rows.listOffsets, list), end = at(rows.listOffsets, list + 1); arc < end; arc++) {
    store<u8>(marks + at(lists, arc), value);
  }
}

/** In the row at `word`, sets the bits of the root's marked neighbours, from position `first` on. */
export function writeRow(rows: Rows, thread: i32, root: i32, word: i32, first: i32): void {
  const marks = rows.marks + thread * rows.vertices;
  const list = rows.neighbours + (at(rows.offsets, root) << 2);
  const size = at(rows.offsets, root + 1) - at(rows.offsets, root);
  const row = rows.bits + (word << 2);
  for (let i = first; i < size; ) {
    const target = row + ((i >> 5) << 2);
    let value = 0;
    for (const end = min(size, (i | 31) + 1); i < end; i++) value |= i32(load<u8>(marks + at(list, i))) << i;
    store<i32>(target, value);
  }
}

/** For a chunk of the lists in hand, writes the row of each one's owner in every neighbourhood that holds it. */
export function writeInnerRows(chunk: i32, thread: i32, rows: Rows, count: i32, chunkSize: i32): void {
  const offsets = rows.offsets;
  for (let list = chunk * chunkSize, last = min(count, list + chunkSize); list < last; list++) {
    const owner = at(rows.owners, list);
    mark(rows, thread, list, 1);
    for (let i = at(rows.holderOffsets, owner), end = at(rows.holderOffsets, owner + 1); i < end; i++) {
      const root = at(rows.holders, i);
      const row = at(rows.heldAt, i) - at(offsets, root);
      const words = (at(offsets, root + 1) - at(offsets, root) + 31) >> 5;
      writeRow(rows, thread, root, at(rows.starts, root) + row * words, row + 1);
    }
    mark(rows, thread, list, 0);
  }
}
