/**
 * One largest clique, by branch and bound. A clique of t vertices lies in the (t - 1)-core, which rules out most
 * roots before their neighbourhoods are built. Each of its edges is in t - 2 of its triangles, so it lies in the
 * (t - 2)-core of its root's neighbourhood. And it takes t colours (Tomita and Seki).
 *
 * Each search asks for one fixed size. The clique kept is the first that a search for the final size finds, at the
 * lowest root that has one, and so does not depend on the bounds that a shard knew along the way.
 */
import type { Run, Task } from '../../engine/contract.ts';
import type { BitGraph } from '../../graph/bit-graph.ts';
import { gatherValues, type VertexValues } from '../../graph/gather.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import { defineSearch, type SearchArgs } from '../cliques/search.ts';
import type { Walk } from '../cliques/walk.ts';
import { findCores } from '../kcore/index.ts';
import { type Clique, cliqueOf, larger } from './clique.ts';

interface BoundArgs extends SearchArgs {
  readonly cores: VertexValues;
  /** Only roots with at least this core number are searched. */
  readonly leastCore: number;
}

/** Of the roots that are dealt to the task, those in the core. */
async function rootsInCore(task: Task, { graph, shards, cores, leastCore }: BoundArgs): Promise<VertexSet> {
  const inCore = new VertexSet(graph.vertices);
  for (const [shard, to] of cores.cuts.slice(1).entries()) {
    const from = cores.cuts[shard];
    const first = from + ((((task.index - from) % shards) + shards) % shards);
    const roots = new Int32Array(Math.max(0, Math.ceil((to - first) / shards))).map((_, i) => first + i * shards);
    const numbers = await gatherValues(task, cores, roots);
    for (let i = 0; i < roots.length; i++) if (numbers[i] >= leastCore) inCore.add(roots[i]);
  }
  return inCore;
}

/** How many vertices a clique gains from the set, by taking the best connected each time. Empties the set. */
function growGreedily(local: BitGraph, walk: Walk, set: number): number {
  for (let gained = 0; ; gained++) {
    walk.spend(local.count(set));
    const pivot = local.survey(set, set + 1);
    gained += local.universal;
    if (pivot < 0) return gained;
    local.intersect(set, set, pivot);
  }
}

/** Removes members until each has at least that many neighbours in the set. */
function peel(local: BitGraph, set: number, degree: number): void {
  for (let isShrinking = true; isShrinking; ) {
    isShrinking = false;
    for (let v = local.next(set, 0); v >= 0; v = local.next(set, v + 1)) {
      if (local.shared(set, v) >= degree) continue;
      local.remove(set, v);
      isShrinking = true;
    }
  }
}

class CliqueFinder {
  /** The clique found. It starts with the root, as -1. */
  readonly members: number[] = [-1];
  /** How many more vertices the clique found could take. */
  spare = 0;

  constructor(
    private readonly local: BitGraph,
    private readonly walk: Walk,
  ) {}

  /** Looks for `missing` more vertices among the candidates of that depth. */
  find(depth: number, missing: number): 'found' | 'none' | 'paused' {
    const { local, walk } = this;
    if (!walk.enter(depth)) return 'paused';
    const candidates = local.setAt(depth);
    if (missing === 0) {
      this.spare = growGreedily(local, walk, candidates);
      return 'found';
    }
    if (depth === 0) peel(local, candidates, missing - 1);
    const count = local.count(candidates);
    if (count < missing) return 'none';
    walk.spend(count);

    // The vertices of `missing - 1` colours cannot be enough, so the clique has one of the rest.
    const [branches, colourable] = [candidates + 1, candidates + 2];
    local.copy(branches, candidates);
    for (let colour = 1; colour < missing; colour++) {
      local.copy(colourable, branches);
      for (let v = local.last(colourable); v >= 0; v = local.last(colourable)) {
        local.remove(branches, v);
        local.remove(colourable, v);
        local.subtract(colourable, colourable, v);
      }
    }
    for (let v = local.next(branches, 0); v >= 0; v = local.next(branches, v + 1)) {
      if (walk.takes(depth, v)) {
        local.intersect(local.setAt(depth + 1), candidates, v);
        this.members[depth + 1] = v;
        const outcome = this.find(depth + 1, missing - 1);
        if (outcome !== 'none') return outcome;
      }
      local.remove(candidates, v);
    }
    return 'none';
  }
}

/** The size of some large clique, for all shards to start from. */
const guessSize = defineSearch<BoundArgs, number>({
  name: 'maximal-cliques.guess',
  async open({ task, local, walk, earlier }, args) {
    const inCore = await rootsInCore(task, args);
    let size = earlier ?? 1;
    return {
      wants: (root, higher) => higher >= size && inCore.has(root),
      search(): boolean {
        if (!walk.enter(0)) return false;
        if (local.size >= size) size = Math.max(size, 1 + growGreedily(local, walk, local.setAt(0)));
        return true;
      },
      close: () => size,
    };
  },
  merge: Math.max,
});

const searchLargest = defineSearch<BoundArgs, { clique: Clique; target: number }>({
  name: 'maximal-cliques.maximum',
  async open({ task, local, walk, earlier }, args) {
    const inCore = await rootsInCore(task, args);
    const finder = new CliqueFinder(local, walk);
    let { clique, target } = earlier ?? { clique: [], target: args.leastCore + 1 };
    return {
      wants: (root, higher) => higher >= target - 1 && inCore.has(root),
      search(batch, i): boolean {
        for (; ; local.load(batch, i)) {
          const outcome = finder.find(0, target - 1);
          if (outcome !== 'found') return outcome === 'none';
          clique = cliqueOf(batch, i, finder.members.slice(0, target));
          target += Math.max(1, finder.spare);
        }
      },
      close: () => ({ clique, target }),
    };
  },
  merge: (a, b) => (larger(a.clique, b.clique) === a.clique ? a : b),
});

/** Empty if no clique has `minSize` vertices. */
export async function findMaximum(run: Run, plan: SearchArgs, minSize: number): Promise<Clique> {
  const { cores, maxCore } = await findCores(run, plan.graph);
  const guess = await guessSize(run, { ...plan, cores, leastCore: maxCore });
  run.trace({ atLeast: guess, atMost: maxCore + 1 });
  return (await searchLargest(run, { ...plan, cores, leastCore: Math.max(guess, minSize) - 1 })).clique;
}
