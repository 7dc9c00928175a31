/**
 * Connected components of some of a graph's edges. Labels each vertex with the highest vertex of its component.
 *
 * A shard contracts all that it knows to stars, keeps the spokes of its own vertices, and sends every other spoke to
 * the owner of its leaf (Kiveris et al., "Connected components in MapReduce and beyond", 2014). It also asks the owner
 * of each remote centre whether that has a centre of its own, which halves the depth of the forest (the pointer jumping
 * of Shiloach and Vishkin, 1982). So supersteps grow with the logarithm of a component's size, not its diameter.
 */
import type { Run } from '../../engine/contract.ts';
import type { Lists } from '../../graph/adjacency.ts';
import { IntList, lowerBound, pick } from '../../graph/arrays.ts';
import { rangeOf } from '../../graph/cuts.ts';
import { DisjointSets } from '../../graph/disjoint-sets.ts';
import type { VertexValues } from '../../graph/gather.ts';
import type { Graph, Range } from '../../graph/graph.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import { converge, defineRounds } from '../../program/converge.ts';
import { type Field, field } from '../../program/fields.ts';
import type { WeightFold } from '../../program/lists.ts';
import type { AnyRounds, Round } from '../../program/rounds.ts';
import { defineChannel } from '../../program/scatter.ts';
import { defineState } from '../../program/state.ts';

type Linking<Args> = Round<Args, 'higher', { component: Field<Int32Array> }, { news: 'sum' }>;

/** Whether the edge at `arc` of the shard's `higher` lists, between local vertices u and v, counts. */
export type EdgeTest = (u: number, v: number, arc: number) => boolean;

export interface ComponentsDefinition<Args> {
  /** The step's name, as `analysis.verb`. */
  readonly name: string;
  readonly weights?: WeightFold;
  /** Without it, every edge counts. The shard's vertices are in order, and `cuts` says who owns each. */
  edges?(round: Pick<Linking<Args>, 'task' | 'args' | 'graph' | 'cuts' | 'shard'>): Promise<EdgeTest>;
  /** What `edges` holds for each edge. It may hold 8 bytes for each vertex. */
  readonly bytesPerEdge?: number;
}

/** Each key is connected to its other. */
const spokes = defineChannel<{ others: Int32Array }>('components.spokes');
/** The same, but no news to the key's owner, who answers only if the key has a higher label. */
const questions = defineChannel<{ others: Int32Array }>('components.questions');
const pausedForest = defineState<{ roots: Int32Array }>('components.forest');

/** What a shard knows: sets over some vertices, in order. Those from `first` on are the ones that it owns. */
interface Forest {
  readonly sets: DisjointSets;
  readonly vertices: Int32Array;
  readonly first: number;
}

/** Declares a search at module level, and gives the function that runs it. */
export function defineComponents<Args>(
  definition: ComponentsDefinition<Args>,
): ((run: Run, graph: Graph, args: Args) => Promise<VertexValues>) & { readonly program: AnyRounds } {
  const { name, weights, edges, bytesPerEdge = 0 } = definition;
  const rounds = defineRounds({
    name,
    arcs: ['higher'],
    weights,
    placed: false,
    fields: (_: Args) => ({ own: { component: field(Int32Array) } }),
    totals: { news: 'sum' },
    cost: () => ({
      bytesPerArc: bytesPerEdge / 2,
      bytesPerSharedArc: 0.5,
      bytesPerVertex: 24,
      bytesPerGhost: 32,
      secondsPerArc: 4e-9,
      rounds: (shards) => 3 + Math.log2(shards) / 2,
      awake: 0.05,
      letterBytes: 0.1,
    }),
    async round(round): Promise<void> {
      if (round.number > 0) mergeStars(round);
      else await uniteEdges(round, await edges?.(round));
    },
    until: ({ news }) => news === 0,
  });
  const search = async (run: Run, graph: Graph, args: Args): Promise<VertexValues> => {
    const { values } = await converge(run, graph, rounds, args, { trace: ({ totals }) => ({ changed: totals.news }) });
    return values('component');
  };
  return Object.assign(search, { program: rounds.definition });
}

export const connectAll = defineComponents<null>({ name: 'components.unite' });

/** The clock is asked after about this many edges. */
const STRETCH = 1 << 14;

async function uniteEdges(round: Linking<unknown>, counts?: EdgeTest): Promise<void> {
  const { task, shard, place } = round;
  const { offsets, neighbours } = shard.higher;
  const sets = new DisjointSets(shard.size);
  if (place !== undefined) {
    const { roots } = await pausedForest.restore(task);
    for (let v = 0; v < roots.length; v++) sets.unite(v, roots[v]);
  }
  const stretch = Math.min(STRETCH, 1 + (neighbours.length >> 2));
  for (let to = place ?? shard.owned; to > 0; ) {
    const from = Math.min(to - 1, lowerBound(offsets, offsets[to] - stretch));
    uniteLists(sets, shard.higher, { from, to }, counts);
    if (from > 0 && round.isDue(offsets[to] - offsets[from])) {
      pausedForest.save(task, { roots: shard.vertices.map((_, v) => sets.find(v)) });
      round.pause(from);
      return;
    }
    to = from;
  }
  // The first questions may be all that is sent, and need a round to be answered in.
  round.add('news', shareStars(round, { sets, vertices: shard.vertices, first: 0 }).asked);
  if (shard.owned < round.graph.vertices) round.narrow('higher', new Uint8Array(neighbours.length));
}

/** From the top down, so that hubs are roots before their many neighbours look for one. */
function uniteLists(sets: DisjointSets, { offsets, neighbours }: Lists, { from, to }: Range, counts?: EdgeTest): void {
  for (let u = to - 1; u >= from; u--) {
    let joined = -1;
    for (let arc = offsets[u], end = offsets[u + 1]; arc < end; arc++) {
      if (counts && !counts(u, neighbours[arc], arc)) continue;
      // Most neighbours of a vertex are in one set by now, and one union serves for all of those.
      const root = sets.find(neighbours[arc]);
      if (root !== joined) sets.unite(u, root);
      joined = root;
    }
  }
}

/** Labels the owned vertices, and tells the owners of the others. */
function shareStars(round: Linking<unknown>, { sets, vertices, first }: Forest): { asked: number } {
  const labels = round.values.component;
  const member = new Int32Array(vertices.length).fill(-1);
  for (let i = 0; i < labels.length; i++) {
    const root = sets.find(first + i);
    member[root] = first + i;
    labels[i] = vertices[root];
  }
  const [told, asked] = [spokes, questions].map((channel) => ({ channel, keys: new IntList(), others: new IntList() }));
  for (let remote = 0; remote < vertices.length; remote++) {
    if (remote >= first && remote < first + labels.length) continue;
    const root = sets.find(remote);
    if (root === remote && member[root] < 0) continue;
    const { keys, others } = root === remote ? asked : told;
    keys.push(remote);
    others.push(root === remote ? member[root] : root);
  }
  for (const { channel, keys, others } of [told, asked]) {
    channel.scatter(round, round.cuts, { keys: pick(vertices, keys.view()), others: pick(vertices, others.view()) });
  }
  round.add('news', told.keys.length);
  return { asked: asked.keys.length };
}

function mergeStars(round: Linking<unknown>): void {
  const { from, to } = rangeOf(round.cuts, round.task.index);
  const labels = round.values.component;
  const before = labels.slice();
  const heard = spokes.pick(round.mail);
  const set = new VertexSet(round.graph.vertices).addRange(from, to).addAll(before);
  for (const { others } of heard) set.addAll(others);
  const vertices = set.seal();
  const sets = new DisjointSets(vertices.length);
  const first = from < to ? set.rank(from) : 0;
  for (let i = 0; i < before.length; i++) sets.unite(first + i, set.rank(before[i]));
  for (const { keys, others } of heard) {
    for (let i = 0; i < keys.length; i++) sets.unite(first + keys[i] - from, set.rank(others[i]));
  }
  shareStars(round, { sets, vertices, first });

  let news = 0;
  for (let i = 0; i < labels.length; i++) if (labels[i] !== before[i]) news++;
  for (const { keys: centres, others: askers, sender } of questions.pick(round.mail)) {
    const isStale = (_: number, i: number): boolean => labels[centres[i] - from] !== centres[i];
    const others = centres.filter(isStale).map((centre) => labels[centre - from]);
    if (others.length > 0) spokes.send(round, sender, { keys: askers.filter(isStale), others });
    news += others.length;
  }
  round.add('news', news);
}
