/**
 * Counts cliques by pivoting (Jain and Seshadhri, "The power of pivoting for exact clique counting", 2020).
 *
 * A clique among the candidates either lies within a pivot and its neighbours, where the pivot is optional, or holds a
 * first vertex that is not adjacent to the pivot. So each clique belongs to one leaf of the tree, as all of its held
 * vertices and some of its pivots.
 */
import type { BitGraph } from '../../graph/bit-graph.ts';
import { addCounts, type Counts, LeafCounts } from './counts.ts';
import { defineSearch, type SearchArgs } from './search.ts';
import type { Walk } from './walk.ts';

export interface CliqueArgs extends SearchArgs {
  /** The largest size to count. */
  readonly k: number;
}

/** With this few vertices left to choose, finding a pivot costs as much as the branch that it saves. */
const COUNTED_LEVELS = 3;

export class PivotTree {
  readonly leaves = new LeafCounts();

  constructor(
    private readonly local: BitGraph,
    private readonly walk: Walk,
    private readonly k: number,
  ) {}

  /** Tallies the cliques among the candidates of that depth. Returns false if the walk paused. */
  count(depth: number, held: number, pivotsAbove: number): boolean {
    const { local, walk } = this;
    if (!walk.enter(depth)) return false;
    const candidates = local.setAt(depth);
    const branches = candidates + 1;
    const levels = this.k - held;
    if (levels < COUNTED_LEVELS) return this.countLeaf(candidates, held, pivotsAbove);
    walk.spend(local.count(candidates));
    const pivot = local.survey(candidates, branches);
    const pivots = pivotsAbove + local.universal;
    if (pivot < 0 || levels === COUNTED_LEVELS) return this.countLeaf(candidates, held, pivots);

    local.subtract(branches, candidates, pivot);
    for (let v = local.next(branches, 0); v >= 0; v = local.next(branches, v + 1)) {
      if (walk.takes(depth, v)) {
        local.intersect(local.setAt(depth + 1), candidates, v);
        const isDone = v === pivot ? this.count(depth + 1, held, pivots + 1) : this.count(depth + 1, held + 1, pivots);
        if (!isDone) return false;
      }
      local.remove(candidates, v);
    }
    return true;
  }

  private countLeaf(candidates: number, held: number, pivots: number): true {
    const { local, leaves } = this;
    const size = local.count(candidates);
    const levels = this.k - held;
    leaves.add(held, pivots, 1);
    leaves.add(held + 1, pivots, size);
    if (size < 2 || levels < 2) return true;
    local.countSmall(candidates, levels > 2);
    leaves.add(held + 2, pivots, local.edges);
    leaves.add(held + 3, pivots, local.triangles);
    this.walk.spend(levels > 2 ? local.edges : size);
    return true;
  }
}

/** The counts of sizes 3 to k. Smaller sizes come out too low. */
export const countByPivots = defineSearch<CliqueArgs, Counts>({
  name: 'cliques.pivot',
  open({ local, walk, earlier = [] }, { k }) {
    const tree = new PivotTree(local, walk, k);
    return {
      wants: (_root, higher) => higher >= 2,
      search: () => tree.count(0, 1, 0),
      close: () => addCounts(earlier, tree.leaves.drainInto([], k)),
    };
  },
  merge: addCounts,
});
