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

/** A predictor learns from this share of the edges: more in a small graph, and never more than about so many. */
const TRAINING = { share: 0.05, mostShare: 0.15, edges: 500, mostEdges: 20_000 } as const;

export const IS_EDGE = 1;
export const IS_TEST = 2;
export const IS_TRAINING = 4;

export interface LabelledPairs extends Pairs {
  /** `IS_EDGE` or not, and `IS_TEST`, `IS_TRAINING` or, for validation, neither. */
  readonly kinds: Int32Array;
}

/** How many edges are hidden for each purpose. */
export interface Hidden {
  readonly test: number;
  readonly validation: number;
  /** Only where a predictor is trained. */
  readonly training?: number;
}

export interface Split extends Layout {
  readonly holdout: Holdout;
}

export function holdoutOf({ edges }: Graph, test: number, seed: number): Holdout {
  const validation = Math.max(VALIDATION_SHARE * test, Math.min(test, (1 - test) / 4, VALIDATION_EDGES / edges));
  return { seed, test, hidden: test + validation };
}

/** Also hides edges for a predictor to learn from. `test` may be 0. */
export function holdoutWithTraining(graph: Graph, test: number, seed: number): Holdout {
  const { share, mostShare, edges, mostEdges } = TRAINING;
  const training = Math.min(mostShare, Math.max(share, edges / graph.edges), mostEdges / graph.edges);
  const hidden = test > 0 ? holdoutOf(graph, test, seed).hidden : training / 3;
  return { seed, test, hidden: hidden + training, training };
}

type Visit = (u: number, v: number, kind: number) => void;

function visitHidden({ from, to, offsets, neighbours }: Adjacency, holdout: Holdout, visit: Visit): void {
  const trainsFrom = holdout.hidden - (holdout.training ?? 0);
  for (let u = from; u < to; u++) {
    for (let arc = offsets[u - from]; arc < offsets[u - from + 1]; arc++) {
      const lot = lotOf(holdout.seed, u, neighbours[arc]);
      if (lot >= holdout.hidden) continue;
      visit(u, neighbours[arc], IS_EDGE | (lot < holdout.test ? IS_TEST : lot < trainsFrom ? 0 : IS_TRAINING));
    }
  }
}

/** The pairs with no edge whose lower vertex is below the start of a block. */
function nonEdgesBelow({ vertices, blocks }: Graph, vertex: number): number {
  const edges = sum(blocks.map((block) => (block.to <= vertex ? block.higher : 0)));
  return (vertex * (2 * vertices - vertex - 1)) / 2 - edges;
}

const totalOf = ({ test, validation, training = 0 }: Hidden): number => test + validation + training;

/** Deals the runs evenly: first to validation, and those that are left to training and the test. */
function purposeOf(run: number, hidden: Hidden): number {
  const { validation, training = 0 } = hidden;
  const count = totalOf(hidden);
  const takenBefore = (at: number, some: number, of: number): number => Math.floor((at * some) / of);
  const isTaken = (at: number, some: number, of: number): boolean =>
    takenBefore(at + 1, some, of) > takenBefore(at, some, of);
  if (isTaken(run, validation, count)) return 0;
  return isTaken(run - takenBefore(run, validation, count), training, count - validation) ? IS_TRAINING : IS_TEST;
}

/**
 * Takes the pairs with no edge in order, cuts them into equal runs and draws one from each. So they are distinct and
 * evenly spread, and a shard knows which are its own.
 */
function visitNonEdges(higher: Adjacency, { graph, holdout }: Split, hidden: Hidden, visit: Visit): void {
  const { from, to, offsets, neighbours } = higher;
  const [count, all] = [totalOf(hidden), nonEdgesBelow(graph, graph.vertices)];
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
      visit(u, withoutEdges + arc - start, purposeOf(run, hidden));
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
    const hidden = { test: 0, validation: 0, training: 0 };
    visitHidden(await loadHigher(task, split), split.holdout, (_u, _v, kind) => {
      hidden[kind & IS_TEST ? 'test' : kind & IS_TRAINING ? 'training' : 'validation']++;
    });
    return hidden;
  },
  reduce: (reports: Hidden[], { holdout }): Hidden => ({
    test: sum(reports.map(({ test }) => test)),
    validation: sum(reports.map(({ validation }) => validation)),
    ...(holdout.training !== undefined && { training: sum(reports.map(({ training = 0 }) => training)) }),
  }),
});

/** Throws `InputError` unless there are enough pairs of each kind. */
export async function countHidden(run: Run, split: Split): Promise<Hidden> {
  const { graph, cuts, holdout } = split;
  const { result: hidden } = await run.superstep(count, shardCount(cuts), split);
  const [needed, there] = [totalOf(hidden), nonEdgesBelow(graph, graph.vertices)];
  if (hidden.training === 0 || (holdout.test === 0 && (hidden.validation === 0 || needed > there))) {
    throw new InputError(
      `--method vcne learns from some edges and as many pairs with no edge, and a graph of ${countOf(graph.edges, 'edge')} and ${countOf(there, 'such pair')} has too few. Use another method.`,
    );
  }
  if ((holdout.test > 0 && hidden.test === 0) || hidden.validation === 0) {
    throw new InputError(
      `--holdout ${holdout.test} hides too few of the graph's ${countOf(graph.edges, 'edge')} to test with and to pick a threshold. Raise it, or use a larger graph.`,
    );
  }
  if (needed > there) {
    throw new InputError(
      `--holdout ${holdout.test} needs ${countOf(needed, 'pair')} with no edge, and the graph has ${formatCount(there)}. Lower it, or use a sparser graph.`,
    );
  }
  return hidden;
}
