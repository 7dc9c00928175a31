/**
 * Repairs trees of shortest paths after a batch of changes (Riazi, Srinivasan, Das, Bhowmick and Norris, 2018).
 *
 * It stays outside the rounds of `program/`, which load a shard's lists and ghosts whole: a batch touches few vertices,
 * so a repair fetches only the blocks that it reaches, and reads other shards' labels where they lie.
 *
 * In a superstep each shard runs Dijkstra's algorithm from the offers that it was sent, so one shard takes one
 * superstep. After a batch, a vertex whose arc from its parent is gone or longer is a *suspect*. Unless another
 * neighbour offers it the same label, it is *marked*: it loses its label, and its children become suspects.
 * Marked vertices, and those that a new arc may help, are *open*: they have yet to ask their neighbours for a label.
 *
 * The *horizon* is the least distance of a vertex to which a mark is on its way. All that the mark will reach are at
 * least that far, so a nearer label is safe to build on, and no other is ever asked for. That is what keeps a cycle
 * that was cut off from counting to infinity. An open vertex asks for the last time once no mark is on its way, or
 * its answer lies within the horizon.
 */
import { defineStep, type Outcome, type Run, type Task } from '../../../engine/contract.ts';
import { sum } from '../../../engine/fold.ts';
import { concatenate, distinct } from '../../../graph/arrays.ts';
import { type Cuts, ownerOf, rangeOf, shardCount } from '../../../graph/cuts.ts';
import type { Range } from '../../../graph/graph.ts';
import { type Grown, NO_PARENT, type Tree } from '../labels.ts';
import { type Piece, piecesIn, positionsIn } from '../pieces.ts';
import { type Network, readChanges } from './network.ts';
import { askNeighbours, openVertices } from './open.ts';
import { type News, patchName, TreeWork } from './tree-work.ts';
import { type TreeState, Workplace } from './workplace.ts';

export type Repair = 'joint' | 'inc' | 'approx';

interface Place {
  readonly network: Network;
  readonly cuts: Cuts;
}

/** How one tree stands in one shard after a superstep. */
interface Standing {
  readonly tree: number;
  readonly shard: number;
  /** The least distance of a vertex that was sent a mark. */
  readonly nearestMark?: number;
  readonly open: number;
  /** Once the horizon is past this, one of them should ask. */
  readonly due?: number;
  readonly marked: number;
  readonly settled: number;
  readonly doubtful?: Piece;
}

const NO_VERTICES = new Int32Array(0);
const finite = (distance: number): number | undefined => (distance < Infinity ? distance : undefined);
const joined = (...lists: Int32Array[]): Int32Array => concatenate(lists, NO_VERTICES);

interface MarkArgs extends Place {
  readonly trees: readonly Tree[];
  /** The batch's entering arcs. */
  readonly batch: readonly Piece[];
  readonly method: Repair;
}

const markCuts = defineStep({
  name: 'sssp.mark',
  async map(task, { network, cuts, trees, batch, method }: MarkArgs): Promise<Standing[]> {
    const place = new Workplace(task, network, cuts);
    const range = rangeOf(cuts, task.index);
    const arcs = await readChanges(task, batch, range);
    const standings: Standing[] = [];
    for (const [tree, { labels, doubtful }] of trees.entries()) {
      const work = await TreeWork.open(place, tree, { start: labels });
      const { cut, gaining } = await work.assess(arcs);
      const roots = distinct(method === 'approx' ? cut : await readVertices(task, doubtful, range));
      if (method !== 'approx') for (const vertex of cut) work.tree.suspect(vertex);
      for (const root of roots) work.tree.mark(root);
      const nearestMark = method === 'approx' ? undefined : finite(await work.spreadMarks(roots.length > 0));
      const { open, due } = openVertices(task, work, tree, gaining);
      work.save();
      standings.push({
        tree,
        shard: task.index,
        nearestMark,
        open,
        due,
        marked: work.tree.marked.length,
        settled: 0,
        doubtful: method === 'approx' && roots.length > 0 ? await keepVertices(task, roots, range) : undefined,
      });
    }
    return standings;
  },
  reduce: (reports: Standing[][]): Standing[] => reports.flat(),
});

async function readVertices(task: Task, pieces: readonly Piece[], range: Range): Promise<Int32Array> {
  const lists: Int32Array[] = [];
  for await (const { vertices } of task.stream<{ vertices: Int32Array }>(piecesIn(pieces, range))) {
    lists.push(vertices.subarray(...positionsIn(vertices, range)));
  }
  return joined(...lists);
}

async function keepVertices(task: Task, vertices: Int32Array, range: Range): Promise<Piece> {
  const key = await task.write('snapshot/doubtful', [['doubtful', { vertices }]], { keep: true });
  return { key, section: 'doubtful', ...range, count: vertices.length };
}

interface Growing extends TreeState {
  /** The source, when the tree has yet to be started from it. */
  readonly seed?: number;
  /** Absent when no mark is on its way. */
  readonly horizon?: number;
  /** The shards whose open vertices are to ask now. */
  readonly asking: readonly number[];
}

interface RelaxArgs extends Place {
  readonly trees: readonly Growing[];
  /** Whether open vertices ask while marks are on their way. */
  readonly isJoint: boolean;
}

const relax = defineStep({
  name: 'sssp.repair',
  async map(task, { network, cuts, trees, isJoint }: RelaxArgs): Promise<Standing[]> {
    const place = new Workplace(task, network, cuts);
    const works: TreeWork[] = [];
    const workOn = async (tree: number): Promise<TreeWork> => {
      works[tree] ??= await TreeWork.open(place, tree, trees[tree]);
      return works[tree];
    };
    for await (const news of task.inbox<News>()) (await workOn(news.tree)).receive(news);

    const standings: Standing[] = [];
    for (const [tree, { seed, horizon, asking }] of trees.entries()) {
      const root = seed === undefined ? -1 : await placeOf(place, seed);
      if (root >= 0) (await workOn(tree)).tree.offer(root, 0, 0, NO_PARENT);
      if (!works[tree] && !asking.includes(task.index)) continue;
      const work = await workOn(tree);
      const nearestMark = finite(await work.spreadMarks());
      const { open, due } = await askNeighbours(task, work, tree, horizon, isJoint);
      const settled = await work.settle(horizon !== undefined);
      work.save();
      standings.push({ tree, shard: task.index, nearestMark, open, due, marked: work.tree.marked.length, settled });
      delete works[tree];
    }
    return standings;
  },
  reduce: (reports: Standing[][]): Standing[] => reports.flat(),
});

/** The place of the vertex, if this shard owns it, or else -1. */
async function placeOf(place: Workplace, vertex: number): Promise<number> {
  const range = rangeOf(place.cuts, place.task.index);
  const at = (await place.numbers(range))?.indexOf(vertex) ?? vertex - range.from;
  return at >= 0 && range.from + at < range.to ? range.from + at : -1;
}

function trace(run: Run, standings: readonly Standing[]): void {
  run.trace({ marked: sum(standings.map((s) => s.marked)), settled: sum(standings.map((s) => s.settled)) });
}

/** Runs supersteps after `first` until no shard has news for another, or an open vertex. */
async function converge(
  run: Run,
  place: Place,
  trees: readonly Tree[],
  first: Outcome<Standing[]>,
  isJoint: boolean,
): Promise<Grown> {
  const { cuts } = place;
  const standings = trees.map(() => new Map<number, Standing>());
  for (let last = first; ; ) {
    trace(run, last.result);
    for (const standing of last.result) standings[standing.tree].set(standing.shard, standing);
    const growing = trees.map(({ labels }, tree): Growing => {
      const marks = last.result.flatMap((standing) => (standing.tree === tree ? (standing.nearestMark ?? []) : []));
      const horizon = finite(Math.min(...marks));
      const asks = ({ open, due = Infinity }: Standing): boolean =>
        horizon === undefined ? open > 0 : isJoint && due < horizon;
      const asking = [...standings[tree].values()].filter(asks).map(({ shard }) => shard);
      return { start: labels, patches: last.saved(patchName(tree)), horizon, asking };
    });
    const awake = [...last.receivers, ...growing.flatMap(({ asking }) => asking)];
    if (awake.length > 0) {
      last = await run.superstep(relax, awake, { ...place, trees: growing, isJoint }, last);
      continue;
    }
    const patchesOf = (tree: number): Piece[] => {
      const { keys, section } = last.saved(patchName(tree));
      return keys.flatMap((key, shard) => (key ? [{ key, section, ...rangeOf(cuts, shard), count: 0 }] : []));
    };
    return { chain: last, trees: trees.map((tree, i) => ({ ...tree, labels: [...tree.labels, ...patchesOf(i)] })) };
  }
}

/** The trees of these sources, from nothing, on a graph that batches have changed. */
export async function regrowTrees(run: Run, place: Place, sources: readonly Tree[]): Promise<Grown> {
  const trees = sources.map((tree) => ({ ...tree, labels: [], doubtful: [] }));
  const seeds = trees.map(({ vertex }) => ({ start: [], seed: vertex, asking: [] }));
  const owners = place.network.graph.placement
    ? shardCount(place.cuts)
    : trees.map(({ vertex }) => ownerOf(place.cuts, vertex));
  const first = await run.superstep(relax, owners, { ...place, trees: seeds, isJoint: false });
  return converge(run, place, trees, first, false);
}

/** The trees after a batch, whose entering arcs are given, and are already in the network. */
export async function repairTrees(
  run: Run,
  place: Place,
  trees: readonly Tree[],
  batch: readonly Piece[],
  method: Repair,
): Promise<Grown> {
  const { cuts } = place;
  const affected = [...batch, ...(method === 'approx' ? [] : trees.flatMap((tree) => tree.doubtful))];
  const shards = [...Array(shardCount(cuts)).keys()].filter((s) => piecesIn(affected, rangeOf(cuts, s)).length > 0);
  if (shards.length === 0) return { trees };
  const first = await run.superstep(markCuts, shards, { ...place, trees, batch, method });
  const doubted = trees.map((tree, i) => {
    const added = first.result.flatMap((standing) => (standing.tree === i ? (standing.doubtful ?? []) : []));
    return { ...tree, doubtful: method === 'approx' ? [...tree.doubtful, ...added] : [] };
  });
  return converge(run, place, doubted, first, method === 'joint');
}
