/** Sends rows to the shards that own their keys. */
import type { NumberArray } from '../engine/bundle.ts';
import type { Bundle, Task } from '../engine/contract.ts';
import { arrayLike, concatenate, offsetsOf } from '../graph/arrays.ts';
import { byOwner, type Cuts, Owners, shardCount } from '../graph/cuts.ts';

/** Arrays of one length. An array of several times that length has as many values for each row, side by side. */
export type Columns<C> = { readonly [Name in keyof C]: NumberArray };

export type Rows<C> = C & { readonly keys: Int32Array };

export type Sender = Pick<Task, 'send'>;

/** A message as it arrives. */
export interface Letter {
  readonly channel?: string;
  readonly sender: number;
}

/** One kind of message. Several kinds may share a superstep's mail. */
export interface Channel<C> {
  /** Each row goes to the shard whose range holds its key. Rows keep their order. */
  scatter(from: Sender, cuts: Cuts, rows: Rows<C>): void;
  send(from: Sender, to: number, rows: Rows<C>): void;
  /** For a task that reads several kinds in one pass over its inbox. */
  carries(letter: Letter): letter is Rows<C> & Letter;
  /** This channel's messages among those given, by sender. */
  pick(mail: readonly Letter[]): (Rows<C> & Letter)[];
  /** This channel's messages in the task's inbox, one at a time. */
  receive(task: Pick<Task, 'inbox'>): AsyncIterable<Rows<C> & Letter>;
}

export function defineChannel<C extends Columns<C> = object>(channel: string): Channel<C> {
  const isOurs = (letter: Letter): letter is Rows<C> & Letter => letter.channel === channel;
  const send = (from: Sender, to: number, rows: Bundle): void => from.send(to, { ...rows, channel });
  return {
    send,
    carries: isOurs,
    scatter(from, cuts, rows): void {
      for (const [owner, theirs] of splitByOwner(cuts, rows)) send(from, owner, theirs);
    },
    pick: (mail) => mail.filter(isOurs),
    async *receive(task): AsyncGenerator<Rows<C> & Letter> {
      for await (const letter of task.inbox<Letter>()) if (isOurs(letter)) yield letter;
    },
  };
}

function mapColumns<C>(rows: Rows<C>, change: (column: NumberArray, width: number) => NumberArray): Rows<C> {
  const columns = Object.entries<unknown>(rows).filter((entry): entry is [string, NumberArray] =>
    ArrayBuffer.isView(entry[1]),
  );
  const widthOf = (column: NumberArray): number => (rows.keys.length > 0 ? column.length / rows.keys.length : 0);
  return Object.fromEntries(columns.map(([name, column]) => [name, change(column, widthOf(column))])) as Rows<C>;
}

/** The rows of several messages, end to end. Undefined if there are none. */
export function joinRows<C>(parts: readonly Rows<C>[]): Rows<C> | undefined {
  if (parts.length <= 1) return parts[0];
  const names = Object.keys(mapColumns(parts[0], (column) => column)) as (keyof Rows<C>)[];
  const joined = (columns: NumberArray[]): NumberArray => concatenate(columns, columns[0]);
  return Object.fromEntries(
    names.map((name) => [name, joined(parts.map((rows) => rows[name] as NumberArray))]),
  ) as Rows<C>;
}

function isSorted(keys: Int32Array): boolean {
  for (let i = 1; i < keys.length; i++) if (keys[i] < keys[i - 1]) return false;
  return true;
}

/** Sorted rows are cut where they lie. Others are first copied into the order of their owners. */
export function* splitByOwner<C>(cuts: Cuts, rows: Rows<C>): Generator<[owner: number, rows: Rows<C>]> {
  const slice = (all: Rows<C>, start: number, end: number): Rows<C> =>
    mapColumns(all, (column, width) => column.subarray(start * width, end * width));
  const { keys } = rows;
  if (isSorted(keys)) {
    for (const [owner, start, end] of byOwner(cuts, keys)) yield [owner, slice(rows, start, end)];
    return;
  }
  const owners = new Owners(cuts);
  const targets = new Int32Array(keys.length);
  const counts = new Int32Array(shardCount(cuts));
  for (let i = 0; i < keys.length; i++) {
    targets[i] = owners.of(keys[i]);
    counts[targets[i]]++;
  }
  const offsets = offsetsOf(counts);
  const next = offsets.slice();
  for (let i = 0; i < keys.length; i++) targets[i] = next[targets[i]]++;
  const grouped = mapColumns(rows, (column, width) => {
    const moved = arrayLike(column, column.length);
    for (let i = 0, at = 0; i < targets.length; i++) {
      for (let to = targets[i] * width, end = to + width; to < end; to++) moved[to] = column[at++];
    }
    return moved;
  });
  for (const [owner, count] of counts.entries()) {
    if (count > 0) yield [owner, slice(grouped, offsets[owner], offsets[owner + 1])];
  }
}
