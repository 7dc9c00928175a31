/**
 * The shuffle behind every join. The graph's ids and the table's rows are dealt by a hash of the id, meet, and the rows
 * go on to the owners of their vertices. No task holds more than its share of either.
 */
import { heldBytes } from '../engine/bundle.ts';
import { defineStep, type Outcome, type Run, type Task } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { sum } from '../engine/fold.ts';
import { planTasks } from '../engine/planner.ts';
import { collect } from '../engine/read-ahead.ts';
import { concatenate, grown, pick, sequence } from '../graph/arrays.ts';
import { type Cuts, cutByWork, ownerOf, rangeOf, shardCount } from '../graph/cuts.ts';
import { gatherIds } from '../graph/gather.ts';
import type { Block, Graph } from '../graph/graph.ts';
import { concatenateIds, type Ids, idAt, idsOf, pickIds } from '../graph/ids.ts';
import type { PartRows } from '../results/part-rows.ts';
import { byHash, groupsOf, IdIndex, IdList } from './id-lists.ts';
import { partsFor, readRows } from './rows.ts';
import type { Table } from './table.ts';
import { truthOf } from './truth.ts';

export interface Join {
  readonly table: Table;
  /** The column of ids. */
  readonly key: number;
  /** What travels with each id: a number, a label, or a second vertex. Rows in which it is empty are left out. */
  readonly value?: { readonly column: number; readonly as: 'number' | 'label' | 'vertex' };
  /** Who gets the rows. */
  readonly cuts: Cuts;
  /** A pair goes to the owner of its lower vertex. */
  readonly isUnordered?: boolean;
}

/** Rows at the owner of `vertices`. `numbers` holds their numbers or second vertices, and `texts` their labels. */
export interface Rows {
  readonly vertices: Int32Array;
  readonly numbers: Float64Array;
  readonly texts: Ids;
}

/** Rows that name an id which the graph does not have. */
export interface Unknown {
  readonly rows: number;
  readonly example?: string;
}

/** Each of `numbers` and `texts` has an entry for each id, or is empty. */
interface Keyed extends Omit<Rows, 'vertices'> {
  readonly ids: Ids;
}

/** A bundle has arrays only at its top level. */
interface Packed extends Ids {
  readonly vertices?: Int32Array;
  readonly numbers: Float64Array;
  readonly textCodes: Int32Array;
  readonly textOffsets: Uint32Array;
  readonly textBytes: Uint8Array;
}

interface Dictionary extends Ids {
  readonly vertices: Int32Array;
}

const NO_IDS = idsOf([]);
const NO_NUMBERS = new Float64Array(0);

function pack({ ids, numbers, texts }: Keyed, positions: Int32Array): Packed {
  const some = (list: Ids): Ids => (list.codes.length > 0 ? pickIds(list, positions) : NO_IDS);
  const { codes: textCodes, offsets: textOffsets, bytes: textBytes } = some(texts);
  const picked = numbers.length > 0 ? pick(numbers, positions) : numbers;
  return { ...some(ids), numbers: picked, textCodes, textOffsets, textBytes };
}

const textsOf = (packed: Packed): Ids => ({
  codes: packed.textCodes,
  offsets: packed.textOffsets,
  bytes: packed.textBytes,
});

function dealRows(task: Task, rows: Keyed, tasks: number): number {
  let bytes = 0;
  for (const [to, positions] of byHash(rows.ids, tasks)) {
    const packed = pack(rows, positions);
    bytes += heldBytes(packed);
    task.send(to, packed);
  }
  return bytes;
}

function readKeyed(rows: PartRows, { table, key, value }: Join): Keyed {
  const [ids, texts] = [new IdList(), new IdList()];
  let numbers: Float64Array = NO_NUMBERS;
  let count = 0;
  while (rows.next()) {
    if (rows.isEmpty(key) || (value && rows.isEmpty(value.column))) continue;
    if (table.indicator !== undefined && !truthOf(rows.text(table.indicator))) continue;
    ids.push(rows, key);
    if (value?.as === 'number') {
      numbers = grown(numbers, count + 1);
      numbers[count] = rows.number(value.column);
      if (Number.isNaN(numbers[count++])) {
        const cell = `${table.columns[value.column].name} of "${rows.text(key)}" is "${rows.text(value.column)}"`;
        throw new InputError(`${table.name}: the ${cell}, which is not a number.`);
      }
    } else if (value) {
      texts.push(rows, value.column);
    }
  }
  return { ids: ids.view(), numbers: numbers.subarray(0, count), texts: texts.view() };
}

const deal = defineStep({
  name: 'join.deal',
  async map(task, { graph, ranges, join }: { graph: Graph; ranges: Cuts; join: Join }): Promise<null> {
    const tasks = shardCount(ranges);
    const { from, to } = rangeOf(ranges, task.index);
    const vertices = sequence(from, to);
    const ids = await gatherIds(task, graph, vertices);
    for (const [receiver, positions] of byHash(ids, tasks)) {
      task.send(receiver, { ...pickIds(ids, positions), vertices: pick(vertices, positions) });
    }
    let held = 2 * heldBytes([ids, vertices]);
    for await (const rows of readRows(task, join.table, partsFor(join.table, task.index, tasks))) {
      held += dealRows(task, readKeyed(rows, join), tasks);
      task.reserve(held + 2 * rows.bytes.length);
    }
    return null;
  },
  reduce: (): null => null,
});

interface MatchArgs extends Omit<Join, 'table' | 'key'> {
  readonly tasks: number;
  /** In a join of pairs, the first ids have been matched, and `numbers` holds their vertices. */
  readonly isSecond: boolean;
}

function deliver(task: Task, { cuts, isSecond, isUnordered }: MatchArgs, found: Int32Array, rows: Keyed): void {
  const { numbers } = rows;
  for (let i = 0; isSecond && i < found.length; i++) {
    if (found[i] >= 0 && !(isUnordered && found[i] < numbers[i])) [found[i], numbers[i]] = [numbers[i], found[i]];
  }
  const owners = found.map((vertex) => (vertex < 0 ? -1 : ownerOf(cuts, vertex)));
  for (const [shard, positions] of groupsOf(owners, shardCount(cuts))) {
    task.send(shard, { ...pack({ ...rows, ids: NO_IDS }, positions), vertices: pick(found, positions) });
  }
}

const match = defineStep({
  name: 'join.match',
  async map(task, args: MatchArgs): Promise<Unknown> {
    const inbox = await collect(task.inbox<Packed>());
    const entries = inbox.filter((message) => message.vertices !== undefined) as Dictionary[];
    const dictionary = (await task.restore<Dictionary>('dictionary')) ?? {
      ...concatenateIds(entries),
      vertices: concatenate(
        entries.map((entry) => entry.vertices),
        new Int32Array(0),
      ),
    };
    task.reserve(2.5 * heldBytes([inbox, dictionary]));
    const isFirstOfTwo = args.value?.as === 'vertex' && !args.isSecond;
    if (isFirstOfTwo) task.save('dictionary', dictionary);
    const index = new IdIndex(dictionary);
    let [unknown, example]: [number, string?] = [0];
    for (const packed of inbox.filter((message) => message.vertices === undefined)) {
      const found = index.findAll(packed).map((position) => (position < 0 ? -1 : dictionary.vertices[position]));
      const known = sequence(0, found.length).filter((i) => found[i] >= 0);
      unknown += found.length - known.length;
      if (known.length < found.length) example ??= idAt(packed, found.indexOf(-1)).slice(0, 100);
      if (isFirstOfTwo) {
        const numbers = Float64Array.from(pick(found, known));
        dealRows(task, { ids: pickIds(textsOf(packed), known), numbers, texts: NO_IDS }, args.tasks);
      } else {
        deliver(task, args, found, { ids: packed, numbers: packed.numbers.slice(), texts: textsOf(packed) });
      }
    }
    return { rows: unknown, example };
  },
  reduce: addUnknown,
});

function addUnknown(reports: readonly Unknown[]): Unknown {
  return { rows: sum(reports.map(({ rows }) => rows)), example: reports.find(({ rows }) => rows > 0)?.example };
}

/** Follow `outcome` with a superstep on the shards of `join.cuts`, whose tasks call `matchedRows`. */
export async function matchRows(run: Run, graph: Graph, join: Join): Promise<{ outcome: Outcome; unknown: Unknown }> {
  const { table, value, cuts, isUnordered } = join;
  const blockBytes = ({ from, to, idBytes }: Block): number => 48 * (to - from) + 4 * idBytes;
  const total = sum(graph.blocks.map(blockBytes)) + 96 * table.rows;
  const demand = { bytes: (tasks: number): number => total / tasks, seconds: total / 4e8 };
  const tasks = planTasks(run, demand, run.settings.shards);
  const dealt = await run.superstep(deal, tasks, { graph, ranges: cutByWork(graph, tasks, blockBytes), join });
  const args = { value, cuts, isUnordered, tasks, isSecond: false };
  const first = await run.superstep(match, tasks, args, dealt);
  if (value?.as !== 'vertex') return { outcome: first, unknown: first.result };
  const second = await run.superstep(match, tasks, { ...args, isSecond: true }, first);
  return { outcome: second, unknown: addUnknown([first.result, second.result]) };
}

/** The rows that were matched to this shard's vertices, in batches and in no order. */
export async function* matchedRows(task: Task): AsyncGenerator<Rows> {
  for await (const packed of task.inbox<Required<Packed>>()) {
    yield { vertices: packed.vertices, numbers: packed.numbers, texts: textsOf(packed) };
  }
}
