/** Works out and exports a tree for each source, a few sources at a time. */
import type { Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { type Cuts, shardCount } from '../../graph/cuts.ts';
import type { Findings } from '../analysis.ts';
import { type Bins, type CumulativePoint, cumulative, mergeBins, reachedIn } from './distribution.ts';
import { exportTrees, type TreeExport, writeCumulative } from './export.ts';
import type { Grown, Tree } from './grow.ts';
import { type Network, planNetwork } from './network.ts';

/** Trees that grow together share their supersteps and their reading of the graph, and each needs its own labels. */
const TREES_AT_ONCE = 8;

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
  /** After an update: rows whose distance it changed. */
  readonly changed?: number;
}

export interface ForestWork {
  grow(place: { network: Network; cuts: Cuts }, trees: readonly Tree[]): Promise<Grown>;
  /** Whether the trees' labels are those from before a batch. */
  readonly isUpdate: boolean;
  readonly keep: TreeExport['keep'];
  readonly exact: boolean;
}

export const planForest = (run: Run, network: Network, trees: number): Cuts =>
  planNetwork(run, network, Math.min(trees, TREES_AT_ONCE));

/** Returns what was found, and the trees with their labels as they are now stored. */
export async function tendForest(
  run: Run,
  network: Network,
  before: readonly Tree[],
  { grow, isUpdate, keep, exact }: ForestWork,
): Promise<{ found: PathFindings; trees: Tree[] }> {
  const cuts = planForest(run, network, before.length);
  const several = before.length > 1;
  const trees: Tree[] = [];
  const counted: { source: string; bins: Bins; changed: number }[] = [];
  for (let first = 0; first < before.length; first += TREES_AT_ONCE) {
    const wave = before.slice(first, first + TREES_AT_ONCE);
    const grown = await grow({ network, cuts }, wave);
    const exports = grown.trees.map(({ source, labels }, i) => {
      return { source, labels, keep, previous: isUpdate ? wave[i].labels : undefined };
    });
    for (const [i, { bins, changed, kept }] of (await exportTrees(run, network.graph, exports, several)).entries()) {
      trees.push({ ...grown.trees[i], labels: keep === 'all' ? kept : [...wave[i].labels, ...kept] });
      counted.push({ source: wave[i].source, bins, changed });
    }
    if (grown.chain) run.discard(grown.chain);
  }
  if (several) await run.superstep(writeCumulative, 1, counted);
  const all = mergeBins(counted.map(({ bins }) => bins));
  const found = {
    shards: shardCount(cuts),
    reached: reachedIn(all),
    exact,
    ...(isUpdate ? { changed: sum(counted.map(({ changed }) => changed)) } : {}),
    maxDistance: all.maxDistance,
    sources: counted.map(({ source, bins }) => ({ source, reached: reachedIn(bins), maxDistance: bins.maxDistance })),
    distribution: cumulative(all),
  };
  return { found, trees };
}
