/**
 * Brings labels and features to the owners of their vertices, and sets the held-out labels apart.
 *
 * A join carries one cell a row, and these rows have many. So the tables stream past every shard, which keeps its own
 * rows: once, where the vectors do so in every stage.
 */
import { heldBytes } from '../../engine/bundle.ts';
import type { Run, Saved, Task } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { sum } from '../../engine/fold.ts';
import { sequence } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherIds } from '../../graph/gather.ts';
import type { Ids } from '../../graph/ids.ts';
import { mix } from '../../graph/random.ts';
import { countOf, formatCount } from '../../program/numbers.ts';
import type { Sharding } from '../../program/shard.ts';
import { defineState } from '../../program/state.ts';
import { defineSweep, sweep } from '../../program/sweep.ts';
import type { PartRows } from '../../results/part-rows.ts';
import { IdIndex, IdList } from '../../tables/id-lists.ts';
import { readRows } from '../../tables/rows.ts';
import { idColumns, type Table } from '../../tables/table.ts';
import { hashOfId } from '../embed/holdout.ts';
import { type Features, momentsOf, savedFeatures, savedMoments } from './features.ts';
import { LabelCollector, type Labels, MOST_LABELS } from './labels.ts';

/** Every worker holds the model, which has a weight for each label and feature. */
const MOST_FEATURES = 4096;

interface ReadArgs extends Sharding {
  readonly table: Table;
  /** The column of ids, and those that are read. */
  readonly key: number;
  readonly columns: readonly number[];
}

interface Place {
  readonly part: number;
  /** Rows that named one of the shard's vertices. */
  readonly matched: number;
}

function ownIds(task: Task, { graph, cuts }: Sharding): Promise<Ids> {
  const { from, to } = rangeOf(cuts, task.index);
  return gatherIds(task, graph, sequence(from, to));
}

/** Calls `visit` at each row of an owned vertex, until the table ends or time is short. */
async function visitOwnRows(
  task: Task,
  { table, key }: ReadArgs,
  ids: Ids,
  { part, matched }: Place,
  visit: (vertex: number, rows: PartRows) => void,
): Promise<Place> {
  const index = new IdIndex(ids);
  while (part < table.parts.length) {
    for await (const rows of readRows(task, table, [table.parts[part]])) {
      while (rows.next()) {
        const id = new IdList();
        id.push(rows, key);
        const [vertex] = index.findAll(id.view());
        if (vertex < 0) continue;
        matched++;
        visit(vertex, rows);
      }
    }
    part++;
    if (task.shouldYield()) break;
  }
  return { part, matched };
}

function checkMatched(run: Run, { name, rows }: Table, matched: number): void {
  if (matched === 0) {
    throw new InputError(`${name} names no vertex of the graph. Begin each line with an id, as the input spells it.`);
  }
  if (matched < rows) run.warn(`${name}: left out ${countOf(rows - matched, 'row')} whose id is not in the graph.`);
}

const savedKnown = defineState<Labels>('classify.known');
const savedHidden = defineState<Labels>('classify.hidden');

interface LabelReport {
  readonly matched: number;
  readonly names: readonly string[];
  readonly hiddenRows: number;
}

const collectLabels = defineSweep<ReadArgs & { holdout: number; seed: number }, Place, LabelReport>({
  name: 'classify.labels',
  async work(task, args, place) {
    const { table, columns, holdout, seed } = args;
    const ids = await ownIds(task, args);
    const states = [savedKnown, savedHidden];
    const [known, hidden] = await Promise.all(
      states.map(async (state) => new LabelCollector(place && (await state.restore(task)))),
    );
    const next = await visitOwnRows(task, args, ids, place ?? { part: 0, matched: 0 }, (vertex, rows) => {
      // The lot is drawn from the id alone, so it depends on neither the labels nor the shards.
      const set = (mix(hashOfId(ids, vertex, seed) ^ 0x2545f491) >>> 0) / 2 ** 32 < holdout ? hidden : known;
      for (const column of columns) if (!rows.isEmpty(column)) set.add(vertex, rows.text(column));
      checkLabelCount(table, set.names.length);
    });
    const sets = [known.sorted(), hidden.sorted()];
    task.reserve(4 * heldBytes([ids, sets]));
    for (const [i, state] of states.entries()) state.save(task, sets[i]);
    if (next.part < table.parts.length) return { next };
    return { report: { matched: next.matched, names: known.names, hiddenRows: sets[1].vertices.length } };
  },
  merge: (a, b) => ({
    matched: a.matched + b.matched,
    names: [...new Set([...a.names, ...b.names])].slice(0, MOST_LABELS + 1),
    hiddenRows: a.hiddenRows + b.hiddenRows,
  }),
});

function checkLabelCount({ name }: Table, count: number): void {
  if (count <= MOST_LABELS) return;
  throw new InputError(
    `${name} has more than ${formatCount(MOST_LABELS)} different labels, which is the most that classify learns. Merge the rare ones, or leave them out.`,
  );
}

/** Those named as labels are; or else, without a header, all but the ids; or else the first that is not the ids. */
function labelColumns({ name, columns }: Table, key: number): number[] {
  const others = [...columns.keys()].filter((at) => at !== key);
  if (others.length === 0) throw new InputError(`${name} has one column. Give a vertex and its label on each line.`);
  const named = others.filter((at) => /^(labels?[ _]?\d*|column\d+)$/i.test(columns[at].name));
  return named.length > 0 ? named : others.slice(0, 1);
}

export interface ReadLabels {
  /** Of the labels to learn from, in order. */
  readonly names: readonly string[];
  /** Each shard's `Labels`: those to learn from, and those to test with. */
  readonly known: Saved;
  readonly hidden: Saved;
}

export async function readLabels(run: Run, at: Sharding, table: Table, holdout = 0, seed = 1): Promise<ReadLabels> {
  const [key] = idColumns(table, ['vertex']);
  const args = { ...at, table, key, columns: labelColumns(table, key), holdout, seed };
  const { reports, last } = await sweep(run, collectLabels, shardCount(at.cuts), args);
  checkMatched(run, table, sum(reports.map(({ matched }) => matched)));
  const names = [...new Set(reports.flatMap((report) => report.names))].sort();
  checkLabelCount(table, names.length);
  if (names.length < 2) {
    const remedy = holdout > 0 ? 'Label more vertices, or lower --holdout.' : 'Label more vertices.';
    throw new InputError(
      `${table.name} leaves ${countOf(names.length, 'label')} to learn from, and classify needs at least 2. ${remedy}`,
    );
  }
  if (holdout > 0 && reports.every(({ hiddenRows }) => hiddenRows === 0)) {
    throw new InputError(`--holdout ${holdout} hides none of the labelled vertices. Raise it, or label more.`);
  }
  return { names, known: savedKnown.savedIn(last), hidden: savedHidden.savedIn(last) };
}

const collectFeatures = defineSweep<ReadArgs, Place & { values: Float32Array; isListed: Uint8Array }, number>({
  name: 'classify.features',
  async work(task, args, place) {
    const { table, key, columns } = args;
    const ids = await ownIds(task, args);
    const [owned, width] = [ids.codes.length, columns.length];
    task.reserve(3 * heldBytes(ids) + 8 * owned * width);
    const values = place?.values.slice() ?? new Float32Array(owned * width).fill(Number.NaN);
    const isListed = place?.isListed.slice() ?? new Uint8Array(owned);
    const next = await visitOwnRows(task, args, ids, place ?? { part: 0, matched: 0 }, (vertex, rows) => {
      if (isListed[vertex]++) throw new InputError(`${table.name} lists "${rows.text(key)}" twice. Keep one row.`);
      for (let i = 0; i < width; i++) {
        const value = Math.fround(rows.number(columns[i]));
        values[vertex * width + i] = value;
        if (Number.isFinite(value) || rows.isEmpty(columns[i])) continue;
        const cell = `${table.columns[columns[i]].name} of "${rows.text(key)}" is "${rows.text(columns[i])}"`;
        throw new InputError(
          `${table.name}: the ${cell}. A feature must be a finite number, or empty. Give a category as columns of 0 and 1.`,
        );
      }
    });
    if (next.part < table.parts.length) return { next: { ...next, values, isListed } };
    savedFeatures.save(task, { values });
    savedMoments.save(task, momentsOf(values, width));
    return { report: next.matched };
  },
});

export async function readFeatures(run: Run, at: Sharding, table: Table): Promise<Features> {
  const [key] = idColumns(table, ['vertex']);
  const columns = [...table.columns.keys()].filter((column) => column !== key);
  if (columns.length === 0 || columns.length > MOST_FEATURES) {
    throw new InputError(
      `${table.name} has ${countOf(columns.length, 'feature')}. Give a vertex and from 1 to ${formatCount(MOST_FEATURES)} numbers on each line.`,
    );
  }
  const { reports, last } = await sweep(run, collectFeatures, shardCount(at.cuts), { ...at, table, key, columns });
  checkMatched(run, table, sum(reports));
  return { width: columns.length, values: savedFeatures.savedIn(last), moments: savedMoments.savedIn(last) };
}
