/** Writes trees as tables, and stores their labels for the next update. */

import { type Bundle, type Column, defineStep, type Run, type Task } from '../../engine/contract.ts';
import { nothing, sum } from '../../engine/fold.ts';
import { planTasks } from '../../engine/planner.ts';
import { IntList, pick, sequence } from '../../graph/arrays.ts';
import { type Cuts, cutByWork, rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherIds, nameVertices } from '../../graph/gather.ts';
import { type Block, type Graph, tableBytesOf } from '../../graph/graph.ts';
import { type Ids, idsOf } from '../../graph/ids.ts';
import type { ShardedWork, Traffic } from '../../program/cost.ts';
import { defineSweep, sweep } from '../../program/sweep.ts';
import { vertexRowsLoad } from '../../results/cost.ts';
import { exportPace } from '../../results/pace.ts';
import type { Cells } from '../../results/spelling.ts';
import { TableWriter } from '../../results/table-writer.ts';
import { type Bins, binDistances, cumulative, mergeBins, reachedIn } from './distribution.ts';
import { columnsOf, gatherLabels, type LabelFields, type Labels, listLabels, readLabels } from './labels.ts';
import { type Change, mergeChanges, mostChangedIn } from './most-changed.ts';
import type { Piece } from './pieces.ts';

export const PATHS_TABLE = 'sssp';
export const CHANGES_TABLE = 'sssp-changes';
export const CUMULATIVE_TABLE = 'sssp-cdf';

const SOURCE: Column = { name: 'source', type: 'text' };
const PATH_COLUMNS: readonly Column[] = [
  { name: 'vertex', type: 'text' },
  { name: 'distance', type: 'real' },
  { name: 'parent', type: 'text' },
];
const PREVIOUS: Column = { name: 'previous_distance', type: 'real' };

/** Labels lie by the places of one graph, and name parents by the numbers of the other. Unplaced, they are the same. */
export interface Graphs {
  readonly placed: Graph;
  readonly numbered: Graph;
}

export interface TreeExport {
  readonly source: string;
  readonly labels: readonly Piece[];
  /** In place of `labels`. */
  readonly fields?: LabelFields;
  /** The labels before the batch. With them, the vertices whose distance changed are written too. */
  readonly previous?: readonly Piece[];
  /** Which labels to store with the results. */
  readonly keep: 'all' | 'changed' | 'none';
}

export interface ExportedTree {
  readonly bins: Bins;
  /** Vertices whose distance changed. */
  readonly changed: number;
  readonly mostChanged: readonly Change[];
  readonly kept: readonly Piece[];
}

interface ExportArgs {
  readonly graph: Graph;
  /** Where it is not `graph`. */
  readonly numbered?: Graph;
  readonly cuts: Cuts;
  readonly trees: readonly TreeExport[];
  /** Whether each row begins with its source. */
  readonly several: boolean;
}

/** What the rows of one tree in one range are made of. */
interface Rows {
  readonly source?: Ids;
  readonly ids: Ids;
  readonly distances: Float64Array;
  /** Positions in `parentIds`. */
  readonly parents: Int32Array;
  readonly parentIds: Ids;
}

/** By tree, of those that a stretch has worked on. Only the stretch that begins a tree gives its bins and its labels. */
type Report = Record<number, { bins?: Bins; changed: number; mostChanged: readonly Change[]; kept: readonly Piece[] }>;

function merge(a: Report, b: Report): Report {
  const both = Object.entries(b).map(([tree, more]) => {
    const { bins, changed = 0, mostChanged = [], kept = [] } = a[Number(tree)] ?? {};
    const pieces = [...kept, ...more.kept].sort((x, y) => x.from - y.from);
    const allBins = bins && more.bins ? mergeBins([bins, more.bins]) : (bins ?? more.bins);
    const greatest = mergeChanges([mostChanged, more.mostChanged]);
    return [tree, { bins: allBins, changed: changed + more.changed, mostChanged: greatest, kept: pieces }];
  });
  return { ...a, ...Object.fromEntries(both) };
}

const writeTrees = defineSweep<ExportArgs, { tree: number; row: number }, Report>({
  name: 'sssp.export',
  isExport: true,
  bytes: ({ graph, trees }) => trees.length * tableBytesOf(graph),
  async work(task, { graph, numbered = graph, cuts, trees, several }, place) {
    const range = rangeOf(cuts, task.index);
    const count = range.to - range.from;
    const columns = several ? [SOURCE, ...PATH_COLUMNS] : PATH_COLUMNS;
    const paths = new TableWriter(task, PATHS_TABLE, columns);
    const changes = new TableWriter(task, CHANGES_TABLE, [...columns, PREVIOUS]);
    const pace = exportPace(task, count);
    const ownIds = gatherIds(task, graph, sequence(range.from, range.to));
    const report: Report = {};
    // A tree's labels go up while the next tree's are read, or with the last parts.
    let keeping: Promise<void> | undefined;
    let { tree: at, row } = place ?? { tree: 0, row: 0 };
    for (let isDue = false; at < trees.length && !isDue; ) {
      const tree = trees[at];
      const [ids, labels, previous] = await Promise.all([
        ownIds,
        tree.fields ? gatherLabels(task, tree.fields, range) : readLabels(task, tree.labels, range),
        tree.previous && readLabels(task, tree.previous, range),
        keeping,
      ]);
      const { distances } = labels;
      const parents = labels.parents.slice();
      const parentIds = await nameVertices(task, numbered, parents);
      const rows: Rows = { source: several ? idsOf([tree.source]) : undefined, ids, distances, parents, parentIds };
      const found: Report[number] = { changed: 0, mostChanged: [], kept: [] };
      report[at] = found;
      if (row === 0) {
        found.bins = binDistances(distances);
        if (previous) found.mostChanged = mostChangedIn(tree.source, ids, previous.distances, distances);
        keeping = keepLabels(task, labels, tree.keep, previous).then((kept) => void Object.assign(found, { kept }));
        keeping.catch(() => undefined);
      }
      const named = [{ ids }, { ids: parentIds }, { ids: rows.source }, {}, {}];
      const batch = Math.min(paths.batchRows(named), pace.stride);
      while (row < count && !isDue) {
        const some = sequence(row, Math.min(count, row + batch));
        paths.addRows(cellsOf(rows, some));
        if (paths.isFull) await paths.flush();
        if (previous) {
          const changed = movedAmong(some, previous.distances, distances);
          changes.addRows([...cellsOf(rows, changed), { values: pick(previous.distances, changed) }]);
          found.changed += changed.length;
          if (changes.isFull) await changes.flush();
        }
        row += some.length;
        isDue = pace.isDue(some.length);
      }
      if (row === count) [at, row] = [at + 1, 0];
    }
    await Promise.all([paths.close(), trees[0].previous && changes.close(), keeping]);
    return { next: at < trees.length ? { tree: at, row } : undefined, report };
  },
  merge,
});

function cellsOf({ source, ids, distances, parents, parentIds }: Rows, rows: Int32Array): Cells[] {
  return [
    ...(source ? [{ values: new Int32Array(rows.length), ids: source }] : []),
    { values: rows, ids },
    { values: pick(distances, rows) },
    { values: pick(parents, rows), ids: parentIds },
  ];
}

function movedAmong(rows: Int32Array, before: Float64Array, after: Float64Array): Int32Array {
  const moved = new IntList();
  for (let i = 0; i < rows.length; i++) if (before[rows[i]] !== after[rows[i]]) moved.push(rows[i]);
  return moved.view();
}

async function keepLabels(task: Task, labels: Labels, keep: TreeExport['keep'], previous?: Labels): Promise<Piece[]> {
  const { from, to } = labels;
  if (keep === 'none') return [];
  const vertices = keep === 'changed' && previous ? differing(labels, previous) : undefined;
  const count = vertices?.length ?? to - from;
  if (count === 0) return [];
  const patch: Bundle = vertices ? listLabels(labels, vertices) : columnsOf(labels);
  const key = await task.write('snapshot/labels', [['labels', patch]], { keep: true });
  return [{ key, section: 'labels', from, to, count }];
}

function differing(a: Labels, b: Labels): Int32Array {
  const vertices = new IntList();
  for (let i = 0; i < a.distances.length; i++) {
    const isSame = a.distances[i] === b.distances[i] && a.parents[i] === b.parents[i] && a.levels[i] === b.levels[i];
    if (!isSame) vertices.push(a.from + i);
  }
  return vertices.view();
}

/** `sources` are the shards that hold the labels, if they are not yet stored. */
export function planTreeExport(run: Run, graph: Graph, trees: number, sources?: Cuts): ShardedWork {
  const blockBytes = ({ from, to, idBytes }: Block): number => 100 * (to - from) + 4 * idBytes;
  const total = sum(graph.blocks.map(blockBytes));
  const bytes = (tasks: number): number => (1.5 * total) / tasks;
  const loads = (tasks: number): Traffic[] => {
    const cuts = cutByWork(graph, tasks, blockBytes);
    // The kept labels take about as much as a third cell.
    const tree = vertexRowsLoad(graph, cuts, ['integer', 'integer', 'text'], sources ?? cuts);
    const { seconds, moved, written = 0, objects = 0, gets = 0 } = tree;
    return [
      {
        seconds: trees * seconds,
        moved: trees * moved,
        written: trees * written,
        objects: objects + trees * tasks,
        gets: trees * gets,
        waits: 1 + 2 * trees,
      },
    ];
  };
  const tasks = planTasks(run, { bytes, seconds: (trees * total) / 2e8, loads }, run.settings.shards);
  const cuts = cutByWork(graph, tasks, blockBytes);
  return { cuts, tasks, loads: loads(tasks), held: bytes(tasks), isExport: true, bytes: trees * tableBytesOf(graph) };
}

export async function exportTrees(
  run: Run,
  { placed: graph, numbered }: Graphs,
  trees: readonly TreeExport[],
  several: boolean,
): Promise<ExportedTree[]> {
  const { cuts } = planTreeExport(run, graph, trees.length, trees[0].fields?.distances.cuts);
  const args = { graph, numbered: graph.placement && numbered, cuts, trees, several };
  const { reports } = await sweep(run, writeTrees, shardCount(cuts), args);
  return Object.values(reports.reduce(merge)) as ExportedTree[];
}

export const writeCumulative = defineStep({
  name: 'sssp.cdf',
  isExport: true,
  bytes: (trees: readonly { source: string; bins: Bins }[]) => 8 * sum(trees.map(({ bins }) => bins.counts.length)),
  async map(task, trees: readonly { source: string; bins: Bins }[]): Promise<null> {
    const writer = new TableWriter(task, CUMULATIVE_TABLE, [
      SOURCE,
      { name: 'distance', type: 'real' },
      { name: 'vertices', type: 'integer' },
      { name: 'fraction', type: 'real' },
    ]);
    for (const { source, bins } of trees) {
      for (const [distance, vertices] of cumulative(bins)) {
        writer.text(source);
        for (const value of [distance, vertices, vertices / reachedIn(bins)]) writer.number(value);
        writer.endRow();
      }
    }
    await writer.close();
    return null;
  },
  reduce: nothing,
});
