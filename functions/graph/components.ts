/**
 * Connected components of any set of edges that the shards hold between them. Labels each vertex with the highest
 * vertex of its component.
 *
 * A shard contracts all that it knows to stars, keeps the spokes of its own vertices, and sends every other spoke to
 * the owner of its leaf. It also asks the owner of each remote centre whether that has a centre of its own, which
 * halves the depth of the forest. So supersteps grow with the logarithm of a component's size, not its diameter.
 */
import { defineStep, type Outcome, type Run, type Task } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { collect } from '../engine/read-ahead.ts';
import { IntList, pick } from './arrays.ts';
import { byOwner, type Cuts, rangeOf, shardCount } from './cuts.ts';
import { DisjointSets } from './disjoint-sets.ts';
import { type VertexValues, vertexValues } from './gather.ts';
import type { LocalVertices } from './shard.ts';
import { VertexSet } from './vertex-set.ts';

/** `vertices[i]`, which the receiver owns, is connected to `others[i]`. */
interface Links {
  readonly vertices: Int32Array;
  readonly others: Int32Array;
  /** A question tells the receiver nothing new. It is answered only if the vertex has a higher label. */
  readonly isQuestion: boolean;
}

/** Sends pairs of local vertices to the owners of the first, which are in order. */
function sendLinks(task: Task, cuts: Cuts, local: Int32Array, pairs: [IntList, IntList], isQuestion: boolean): void {
  const [vertices, others] = pairs.map((list) => pick(local, list.view()));
  for (const [shard, start, end] of byOwner(cuts, vertices)) {
    const links: Links = { vertices: vertices.subarray(start, end), others: others.subarray(start, end), isQuestion };
    task.send(shard, links);
  }
}

/**
 * Ends the task that begins a search for components, once it has united the ends of its edges in `sets`, by local
 * number. Each edge needs to be known to one shard only. Follow that superstep with `finishComponents`.
 */
export function shareComponents(
  task: Task,
  cuts: Cuts,
  { vertices, first, last }: Omit<LocalVertices, 'set'>,
  sets: DisjointSets,
): { labels: Int32Array; spokes: number } {
  const labels = new Int32Array(last - first);
  const member = new Int32Array(vertices.length).fill(-1);
  for (let v = first; v < last; v++) {
    member[sets.find(v)] = v;
    labels[v - first] = vertices[sets.find(v)];
  }
  const spokes: [IntList, IntList] = [new IntList(), new IntList()];
  const questions: [IntList, IntList] = [new IntList(), new IntList()];
  for (let ghost = 0; ghost < vertices.length; ghost++) {
    if (ghost >= first && ghost < last) continue;
    const root = sets.find(ghost);
    if (root === ghost && member[root] < 0) continue;
    const [leaves, others] = root === ghost ? questions : spokes;
    leaves.push(ghost);
    others.push(root === ghost ? member[root] : root);
  }
  sendLinks(task, cuts, vertices, spokes, false);
  sendLinks(task, cuts, vertices, questions, true);
  task.save('component', { values: labels });
  return { labels, spokes: spokes[0].length };
}

const merge = defineStep({
  name: 'components.merge',
  async map(task, { cuts }: { cuts: Cuts }): Promise<number> {
    const { from, to } = rangeOf(cuts, task.index);
    const { values: before } = (await task.restore('component')) as { values: Int32Array };
    const inbox = await collect(task.inbox<Links>());
    const set = new VertexSet(cuts[cuts.length - 1]).addRange(from, to).addAll(before);
    for (const links of inbox) if (!links.isQuestion) set.addAll(links.others);
    const vertices = set.seal();
    const sets = new DisjointSets(vertices.length);
    const first = from < to ? set.rank(from) : 0;
    for (let i = 0; i < before.length; i++) sets.unite(first + i, set.rank(before[i]));
    for (const { vertices: owned, others, isQuestion } of inbox) {
      for (let i = 0; !isQuestion && i < owned.length; i++) sets.unite(first + owned[i] - from, set.rank(others[i]));
    }
    const { labels, spokes } = shareComponents(task, cuts, { vertices, first, last: first + to - from }, sets);

    let news = spokes;
    for (let i = 0; i < labels.length; i++) if (labels[i] !== before[i]) news++;
    for (const { vertices: asked, others: askers, sender } of inbox.filter((links) => links.isQuestion)) {
      const isStale = (_: number, i: number): boolean => labels[asked[i] - from] !== asked[i];
      const others = asked.filter(isStale).map((vertex) => labels[vertex - from]);
      if (others.length > 0) task.send(sender, { vertices: askers.filter(isStale), others, isQuestion: false });
      news += others.length;
    }
    return news;
  },
  reduce: (reports: number[]): number => sum(reports),
});

/** Merges the shards' components until none changes. `start` is a superstep whose every task called `shareComponents`. */
export async function finishComponents(run: Run, cuts: Cuts, start: Outcome): Promise<VertexValues> {
  let last = start;
  for (let settled = start.receivers.length === 0; !settled; ) {
    const round = await run.superstep(merge, shardCount(cuts), { cuts }, last);
    run.trace({ changed: round.result });
    settled = round.result === 0;
    last = round;
  }
  return vertexValues(cuts, last, 'component');
}
