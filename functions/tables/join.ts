/**
 * Joins a table's ids to a graph's vertices, sharded:
 *
 * - `joinNumbers`: a number for each vertex. 3 supersteps.
 * - `joinLabels`: an integer for each vertex that stands for its label. 3 supersteps on one shard, else 5.
 * - `joinPairs`: rows of two vertices, each at the owner of its first. 4 supersteps.
 *
 * Ids match byte for byte. Rows with an empty cell in a joined column are left out. So are rows that name an id which
 * the graph does not have: those are counted, and the run gets a warning. No result depends on the number of shards.
 */
import { heldBytes } from '../engine/bundle.ts';
import { defineStep, type Run, type Saved, type Task } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { sum } from '../engine/fold.ts';
import { planShards } from '../engine/planner.ts';
import { collect } from '../engine/read-ahead.ts';
import { concatenate, orderOf, pick, sequence } from '../graph/arrays.ts';
import { type Cuts, cutByWork, rangeOf, shardCount } from '../graph/cuts.ts';
import { gatherIds, type VertexValues, vertexValues } from '../graph/gather.ts';
import type { Graph } from '../graph/graph.ts';
import { concatenateIds, type Ids, idAt, pickIds } from '../graph/ids.ts';
import { byHash, IdIndex } from './id-lists.ts';
import { matchedRows, matchRows, type Unknown } from './match.ts';
import { type ColumnChoice, columnOf, pairColumns, type Table, vertexColumn } from './table.ts';

export interface JoinOptions {
  /** The shards that get the result. By default, as many as it needs. */
  readonly cuts?: Cuts;
  /** No warning about ids that the graph does not have. */
  readonly quiet?: boolean;
}

export interface VertexJoin extends JoinOptions {
  /** The column of ids. By default the one named `vertex`, or else the first. */
  readonly vertex?: ColumnChoice;
  /** By default the first column that is not the ids. */
  readonly column?: ColumnChoice;
}

export interface Joined {
  readonly values: VertexValues;
  /** How many vertices the table lists. */
  readonly listed: number;
  /** How many rows name an id that the graph does not have. */
  readonly unknown: number;
}

export interface JoinedLabels extends Joined {
  /** How many different labels the vertices have. */
  readonly count: number;
  /** Each shard saved `LabelNames` for the labels whose integers it owns. */
  readonly names: Saved;
}

/** Label `labels[i]` is spelt as id i. The labels are in order. */
export interface LabelNames extends Ids {
  readonly labels: Int32Array;
}

/** A shard's rows, sorted by first vertex and then by second. Repeated rows and self-loops stay. */
export interface Pairs {
  readonly firsts: Int32Array;
  readonly seconds: Int32Array;
}

export interface JoinedPairs {
  readonly cuts: Cuts;
  /** Shard s reads its own with `task.read<Pairs>(savedBy(saved, s))`. */
  readonly saved: Saved;
  readonly rows: number;
  readonly unknown: number;
}

interface ReceiveArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
  readonly name: string;
}

async function refuseConflict(task: Task, { graph, name }: ReceiveArgs, vertex: number): Promise<never> {
  const id = idAt(await gatherIds(task, graph, Int32Array.of(vertex)), 0);
  throw new InputError(`${name} gives "${id}" two different values. List each vertex once.`);
}

const receiveNumbers = defineStep({
  name: 'join.numbers',
  async map(task, args: ReceiveArgs & { absent: string }): Promise<number> {
    const { from, to } = rangeOf(args.cuts, task.index);
    task.reserve(9 * (to - from));
    const values = new Float64Array(to - from).fill(Number(args.absent));
    const isListed = new Uint8Array(to - from);
    for await (const { vertices, numbers } of matchedRows(task)) {
      for (let i = 0; i < vertices.length; i++) {
        const [v, value] = [vertices[i] - from, numbers.length > 0 ? numbers[i] : 1];
        if (isListed[v] && values[v] !== value) await refuseConflict(task, args, vertices[i]);
        isListed[v] = 1;
        values[v] = value;
      }
    }
    task.save('values', { values });
    return sum(isListed);
  },
  reduce: (reports: number[]): number => sum(reports),
});

/** A shard's distinct labels, each with the highest of its vertices that has it. */
interface Claims extends Ids {
  readonly highest: Int32Array;
}

/** Saves the labels, and the names of those that are the shard's own vertices. Returns how many those are. */
function saveLabels(task: Task, cuts: Cuts, positions: Int32Array, claims: Claims): number {
  const { to } = rangeOf(cuts, task.index);
  const own = orderOf(claims.highest).filter((i) => claims.highest[i] < to);
  task.save('values', { values: positions.map((position) => (position < 0 ? -1 : claims.highest[position])) });
  task.save('names', { ...pickIds(claims, own), labels: pick(claims.highest, own) } satisfies LabelNames);
  return own.length;
}

const receiveLabels = defineStep({
  name: 'join.labels',
  async map(task, args: ReceiveArgs): Promise<{ listed: number; count: number }> {
    const { cuts } = args;
    const { from, to } = rangeOf(cuts, task.index);
    const batches = await collect(matchedRows(task));
    task.reserve(4 * heldBytes(batches) + 16 * (to - from));
    const texts = concatenateIds(batches.map((batch) => batch.texts));
    const firsts = new IdIndex(texts).findAll(texts);
    const distinct = firsts.filter((first, row) => first === row);
    const places = new Int32Array(firsts.length);
    for (let i = 0; i < distinct.length; i++) places[distinct[i]] = i;

    const positions = new Int32Array(to - from).fill(-1);
    const highest = new Int32Array(distinct.length);
    let [row, listed] = [0, 0];
    for (const { vertices } of batches) {
      for (let i = 0; i < vertices.length; i++) {
        const [v, place] = [vertices[i] - from, places[firsts[row++]]];
        if (positions[v] < 0) listed++;
        else if (positions[v] !== place) await refuseConflict(task, args, vertices[i]);
        positions[v] = place;
        highest[place] = Math.max(highest[place], vertices[i]);
      }
    }
    const claims: Claims = { ...pickIds(texts, distinct), highest };
    if (shardCount(cuts) === 1) return { listed, count: saveLabels(task, cuts, positions, claims) };
    task.save('claims', { ...claims, positions });
    for (const [judge, some] of byHash(claims, shardCount(cuts))) {
      task.send(judge, { ...pickIds(claims, some), highest: pick(highest, some), places: some });
    }
    return { listed, count: 0 };
  },
  reduce: (reports: { listed: number; count: number }[]) => ({
    listed: sum(reports.map(({ listed }) => listed)),
    count: sum(reports.map(({ count }) => count)),
  }),
});

const settleLabels = defineStep({
  name: 'join.settle-labels',
  async map(task): Promise<null> {
    const inbox = await collect(task.inbox<Claims & { places: Int32Array }>());
    task.reserve(4 * heldBytes(inbox));
    const all = concatenateIds(inbox);
    const firsts = new IdIndex(all).findAll(all);
    const winners = new Int32Array(firsts.length);
    let row = 0;
    // Later senders own higher vertices.
    for (const { highest } of inbox) for (let i = 0; i < highest.length; i++) winners[firsts[row++]] = highest[i];
    row = 0;
    for (const { sender, places } of inbox) {
      task.send(sender, { places, highest: pick(winners, firsts.subarray(row, row + places.length)) });
      row += places.length;
    }
    return null;
  },
  reduce: (): null => null,
});

const adoptLabels = defineStep({
  name: 'join.adopt-labels',
  async map(task, { cuts }: { cuts: Cuts }): Promise<number> {
    const claims = (await task.restore('claims')) as Claims & { positions: Int32Array };
    const highest = claims.highest.slice();
    for await (const settled of task.inbox<{ places: Int32Array; highest: Int32Array }>()) {
      for (let i = 0; i < settled.places.length; i++) highest[settled.places[i]] = settled.highest[i];
    }
    return saveLabels(task, cuts, claims.positions, { ...claims, highest });
  },
  reduce: (reports: number[]): number => sum(reports),
});

const receivePairs = defineStep({
  name: 'join.pairs',
  async map(task): Promise<number> {
    const batches = await collect(matchedRows(task));
    task.reserve(3.5 * heldBytes(batches));
    const [firsts, seconds] = [batches.map((b) => b.vertices), batches.map((b) => Int32Array.from(b.numbers))].map(
      (lists) => concatenate(lists, sequence(0, 0)),
    );
    const bySecond = orderOf(seconds);
    const order = pick(bySecond, orderOf(pick(firsts, bySecond)));
    task.save('pairs', { firsts: pick(firsts, order), seconds: pick(seconds, order) } satisfies Pairs);
    return order.length;
  },
  reduce: (reports: number[]): number => sum(reports),
});

function cutsFor(run: Run, graph: Graph, table: Table): Cuts {
  const bytes = (shards: number): number => (16 * graph.vertices + 96 * table.rows) / shards;
  return cutByWork(graph, planShards(run, { bytes }), ({ from, to }) => to - from);
}

const valueColumn = (table: Table, key: number, { column }: VertexJoin): number =>
  columnOf(table, column ?? (key === 0 ? 1 : 0));

function countUnknown(run: Run, table: Table, { rows, example }: Unknown, { quiet }: JoinOptions): number {
  if (rows === 0 || quiet) return rows;
  const some = rows === 1 ? '1 row names an id' : `${rows} rows name ids`;
  run.warn(`${table.name}: ${some} that the graph does not have, such as "${example}". Such rows were left out.`);
  return rows;
}

/**
 * A Float64Array of values, with `absent` (by default 0) for vertices that are not listed. With `column: null`, listed
 * vertices get 1. Throws `InputError` for a cell that is no number, or a vertex with two different values.
 */
export async function joinNumbers(
  run: Run,
  graph: Graph,
  table: Table,
  options: Omit<VertexJoin, 'column'> & { readonly column?: ColumnChoice | null; readonly absent?: number } = {},
): Promise<Joined> {
  const { column, absent = 0, cuts = cutsFor(run, graph, table) } = options;
  const key = vertexColumn(table, options.vertex);
  const value = column === null ? undefined : ({ column: valueColumn(table, key, { column }), as: 'number' } as const);
  const { outcome, unknown } = await matchRows(run, graph, { table, key, value, cuts });
  const args = { graph, cuts, name: table.name, absent: String(absent) };
  const last = await run.superstep(receiveNumbers, shardCount(cuts), args, outcome);
  const values = vertexValues(cuts, last, 'values');
  return { values, listed: last.result, unknown: countUnknown(run, table, unknown, options) };
}

/**
 * An Int32Array of labels, with -1 for vertices that are not listed. A label's integer is the highest vertex that has
 * it, as with components. Throws `InputError` for a vertex with two different labels.
 */
export async function joinLabels(
  run: Run,
  graph: Graph,
  table: Table,
  options: VertexJoin = {},
): Promise<JoinedLabels> {
  const { cuts = cutsFor(run, graph, table) } = options;
  const shards = shardCount(cuts);
  const key = vertexColumn(table, options.vertex);
  const value = { column: valueColumn(table, key, options), as: 'label' } as const;
  const { outcome, unknown } = await matchRows(run, graph, { table, key, value, cuts });
  const received = await run.superstep(receiveLabels, shards, { graph, cuts, name: table.name }, outcome);
  const settled = shards > 1 ? await run.superstep(settleLabels, shards, null, received) : undefined;
  const adopted = settled && (await run.superstep(adoptLabels, shards, { cuts }, settled));
  const last = adopted ?? received;
  return {
    values: vertexValues(cuts, last, 'values'),
    names: last.saved('names'),
    listed: received.result.listed,
    count: adopted?.result ?? received.result.count,
    unknown: countUnknown(run, table, unknown, options),
  };
}

export interface PairJoin extends JoinOptions {
  /** By default the columns named `source` and `target`, or else the first two. */
  readonly columns?: readonly [ColumnChoice, ColumnChoice];
  /** Puts the lower vertex of each pair first. */
  readonly isUnordered?: boolean;
}

export async function joinPairs(run: Run, graph: Graph, table: Table, options: PairJoin = {}): Promise<JoinedPairs> {
  const { cuts = cutsFor(run, graph, table), isUnordered } = options;
  const [key, column] = pairColumns(table, options.columns);
  const join = { table, key, value: { column, as: 'vertex' }, cuts, isUnordered } as const;
  const { outcome, unknown } = await matchRows(run, graph, join);
  const last = await run.superstep(receivePairs, shardCount(cuts), null, outcome);
  return { cuts, saved: last.saved('pairs'), rows: last.result, unknown: countUnknown(run, table, unknown, options) };
}
