/**
 * What one task does for one tree across the shard's border. It looks at other shards' labels by reading what they
 * last saved. So a question costs no superstep, and a shard is woken only by news that changes it.
 */

import { distinct, IntList } from '../../../graph/arrays.ts';
import { beats, type LabelList, type Labels, levelOf, numberOf } from '../labels.ts';
import { ArcWalk, type Visit } from './arc-walk.ts';
import { type ArcChanges, entering } from './network.ts';
import { Offers } from './offers.ts';
import { type ArcLists, changesAsLists, type ShardArcs } from './shard-arcs.ts';
import { ShardTree } from './shard-tree.ts';
import type { TreeState, Workplace } from './workplace.ts';

/** Each vertex is to be suspected, if its label still comes from this parent. */
export interface Marks {
  readonly vertices: Int32Array;
  readonly parents: Int32Array;
}

export type News = { readonly tree: number } & (({ kind: 'marks' } & Marks) | ({ kind: 'offers' } & LabelList));

/** Each look at other shards has a price, and on a road the tree is deep. Below this, suspects are marked unheard. */
const MOST_HEARINGS = 3;

export const patchName = (tree: number): string => `labels-${tree}`;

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
    if (news.kind === 'offers') this.tree.takeOffers(news.vertices, news.distances, news.levels, news.parents);
    else this.tree.takeMarks(news.vertices, news.parents);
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

  /**
   * Marks the suspects that have no other parent, and carries this superstep's marks down the tree. Returns the least
   * distance of a vertex that is sent one. With `isStale`, a marked vertex may have children that are nearer than it was.
   */
  async spreadMarks(isStale = false): Promise<number> {
    const { tree, place } = this;
    for (let depth = 0; ; depth++) {
      if (tree.marked.length > 0) await tree.suspectChildren(await place.arcs('outward'));
      const suspects = tree.takeSuspects();
      if (suspects.length === 0) break;
      if (depth < MOST_HEARINGS) await this.findOtherParents(suspects);
      tree.markUncleared(suspects);
    }
    if (tree.marked.length === 0) return Infinity;
    let nearest = Infinity;
    await this.tell(await place.arcs('outward'), distinct(tree.marked.view()), (theirs) => {
      const [vertices, parents] = [new IntList(), new IntList()];
      const visit: Visit = (vertex, { neighbours, weights }, start, end) => {
        const parent = numberOf(tree.labels, vertex);
        const former = tree.former[vertex - tree.labels.from];
        for (let arc = start; arc < end; arc++) {
          const i = neighbours[arc] - theirs.from;
          const distance = theirs.distances[i];
          // It may be taking this parent in this very superstep, so what counts is that it could.
          const offer = former + weights[arc];
          const mayBeChild = offer === distance || ((offer < distance || isStale) && theirs.parents[i] === parent);
          if (!mayBeChild || distance === Infinity) continue;
          vertices.push(neighbours[arc]);
          parents.push(parent);
          nearest = Math.min(nearest, distance);
        }
      };
      return [visit, () => ({ tree: this.index, kind: 'marks', vertices: vertices.view(), parents: parents.view() })];
    });
    return nearest;
  }

  /** Clears each suspect that some neighbour offers the very label that it has (Ramalingam and Reps, 1996). */
  private async findOtherParents(suspects: Int32Array): Promise<void> {
    const { tree, place } = this;
    const arcs = await place.arcs(entering(place.network.graph));
    await arcs.fetch(suspects);
    const { distances, levels, from } = tree.labels;
    await this.look(arcs.lists(), suspects, (theirs) => (vertex, { neighbours, weights }, start, end) => {
      const own = distances[vertex - from];
      for (let arc = start; arc < end; arc++) {
        if (weights[arc] > own) continue;
        const i = neighbours[arc] - theirs.from;
        const distance = theirs.distances[i];
        if (distance + weights[arc] === own && levelOf(own, distance, theirs.levels[i]) === levels[vertex - from])
          tree.clear(vertex, numberOf(theirs, neighbours[arc]));
      }
    });
  }

  /** Lets each of the sorted vertices take the best offer of its neighbours whose distance is below the horizon. */
  async pull(vertices: Int32Array, horizon: number): Promise<void> {
    const { tree, place } = this;
    const arcs = await place.arcs(entering(place.network.graph));
    await arcs.fetch(vertices);
    const { distances, from } = tree.labels;
    await this.look(arcs.lists(), vertices, (theirs) => (vertex, { neighbours, weights }, start, end) => {
      for (let arc = start; arc < end; arc++) {
        if (weights[arc] > distances[vertex - from]) continue;
        const distance = theirs.distances[neighbours[arc] - theirs.from];
        const offer = distance + weights[arc];
        if (offer > distances[vertex - from] || distance >= horizon) continue;
        const level = levelOf(offer, distance, theirs.levels[neighbours[arc] - theirs.from]);
        tree.offer(vertex, offer, level, numberOf(theirs, neighbours[arc]));
      }
    });
  }

  /** Converges within the shard, then makes its offers to the others. Returns how many vertices it settled. */
  async settle(areMarksAbroad: boolean): Promise<number> {
    const arcs = await this.place.arcs('outward');
    const settled = await this.tree.settle(arcs);
    if (settled.length === 0 || this.place.cuts.length === 2) return settled.length;
    await this.tell(arcs, settled, (theirs) => {
      const offers = new Offers(this.tree.labels, theirs, areMarksAbroad);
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
