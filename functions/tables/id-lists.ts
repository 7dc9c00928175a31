/** Lists of ids as a join needs them: built cell by cell, dealt by hash, and searched. */
import { grown, IntList, orderByKey } from '../graph/arrays.ts';
import { compareIds, type Ids, parseIntegerId } from '../graph/ids.ts';
import { mix } from '../graph/random.ts';
import type { PartRows } from '../results/part-rows.ts';

export class IdList {
  private readonly codes = new IntList();
  private offsets: Uint32Array = new Uint32Array(16);
  private bytes: Uint8Array = new Uint8Array(16);
  private texts = 0;

  /** Adds a cell of the row in hand. */
  push({ bytes, starts, ends }: PartRows, column: number): void {
    const [start, end] = [starts[column], ends[column]];
    const integer = parseIntegerId(bytes, start, end);
    this.codes.push(integer >= 0 ? integer : ~this.texts);
    if (integer >= 0) return;
    let at = this.offsets[this.texts++];
    this.bytes = grown(this.bytes, at + end - start);
    this.offsets = grown(this.offsets, this.texts + 1);
    for (let i = start; i < end; i++) this.bytes[at++] = bytes[i];
    this.offsets[this.texts] = at;
  }

  view(): Ids {
    const offsets = this.offsets.subarray(0, this.texts + 1);
    return { codes: this.codes.view(), offsets, bytes: this.bytes.subarray(0, offsets[this.texts]) };
  }
}

function hashOf({ codes, offsets, bytes }: Ids, i: number): number {
  const code = codes[i];
  let hash = code < 0 ? 0x811c9dc5 : code;
  if (code < 0) {
    for (let at = offsets[~code]; at < offsets[~code + 1]; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  }
  return mix(hash);
}

/** For each task that some of `owners` name, the positions that do, in order. A negative owner is nobody. */
export function* groupsOf(owners: Int32Array, tasks: number): Generator<[task: number, positions: Int32Array]> {
  const order = orderByKey(
    owners.map((owner) => (owner < 0 ? tasks : owner)),
    tasks + 1,
  );
  for (let start = 0, end = 0; start < order.length && owners[order[start]] >= 0; start = end) {
    while (end < order.length && owners[order[end]] === owners[order[start]]) end++;
    yield [owners[order[start]], order.subarray(start, end)];
  }
}

/** Deals ids among tasks, so that equal ids meet. */
export function byHash(ids: Ids, tasks: number): Generator<[task: number, positions: Int32Array]> {
  // The high bits choose the task, and the low ones the slot of an `IdIndex`.
  const owners = ids.codes.map((_, i) => Math.floor(((hashOf(ids, i) >>> 0) * tasks) / 2 ** 32));
  return groupsOf(owners, tasks);
}

/** Finds where an id first stands in a list. */
export class IdIndex {
  /** Positions, counting from 1. */
  private readonly slots: Int32Array;

  constructor(private readonly ids: Ids) {
    this.slots = new Int32Array(2 ** (32 - Math.clz32(1.5 * ids.codes.length + 1)));
    for (let i = 0; i < ids.codes.length; i++) {
      const slot = this.slotOf(ids, i);
      if (this.slots[slot] === 0) this.slots[slot] = i + 1;
    }
  }

  /** The position of each of the ids, or -1. */
  findAll(ids: Ids): Int32Array {
    const positions = new Int32Array(ids.codes.length);
    for (let i = 0; i < positions.length; i++) positions[i] = this.slots[this.slotOf(ids, i)] - 1;
    return positions;
  }

  private slotOf(ids: Ids, i: number): number {
    const { slots } = this;
    const { codes } = this.ids;
    const code = ids.codes[i];
    let slot = hashOf(ids, i) & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const at = slots[slot] - 1;
      if (code >= 0 ? codes[at] === code : compareIds(this.ids, at, ids, i) === 0) break;
    }
    return slot;
  }
}
