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
  const declared = collector.declared.view();
  const texts = collector.textIds;

  // Integers index a table directly while they are dense enough. Sparse ones are first replaced by their ranks.
  const dense = kept.largestInteger < Math.min(4 * (ends.length + declared.length) + 1024, task.memory / 24);
  const sparse = dense ? undefined : rankIntegers(task, collector.heldBytes, [ends, declared]);
  const integers = sparse?.length ?? kept.largestInteger + 1;
  task.reserve(collector.heldBytes + 4 * (integers + texts.count));

  // Code c has entry c + texts.count, so negative codes fit too.
  const shift = texts.count;
  const { codes, counts } = Arena.borrow(4 * (shift + integers + CHUNK_CODES), (arena) => {
    const kernels = arena.kernels(rowKernels);
    const table = arena.zeroed(Int32Array, shift + integers);
    const window = arena.blank(Int32Array, CHUNK_CODES);
    const origin = table.byteOffset + 4 * shift;
    eachChunk(ends, window, (length) => kernels.count(window.byteOffset, length, origin));
    for (let i = 0; i < declared.length; i++) table[declared[i] + shift] |= 1;
    const present = countPresent(table);
    task.reserve(collector.heldBytes + table.byteLength + 24 * present + 16 * texts.count + texts.offsets[texts.count]);
    const listed = listCodes(table, present, orderTexts(texts.bytes, texts.offsets, texts.count), sparse);
    eachChunk(ends, window, (length, start) => {
      kernels.replace(window.byteOffset, length, origin);
      ends.set(window.subarray(0, length), start);
    });
    return listed;
  });

  const { offsets, bytes } = texts;
  const ids = texts.count > 0 ? pickIds({ codes, offsets, bytes }, sequence(0, codes.length)) : { ...idsOf([]), codes };
  const weights = narrowedRows(collector.weights.subarray(0, collector.weighted ? kept.rows : 0));
  return { ids: { ...ids, counts }, edges: { ends, weights } };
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

/**
 * Lists the codes that are present, in the order of their ids. An entry of the table comes in as twice the rows that
 * name its code, plus 1 if that was declared, and goes out as the code's position.
 */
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
