/** The supersteps that write result tables. Their tasks are those that the exports themselves plan. */
import { exportTrees } from '../algorithms/sssp/export.ts';
import type { Run } from '../engine/contract.ts';
import { type Cuts, ownerOf, shardCount } from '../graph/cuts.ts';
import type { Range } from '../graph/graph.ts';
import { exportEdges } from '../results/edge-table.ts';
import { exportVertices } from '../results/vertex-table.ts';
import { firstAsked } from './rehearsal.ts';
import type { StoredGraph } from './stored-graph.ts';
import { eachShard, type Phase, Traffic } from './traffic.ts';

const TEXT_PER_SECOND = 1e8;
const UNSAVED = { section: '', keys: [] };

/** An analysis about to run. */
export interface Setting {
  readonly name: string;
  readonly run: Run;
  readonly stored: StoredGraph;
  readonly cuts: Cuts;
  readonly options: Readonly<Record<string, unknown>>;
  /** The analyses that the job has run before it. */
  readonly earlier: readonly string[];
}

export const sizeOf = ({ from, to }: Range): number => to - from;

const idText = ({ profile }: StoredGraph): number => 1 + (profile.idBytes || String(profile.vertices).length);

/** Reads a value from the saved state of every shard that overlaps the range. */
function readValues(task: Traffic, cuts: Cuts, range: Range, bytes: (shard: Range) => number): Traffic {
  if (sizeOf(range) === 0) return task;
  const [first, last] = [ownerOf(cuts, range.from), ownerOf(cuts, range.to - 1)];
  const each = bytes({ from: cuts[first], to: cuts[last + 1] }) / (last - first + 1);
  // A shard's output holds more than these values.
  return task.read(last - first + 1, each * (shardCount(cuts) > 1 ? 3 : 1), each);
}

async function exporting(
  { stored }: Setting,
  planned: Promise<unknown>,
  model: (task: Traffic, range: Range) => Traffic,
): Promise<Phase> {
  const { cuts = [0, stored.graph.vertices] } = await firstAsked(planned);
  const tasks = eachShard(cuts, (task, range) => {
    model(task, range);
    return task.compute(task.bytesWritten / TEXT_PER_SECOND, 0);
  });
  return { name: 'export', tasks, isExport: true };
}

/** A row for each vertex, with `count` values that are stored in `valueBytes` each, and spelled in `textBytes` in all. */
export function vertexTable(setting: Setting, count: number, valueBytes: number, textBytes: number): Promise<Phase> {
  const { run, stored, cuts } = setting;
  const columns = new Array(count).fill({ name: '', type: 'real', values: { cuts, saved: UNSAVED } });
  return exporting(setting, exportVertices(run, stored.graph, { name: '', columns }), (task, range) =>
    readValues(task.readGraph(stored, range, 'ids'), cuts, range, (shard) => count * valueBytes * sizeOf(shard))
      .writeTable(sizeOf(range) * (idText(stored) + textBytes))
      .compute(0, sizeOf(range) * (24 + 24 * count)),
  );
}

/** A row for each edge, with its support and truss number. */
export function trussTable(setting: Setting): Promise<Phase> {
  const { run, stored, cuts } = setting;
  const columns = new Array(2).fill({ name: '', type: 'real', of: 'edge', values: { edgeCuts: [], saved: UNSAVED } });
  return exporting(setting, exportEdges(run, stored.graph, { name: '', columns }), (task, range) => {
    task.readGraph(stored, range, 'degrees', 'higher').readGraph(stored, { ...stored.whole, from: range.from }, 'ids');
    for (const bytes of [4, 4]) readValues(task, cuts, range, (shard) => bytes * stored.total('higherArcs', shard));
    const edges = stored.total('higherArcs', range);
    return task.writeTable(edges * (2 * idText(stored) + 5)).compute(0, 28 * edges);
  });
}

/** A row for each vertex and tree, and the labels that updates start from. */
export function treeTable(setting: Setting, trees: number, labelBytes: number): Promise<Phase> {
  const { run, stored, cuts } = setting;
  const exports = new Array(trees).fill({ source: '', labels: [], keep: 'all' });
  return exporting(
    setting,
    exportTrees(run, { placed: stored.graph, numbered: stored.graph }, exports, trees > 1),
    (task, range) => {
      task.readGraph(stored, range, 'ids');
      for (let tree = 0; tree < trees; tree++) {
        readValues(task, cuts, range, (shard) => labelBytes * sizeOf(shard));
        task.readGraph(stored, stored.whole, 'ids').write(labelBytes * sizeOf(range));
      }
      return task.writeTable(trees * sizeOf(range) * (2 * idText(stored) + 3)).compute(0, 100 * sizeOf(range));
    },
  );
}

export const smallTable = (): Phase => ({ name: 'export', tasks: [new Traffic().writeTable(32)], isExport: true });
