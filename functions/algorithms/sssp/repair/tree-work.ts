/**
 * What one task does for one tree across the shard's border. It looks at other shards' labels by reading what they
 * last saved. So a question costs no superstep, and a shard is woken only by news that changes it.
 */

import { type Saved, savedBy, type Task } from '../../../engine/contract.ts';
import { IntList } from '../../../graph/arrays.ts';
import { type Cuts, rangeOf } from '../../../graph/cuts.ts';
import type { Range } from '../../../graph/graph.ts';
import { shardKey } from '../../../graph/shard.ts';
import {
  applyPatch,
  beats,
  copyLabels,
  type LabelList,
  type LabelPatch,
  type Labels,
  levelOf,
  listLabels,
  loadNumbers,
  numberOf,
  readLabels,
  unreached,
  wholeLabels,
} from '../labels.ts';
import { type Piece, piecesIn } from '../pieces.ts';
import { ArcWalk, type Visit } from './arc-walk.ts';
import { type ArcChanges, entering, type Network, type Way } from './network.ts';
import { Offers } from './offers.ts';
import { type ArcLists, changesAsLists, ShardArcs } from './shard-arcs.ts';
import { ShardTree } from './shard-tree.ts';

/** Where a tree's labels are. */
export interface TreeState {
  /** The labels that the computation started with. */
  readonly start: readonly Piece[];
  /** Each shard's patch to them. */
  readonly patches?: Saved;
}

/** Each vertex is to lose its label, if that still comes from this parent. */
export interface Marks {
  readonly vertices: Int32Array;
  readonly parents: Int32Array;
}

export type News = { readonly tree: number } & (({ kind: 'marks' } & Marks) | ({ kind: 'offers' } & LabelList));

export const patchName = (tree: number): string => `labels-${tree}`;

/** What the trees of one task share. */
export class Workplace {
  private readonly opened: Partial<Record<Way, ShardArcs>> = {};

  constructor(
    readonly task: Task,
    readonly network: Network,
    readonly cuts: Cuts,
  ) {}

  async arcs(way: Way): Promise<ShardArcs> {
    this.opened[way] ??= await ShardArcs.open(this.task, this.network, rangeOf(this.cuts, this.task.index), way);
    return this.opened[way];
  }

  /** A shard's labels as it last saved them. They are the caller's to change. */
  async load({ start, patches }: TreeState, shard: number): Promise<{ labels: Labels; patch?: LabelPatch }> {
    const range = rangeOf(this.cuts, shard);
    const [patch, numbers] = await Promise.all([
      patches?.keys[shard] ? this.task.read<LabelPatch>(savedBy(patches, shard)) : undefined,
      this.numbers(range),
    ]);
    if (patch && !patch.vertices) return { labels: { ...wholeLabels(patch, range), numbers }, patch };
    const labels = start.length > 0 ? copyLabels(await this.startLabels(start, range)) : unreached(range);
    return { labels: { ...(patch ? applyPatch(labels, patch, range) : labels), numbers }, patch };
  }

  /** Shows `look` the same labels, which it must neither change nor keep. */
  async view({ start, patches }: TreeState, shard: number, look: (labels: Labels) => void): Promise<void> {
    const { task } = this;
    const range = rangeOf(this.cuts, shard);
    const ref = patches?.keys[shard] ? savedBy(patches, shard) : undefined;
    const [patch, numbers] = await Promise.all([
      ref && task.cached(`${ref.key} ${ref.section}`, () => task.read<LabelPatch>(ref)),
      this.numbers(range),
    ]);
    if (patch && !patch.vertices) return look({ ...wholeLabels(patch, range), numbers });
    const labels = { ...(await this.startLabels(start, range)), numbers };
    if (!patch?.vertices) return look(labels);
    // A copy would cost as much as the shard is long. Nothing is awaited while the cached labels are patched.
    const undo = listLabels(labels, patch.vertices);
    try {
      look(applyPatch(labels, patch, range));
    } finally {
      applyPatch(labels, undo, range);
    }
  }

  /** Undefined unless the graph is placed. */
  async numbers(range: Range): Promise<Int32Array | undefined> {
    const { task, network } = this;
    if (!network.graph.placement) return undefined;
    return task.cached(shardKey('numbers', network.graph, range), () => loadNumbers(task, network.graph, range));
  }

  private startLabels(start: readonly Piece[], range: Range): Promise<Labels> {
    const name = ['sssp labels', range.from, range.to, ...piecesIn(start, range).map((piece) => piece.key)].join(' ');
    return this.task.cached(name, () => readLabels(this.task, start, range));
  }
}

export class TreeWork {
  private constructor(
    private readonly place: Workplace,
    private readonly index: number,
    private readonly state: TreeState,
    readonly tree: ShardTree,
  ) {}

  static async open(place: Workplace, index: number, state: TreeState): Promise<TreeWork> {
    const { labels, patch } = await place.load(state, place.task.index);
    return new TreeWork(place, index, state, new ShardTree(labels, patch));
  }

  receive(news: News): void {
    const { tree } = this;
    const { vertices, parents } = news;
    for (let i = 0; i < vertices.length; i++) {
      if (news.kind === 'offers') tree.offer(vertices[i], news.distances[i], news.levels[i], parents[i]);
      else if (tree.labels.parents[vertices[i] - tree.labels.from] === parents[i]) tree.mark(vertices[i]);
    }
  }

  /**
   * Holds a batch's entering arcs against the labels from before it. `cut` are the vertices whose arc from their
   * parent is gone or longer, and `gaining` those to which a new or shorter arc offers something better.
   */
  async assess(batch: ArcChanges): Promise<{ cut: Int32Array; gaining: Int32Array }> {
    const ours = this.tree.labels;
    const [cut, gaining] = [new IntList(), new IntList()];
    await this.look(
      [changesAsLists(batch, ours)],
      distinct(batch.vertices),
      (theirs) => (vertex, lists, start, end) => {
        const i = vertex - ours.from;
        for (let arc = start; arc < end; arc++) {
          const tail = lists.neighbours[arc];
          const distance = theirs.distances[tail - theirs.from];
          const offer = distance + lists.weights[arc];
          const level = levelOf(offer, distance, theirs.levels[tail - theirs.from]);
          const parent = numberOf(theirs, tail);
          if (beats(offer, level, parent, ours, i)) gaining.push(vertex);
          else if (ours.parents[i] === parent && (offer > ours.distances[i] || level > ours.levels[i]))
            cut.push(vertex);
        }
      },
    );
    return { cut: cut.view(), gaining: gaining.view() };
  }

  /** Carries this superstep's marks down the tree. Returns the least distance of a vertex that is sent one. */
  async spreadMarks(): Promise<number> {
    const { tree, place } = this;
    if (tree.marked.length === 0) return Infinity;
    const arcs = await place.arcs('outward');
    await tree.markDescendants(arcs);
    let nearest = Infinity;
    await this.tell(arcs, distinct(tree.marked.view()), (theirs) => {
      const [vertices, parents] = [new IntList(), new IntList()];
      const visit: Visit = (vertex, { neighbours }, start, end) => {
        const parent = numberOf(tree.labels, vertex);
        for (let arc = start; arc < end; arc++) {
          if (theirs.parents[neighbours[arc] - theirs.from] !== parent) continue;
          vertices.push(neighbours[arc]);
          parents.push(parent);
          nearest = Math.min(nearest, theirs.distances[neighbours[arc] - theirs.from]);
        }
      };
      return [visit, () => ({ tree: this.index, kind: 'marks', vertices: vertices.view(), parents: parents.view() })];
    });
    return nearest;
  }

  /** Lets each of the sorted vertices take the best offer of its neighbours whose distance is below the horizon. */
  async pull(vertices: Int32Array, horizon: number): Promise<void> {
    const { tree, place } = this;
    const arcs = await place.arcs(entering(place.network.graph));
    await arcs.fetch(vertices);
    const { distances, from } = tree.labels;
    await this.look(arcs.lists(), vertices, (theirs) => (vertex, { neighbours, weights }, start, end) => {
      for (let arc = start; arc < end; arc++) {
        const distance = theirs.distances[neighbours[arc] - theirs.from];
        const offer = distance + weights[arc];
        if (offer > distances[vertex - from] || distance >= horizon) continue;
        const level = levelOf(offer, distance, theirs.levels[neighbours[arc] - theirs.from]);
        tree.offer(vertex, offer, level, numberOf(theirs, neighbours[arc]));
      }
    });
  }

  /** Converges within the shard, then makes its offers to the others. Returns how many vertices it settled. */
  async settle(): Promise<number> {
    const arcs = await this.place.arcs('outward');
    const settled = await this.tree.settle(arcs);
    if (settled.length === 0 || this.place.cuts.length === 2) return settled.length;
    await this.tell(arcs, settled, (theirs) => {
      const offers = new Offers(this.tree.labels, theirs);
      const visit: Visit = (vertex, lists, start, end) => offers.relax(vertex, lists, start, end);
      return [visit, () => ({ tree: this.index, kind: 'offers', ...offers.list() })];
    });
    return settled.length;
  }

  save(): void {
    if (this.tree.writes > 0) this.place.task.save(patchName(this.index), this.tree.patch());
  }

  /** Visits the vertices' arcs, with the labels at their far ends. */
  private async look(lists: ArcLists[], vertices: Int32Array, visitor: (theirs: Labels) => Visit): Promise<void> {
    const { place } = this;
    const walk = new ArcWalk(lists, vertices, place.cuts);
    for (const shard of walk.shards()) {
      const pass = (labels: Labels): void => walk.pass(shard, visitor(labels));
      if (shard === place.task.index) pass(this.tree.labels);
      else await place.view(this.state, shard, pass);
    }
  }

  /** Visits the vertices' arcs into each other shard, and sends it what came of that, if anything. */
  private async tell(
    arcs: ShardArcs,
    vertices: Int32Array,
    writer: (theirs: Labels) => [visit: Visit, finish: () => News],
  ): Promise<void> {
    const { place } = this;
    const walk = new ArcWalk(arcs.lists(), vertices, place.cuts);
    for (const shard of walk.shards()) {
      const pass = (labels: Labels): void => {
        const [visit, finish] = writer(labels);
        walk.pass(shard, visit);
        const news = finish();
        if (news.vertices.length > 0) place.task.send(shard, news);
      };
      if (shard === place.task.index) walk.pass(shard);
      else await place.view(this.state, shard, pass);
    }
  }
}

/** Sorted, and each once. */
export function distinct(vertices: Int32Array): Int32Array {
  return vertices.toSorted().filter((vertex, i, sorted) => i === 0 || vertex !== sorted[i - 1]);
}
