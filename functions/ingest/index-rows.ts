/** Turns a piece's codes into positions in its own sorted list of distinct ids. */
import type { Task } from '../engine/contract.ts';
import { IntList, orderOf, pick, sequence } from '../graph/arrays.ts';
import { pickIds } from '../graph/ids.ts';
import { narrowed } from '../graph/weights.ts';
import type { PieceEdges, PieceIds } from './pieces.ts';
import type { RowCollector } from './row-collector.ts';
import { orderTexts } from './sort-texts.ts';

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

  // Code c has place c + texts.count, so negative codes fit too.
  const shift = texts.count;
  const table = new Int32Array(shift + integers);
  const present = countCodes(table, shift, ends, declared);
  task.reserve(collector.heldBytes + table.byteLength + 24 * present + 16 * texts.count + texts.bytes.length);

  const codes = new Int32Array(present);
  const counts = new Int32Array(present);
  let position = 0;
  const place = (code: number): void => {
    if (table[code + shift] === 0) return;
    codes[position] = sparse && code >= 0 ? sparse[code] : code;
    counts[position] = table[code + shift] >>> 1;
    table[code + shift] = position++;
  };
  for (let integer = 0; integer < integers; integer++) place(integer);
  for (const text of orderTexts(texts.bytes, texts.offsets, texts.count)) place(~text);
  replaceCodes(ends, table, shift);

  const ids = pickIds({ codes, offsets: texts.offsets, bytes: texts.bytes }, sequence(0, present));
  const weights = narrowed(collector.weights.subarray(0, collector.weighted ? kept.rows : 0));
  return { ids: { ...ids, counts }, edges: { ends, weights } };
}

/** Closes up the rows. A self-loop's vertex stays, as a declared one. */
function dropSelfLoops(collector: RowCollector): { rows: number; largestInteger: number } {
  const { ends, weights, weighted, declared } = collector;
  let rows = 0;
  let integer = -1;
  for (let row = 0, count = collector.rows; row < count; row++) {
    const source = ends[2 * row];
    const target = ends[2 * row + 1];
    if (source > integer) integer = source;
    if (target > integer) integer = target;
    if (source === target) {
      declared.push(source);
      continue;
    }
    if (weighted) weights[rows] = weights[row];
    ends[2 * rows] = source;
    ends[2 * rows++ + 1] = target;
  }
  for (let i = 0; i < declared.length; i++) integer = Math.max(integer, declared.values[i]);
  return { rows, largestInteger: integer };
}

/** Adds 2 for each row that names an id, and sets the low bit of a declared one. Returns how many ids are present. */
function countCodes(table: Int32Array, shift: number, ends: Int32Array, declared: Int32Array): number {
  for (let i = 0; i < ends.length; i++) table[ends[i] + shift] += 2;
  for (let i = 0; i < declared.length; i++) table[declared[i] + shift] |= 1;
  let present = 0;
  for (let i = 0; i < table.length; i++) present += table[i] !== 0 ? 1 : 0;
  return present;
}

function replaceCodes(codes: Int32Array, table: Int32Array, shift: number): void {
  for (let i = 0; i < codes.length; i++) codes[i] = table[codes[i] + shift];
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
