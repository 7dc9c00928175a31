/** The pairs of an evaluation: the hidden edges, and as many pairs with no edge. None depends on the shards. */
import { defineStep, type Run, type Task } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { sum } from '../../engine/fold.ts';
import { type Adjacency, loadAdjacency } from '../../graph/adjacency.ts';
import { IntList } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { mix } from '../../graph/random.ts';
import { countOf, formatCount } from '../../program/numbers.ts';
import type { Pairs } from '../../tables/join.ts';
import { type Holdout, lotOf } from '../embed/holdout.ts';
import type { Layout } from '../embed/pieces.ts';

/** Validation hides this many more edges for each that the test hides. */
const VALIDATION_SHARE = 0.2;
/** In a small graph it takes more, up to as many as the test, to have about this many. */
const VALIDATION_EDGES = 200;

export const IS_EDGE = 1;
export const IS_TEST = 2;

export interface LabelledPairs extends Pairs {
  /** `IS_EDGE`, `IS_TEST`, both or neither. */
  readonly kinds: Int32Array;
}

/** How many edges are hidden for each purpose. */
export interface Hidden {
  readonly test: number;
  readonly validation: number;
}

export interface Split extends Layout {
  readonly holdout: Holdout;
}

export function holdoutOf({ edges }: Graph, test: number, seed: number): Holdout {
  const validation = Math.max(VALIDATION_SHARE * test, Math.min(test, (1 - test) / 4, VALIDATION_EDGES / edges));
  return { seed, test, hidden: test + validation };
}

type Visit = (u: number, v: number, kind: number) => void;

function visitHidden({ from, to, offsets, neighbours }: Adjacency, holdout: Holdout, visit: Visit): void {
  for (let u = from; u < to; u++) {
    for (let arc = offsets[u - from]; arc < offsets[u - from + 1]; arc++) {
      const lot = lotOf(holdout.seed, u, neighbours[arc]);
      if (lot < holdout.hidden) visit(u, neighbours[arc], lot < holdout.test ? IS_EDGE | IS_TEST : IS_EDGE);
    }
  }
}

/** The pairs with no edge whose lower vertex is below the start of a block. */
function nonEdgesBelow({ vertices, blocks }: Graph, vertex: number): number {
  const edges = sum(blocks.map((block) => (block.to <= vertex ? block.higher : 0)));
  return (vertex * (2 * vertices - vertex - 1)) / 2 - edges;
}

/**
 * Takes the pairs with no edge in order, cuts them into equal runs and draws one from each. So they are distinct and
 * evenly spread, and a shard knows which are its own.
 */
function visitNonEdges(higher: Adjacency, { graph, holdout }: Split, { test, validation }: Hidden, visit: Visit): void {
  const { from, to, offsets, neighbours } = higher;
  const [count, all] = [test + validation, nonEdgesBelow(graph, graph.vertices)];
  const [length, spare] = [Math.floor(all / count), all % count];
  const startOf = (run: number): number => run * length + Math.floor((run * spare) / count);
  const rankOf = (run: number): number => {
    const fraction = (mix(mix(mix(holdout.seed) + run)) >>> 0) / 2 ** 32;
    return startOf(run) + Math.floor(fraction * (startOf(run + 1) - startOf(run)));
  };
  let below = nonEdgesBelow(graph, from);
  let run = Math.max(0, Math.floor((below / all) * count) - 2);
  while (run < count && rankOf(run) < below) run++;
  for (let u = from; u < to; u++) {
    const [start, end] = [offsets[u - from], offsets[u - from + 1]];
    const free = graph.vertices - 1 - u - (end - start);
    for (let arc = start; run < count && rankOf(run) < below + free; run++) {
      const withoutEdges = u + 1 + rankOf(run) - below;
      while (arc < end && neighbours[arc] <= withoutEdges + arc - start) arc++;
      const validates = Math.floor(((run + 1) * validation) / count) > Math.floor((run * validation) / count);
      visit(u, withoutEdges + arc - start, validates ? 0 : IS_TEST);
    }
    below += free;
  }
}

const loadHigher = (task: Task, { graph, cuts }: Split): Promise<Adjacency> =>
  loadAdjacency(task, graph, rangeOf(cuts, task.index), 'higher');

/** The pairs whose lower vertex the task owns. */
export async function labelledPairs(task: Task, split: Split, hidden: Hidden): Promise<LabelledPairs> {
  const higher = await loadHigher(task, split);
  const [firsts, seconds, kinds] = [new IntList(), new IntList(), new IntList()];
  const add: Visit = (u, v, kind) => {
    firsts.push(u);
    seconds.push(v);
    kinds.push(kind);
  };
  visitHidden(higher, split.holdout, add);
  visitNonEdges(higher, split, hidden, add);
  return { firsts: firsts.view(), seconds: seconds.view(), kinds: kinds.view() };
}

const count = defineStep({
  name: 'links.split',
  async map(task, split: Split): Promise<Hidden> {
    const hidden = { test: 0, validation: 0 };
    visitHidden(await loadHigher(task, split), split.holdout, (_u, _v, kind) => {
      hidden[kind & IS_TEST ? 'test' : 'validation']++;
    });
    return hidden;
  },
  reduce: (reports: Hidden[]): Hidden => ({
    test: sum(reports.map(({ test }) => test)),
    validation: sum(reports.map(({ validation }) => validation)),
  }),
});

/** Throws `InputError` unless there are enough pairs of each kind. */
export async function countHidden(run: Run, split: Split): Promise<Hidden> {
  const { graph, cuts, holdout } = split;
  const { result: hidden } = await run.superstep(count, shardCount(cuts), split);
  if (hidden.test === 0 || hidden.validation === 0) {
    throw new InputError(
      `--holdout ${holdout.test} hides too few of the graph's ${countOf(graph.edges, 'edge')} to test with and to pick a threshold. Raise it, or use a larger graph.`,
    );
  }
  const [needed, there] = [hidden.test + hidden.validation, nonEdgesBelow(graph, graph.vertices)];
  if (needed > there) {
    throw new InputError(
      `--holdout ${holdout.test} needs ${countOf(needed, 'pair')} with no edge, and the graph has ${formatCount(there)}. Lower it, or use a sparser graph.`,
    );
  }
  return hidden;
}
