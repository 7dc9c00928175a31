/** Turns a piece's codes into positions in its own sorted list of distinct ids. */
import type { Task } from '../engine/contract.ts';
import { largest } from '../engine/fold.ts';
import { IntList, orderOf, pick, sequence } from '../graph/arrays.ts';
import { type Ids, idsOf, pickIds } from '../graph/ids.ts';
import { narrowedRows, type RowWeights } from '../graph/weights.ts';
import { Arena } from '../wasm/arena.ts';
import type { RowCollector } from './row-collector.ts';
import { CHUNK_CODES, eachChunk, rowKernels } from './row-kernels.ts';
import { orderTexts } from './sort-texts.ts';

/** The piece's distinct ids in order, and how many rows name each. */
export interface PieceIds extends Ids {
  readonly counts: Int32Array;
}

/** Its rows without self-loops, as positions in the piece's ids. */
export interface PieceEdges {
  readonly ends: Int32Array;
  readonly weights: RowWeights;
}

export function indexRows(task: Task, collector: RowCollector): { ids: PieceIds; edges: PieceEdges } {
  const kept = dropSelfLoops(collector);
  const ends = collector.ends.subarray(0, 2 * kept.rows);
  const table = planTable(task, collector, ends, kept.largestInteger);
  const ids = Arena.borrow(4 * (table.length + CHUNK_CODES), (arena) => {
    const kernels = arena.kernels(rowKernels);
    const entries = arena.zeroed(Int32Array, table.length);
    const window = arena.blank(Int32Array, CHUNK_CODES);
    const origin = entries.byteOffset + 4 * table.shift;
    eachChunk(ends, window, (length) => kernels.count(window.byteOffset, length, origin));
    const listed = listIds(task, collector, table, entries);
    eachChunk(ends, window, (length, start) => {
      kernels.replace(window.byteOffset, length, origin);
      ends.set(window.subarray(0, length), start);
    });
    return listed;
  });
  const weights = narrowedRows(collector.weights.subarray(0, collector.weighted ? kept.rows : 0));
  return { ids, edges: { ends, weights } };
}

/** A table with an entry for each code. */
export interface CodeTable {
  readonly length: number;
  /** Code c has entry c + shift, so negative codes fit too. */
  readonly shift: number;
  /** The integers, if their codes have become their ranks. */
  readonly sparse?: Int32Array;
}

/** Integers index a table directly while they are dense enough. Sparse ones are first replaced by their ranks. */
export function planTable(task: Task, collector: RowCollector, ends: Int32Array, largestInteger: number): CodeTable {
  const declared = collector.declared.view();
  const dense = largestInteger < Math.min(4 * (ends.length + declared.length) + 1024, task.memory / 24);
  const sparse = dense ? undefined : rankIntegers(task, collector.heldBytes, [ends, declared]);
  const shift = collector.textIds.count;
  const length = shift + (sparse?.length ?? largestInteger + 1);
  task.reserve(collector.heldBytes + 4 * length);
  return { length, shift, sparse };
}

/** An entry comes in as twice the rows that name its code, and odd if the vertex exists without. It goes out as its id's position. */
export function listIds(task: Task, collector: RowCollector, table: CodeTable, entries: Int32Array): PieceIds {
  const declared = collector.declared.view();
  const { offsets, bytes, count } = collector.textIds;
  for (let i = 0; i < declared.length; i++) entries[declared[i] + table.shift] |= 1;
  const present = countPresent(entries);
  task.reserve(collector.heldBytes + entries.byteLength + 24 * present + 16 * count + offsets[count]);
  const { codes, counts } = listCodes(entries, present, orderTexts(bytes, offsets, count), table.sparse);
  const ids = count > 0 ? pickIds({ codes, offsets, bytes }, sequence(0, present)) : { ...idsOf([]), codes };
  return { ...ids, counts };
}

/** Fills each self-loop's place with the last row. Its vertex stays, as a declared one. */
function dropSelfLoops(collector: RowCollector): { rows: number; largestInteger: number } {
  const { ends, weights, weighted, declared } = collector;
  const loops = new IntList();
  let largestInteger = largest(declared.view());
  Arena.borrow(4 * CHUNK_CODES, (arena) => {
    const { greatest, nextLoop } = arena.kernels(rowKernels);
    const window = arena.blank(Int32Array, CHUNK_CODES);
    eachChunk(ends.subarray(0, 2 * collector.rows), window, (length, start) => {
      largestInteger = Math.max(largestInteger, greatest(window.byteOffset, length));
      const after = (row: number): number => nextLoop(window.byteOffset, row, length / 2);
      for (let row = after(0); row < length / 2; row = after(row + 1)) loops.push(start / 2 + row);
    });
  });
  let { rows } = collector;
  for (const row of loops.view().reverse()) {
    declared.push(ends[2 * row]);
    rows--;
    ends.copyWithin(2 * row, 2 * rows, 2 * rows + 2);
    if (weighted) weights[row] = weights[rows];
  }
  return { rows, largestInteger };
}

function countPresent(table: Int32Array): number {
  let present = 0;
  for (let i = 0; i < table.length; i++) present += (table[i] | -table[i]) >>> 31;
  return present;
}

/** Lists the codes that are present, in the order of their ids. */
function listCodes(
  table: Int32Array,
  present: number,
  texts: Int32Array,
  sparse?: Int32Array,
): Pick<PieceIds, 'codes' | 'counts'> {
  const codes = new Int32Array(present);
  const counts = new Int32Array(present);
  const integers = table.length - texts.length;
  for (let i = 0, position = 0; position < present; i++) {
    const code = i < integers ? i : ~texts[i - integers];
    const entry = table[code + texts.length];
    codes[position] = sparse && code >= 0 ? sparse[code] : code;
    counts[position] = entry >>> 1;
    table[code + texts.length] = position;
    position += (entry | -entry) >>> 31;
  }
  return { codes, counts };
}

/** Replaces each integer code by its rank among them, and returns the integers in order. */
function rankIntegers(task: Task, heldBytes: number, lists: readonly Int32Array[]): Int32Array {
  const seen = new IntList();
  // Pairs of an integer and its position in `seen` + 1.
  let slots: Int32Array = new Int32Array(1 << 10);
  const slotOf = (value: number): number => {
    const mask = slots.length - 2;
    let slot = (Math.imul(value, 0x9e3779b1) >>> Math.clz32(mask)) & mask;
    while (slots[slot + 1] !== 0 && slots[slot] !== value) slot = (slot + 2) & mask;
    return slot;
  };
  const enter = (position: number): void => {
    const slot = slotOf(seen.values[position]);
    slots[slot] = seen.values[position];
    slots[slot + 1] = position + 1;
  };
  for (const codes of lists) {
    for (let i = 0; i < codes.length; i++) {
      if (codes[i] < 0) continue;
      const known = slots[slotOf(codes[i]) + 1];
      if (known !== 0) {
        codes[i] = known - 1;
        continue;
      }
      seen.push(codes[i]);
      codes[i] = seen.length - 1;
      if (seen.length * 3 <= slots.length) {
        enter(seen.length - 1);
        continue;
      }
      task.reserve(heldBytes + 2 * slots.byteLength + 8 * seen.length);
      slots = new Int32Array(2 * slots.length);
      for (let position = 0; position < seen.length; position++) enter(position);
    }
  }
  const order = orderOf(seen.view());
  const rank = slots;
  for (let i = 0; i < order.length; i++) rank[order[i]] = i;
  for (const codes of lists) for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) codes[i] = rank[codes[i]];
  return pick(seen.values, order);
}
