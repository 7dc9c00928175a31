/** Works out and exports a tree for each source, a few sources at a time. */
import type { Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import type { Findings } from '../analysis.ts';
import { type Bins, type CumulativePoint, cumulative, mergeBins, reachedIn } from './distribution.ts';
import { exportTrees, type Graphs, type TreeExport, writeCumulative } from './export.ts';
import type { Grown, Tree } from './labels.ts';
import { type Change, mergeChanges } from './most-changed.ts';
import { exportPaths, type FoundPath } from './path.ts';

/** Trees that grow together share their supersteps and their reading of the graph, and each needs its own labels. */
export const TREES_AT_ONCE = 8;

export interface SourceFindings {
  readonly source: string;
  readonly reached: number;
  readonly maxDistance: number;
}

export interface PathFindings extends Findings {
  /** Rows of the table with a finite distance. */
  readonly reached: number;
  readonly exact: boolean;
  readonly maxDistance: number;
  readonly sources: readonly SourceFindings[];
  /** Over all sources. */
  readonly distribution: readonly CumulativePoint[];
  /** With `--target`: one for each source. */
  readonly paths?: readonly FoundPath[];
  /** After an update: rows whose distance it changed. */
  readonly changed?: number;
  readonly mostChanged?: readonly Change[];
}

export interface ForestWork {
  grow(trees: readonly Tree[]): Promise<Grown>;
  readonly shards: number;
  /** Whether the trees' labels are those from before a batch. */
  readonly isUpdate: boolean;
  readonly keep: TreeExport['keep'];
  readonly exact: boolean;
}

/** Returns what was found, and the trees with their labels as they are now stored. */
export async function growAndExport(
  run: Run,
  graphs: Graphs,
  before: readonly Tree[],
  { grow, shards, isUpdate, keep, exact }: ForestWork,
): Promise<{ found: PathFindings; trees: Tree[] }> {
  const several = before.length > 1;
  const trees: Tree[] = [];
  const counted: { source: string; bins: Bins; changed: number }[] = [];
  let mostChanged: Change[] = [];
  for (let first = 0; first < before.length; first += TREES_AT_ONCE) {
    const wave = before.slice(first, first + TREES_AT_ONCE);
    const grown = await grow(wave);
    const exports = grown.trees.map(({ source, labels, fields }, i) => {
      return { source, labels, fields, keep, previous: isUpdate ? wave[i].labels : undefined };
    });
    for (const [i, { bins, changed, kept, mostChanged: more }] of (
      await exportTrees(run, graphs, exports, several)
    ).entries()) {
      const { fields: _, ...tree } = grown.trees[i];
      trees.push({ ...tree, labels: keep === 'all' ? kept : [...wave[i].labels, ...kept] });
      counted.push({ source: wave[i].source, bins, changed });
      mostChanged = mergeChanges([mostChanged, more]);
    }
    if (grown.chain) run.discard(grown.chain);
  }
  if (several) await run.superstep(writeCumulative, 1, counted);
  const all = mergeBins(counted.map(({ bins }) => bins));
  const found = {
    shards,
    reached: reachedIn(all),
    exact,
    ...(isUpdate ? { changed: sum(counted.map(({ changed }) => changed)), mostChanged } : {}),
    maxDistance: all.maxDistance,
    sources: counted.map(({ source, bins }) => ({ source, reached: reachedIn(bins), maxDistance: bins.maxDistance })),
    distribution: cumulative(all),
    ...(trees[0].target && { paths: await exportPaths(run, graphs, trees, exact) }),
  };
  return { found, trees };
}
