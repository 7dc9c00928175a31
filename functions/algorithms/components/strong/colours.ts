/**
 * Colouring (Orzan, 2004), in both directions at once. Each vertex learns the strongest vertex that reaches it, and the
 * strongest that it reaches. If they are the same, it is in that one's component. Once no colour changes, an arc
 * between different colours lies on no cycle.
 */
import type { Lists } from '../../../graph/adjacency.ts';
import { concatenate, IntList, orderOf, pick, sequence } from '../../../graph/arrays.ts';
import { mix } from '../../../graph/random.ts';
import { keepArcs } from '../../../program/lists.ts';
import { defineChannel } from '../../../program/scatter.ts';
import { defineState } from '../../../program/state.ts';
import type { Merges } from './merges.ts';
import { audiencesOf, type Exchange, type Piece } from './piece.ts';

/** A colour is a vertex. */
interface Colours {
  readonly forward: Int32Array;
  readonly backward: Int32Array;
}

type Strength = (vertex: number) => number;

const savedColours = defineState<Colours>('components.colours');
const colourNews = defineChannel<Colours>('components.colours');

/** No two vertices are equally strong. Hubs are strongest at first, which finds a giant component; then chance decides. */
export function strengthIn(colouring: number): Strength {
  const salt = mix(colouring);
  if (colouring === 0) return (vertex) => vertex;
  return (vertex) => {
    const scattered = Math.imul(vertex ^ salt, 0x7feb352d) & 0x7fffffff;
    return Math.imul(scattered ^ (scattered >>> 15), 0x846ca68b) & 0x7fffffff;
  };
}

/** Spreads the seeds' colours over the owned vertices. The strongest go first, so none changes twice. */
function flood(piece: Piece, lists: Lists, colours: Int32Array, seeds: Int32Array, strength: Strength): void {
  const { offsets, neighbours } = lists;
  const { from, to } = piece.owned;
  const strengths = colours.map(strength);
  const order = pick(seeds, orderOf(pick(strengths, seeds)));
  const stack = new IntList();
  for (let i = order.length - 1; i >= 0; i--) {
    for (stack.push(order[i]); stack.length > 0; ) {
      const v = stack.values[--stack.length];
      for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) {
        const w = neighbours[arc];
        if (strengths[w] >= strengths[v] || w < from || w >= to) continue;
        colours[w] = colours[v];
        strengths[w] = strengths[v];
        stack.push(w);
      }
    }
  }
}

/** Takes in the ghosts' new colours, and says which ghosts those are. */
function hear(round: Exchange, { set }: Piece, { forward, backward }: Colours): Int32Array {
  const letters = colourNews.pick(round.mail).map((news) => {
    const ghosts = news.keys.map((vertex) => set.rank(vertex));
    for (let i = 0; i < ghosts.length; i++) {
      forward[ghosts[i]] = news.forward[i];
      backward[ghosts[i]] = news.backward[i];
    }
    return ghosts;
  });
  return concatenate(letters, new Int32Array(0));
}

/** One round. Returns how many colours it told other shards. */
export async function spreadColours(
  round: Exchange,
  piece: Piece,
  strength: Strength,
  isFirst: boolean,
): Promise<number> {
  const { vertices } = piece;
  const before = isFirst ? { forward: vertices, backward: vertices } : await savedColours.restore(round.task);
  const [forward, backward] = [before.forward.slice(), before.backward.slice()];
  const seeds = isFirst ? sequence(0, vertices.length) : hear(round, piece, { forward, backward });
  if (seeds.length === 0 && !isFirst) return 0;
  flood(piece, piece.out, forward, seeds, strength);
  flood(piece, piece.in, backward, seeds, strength);
  savedColours.save(round.task, { forward, backward });
  const hasChanged = (v: number): boolean => forward[v] !== before.forward[v] || backward[v] !== before.backward[v];
  let told = 0;
  for (const { shard, keys, positions } of audiencesOf(round, piece, hasChanged)) {
    colourNews.send(round, shard, { keys, forward: pick(forward, positions), backward: pick(backward, positions) });
    told += keys.length;
  }
  return told;
}

/**
 * Merges by the colours, and gives the arcs that may still lie on a cycle. If colours were still changing, only those
 * that pass `isFinal` are used, since any other vertex may itself have been merged.
 */
export async function mergeColours(
  round: Exchange,
  { owned, out }: Piece,
  { names }: Merges,
  isFinal?: (colour: number) => boolean,
): Promise<Lists> {
  const { forward, backward } = await savedColours.restore(round.task);
  for (let v = owned.from; v < owned.to; v++)
    if (forward[v] === backward[v] && (!isFinal || isFinal(forward[v]))) names[v] = forward[v];
  if (isFinal) return out;
  const marks = new Uint8Array(out.neighbours.length);
  for (let v = 0; v < forward.length; v++) {
    for (let arc = out.offsets[v], end = out.offsets[v + 1]; arc < end; arc++) {
      const w = out.neighbours[arc];
      marks[arc] = forward[v] === forward[w] && backward[v] === backward[w] ? 1 : 0;
    }
  }
  return keepArcs(out, marks, 1, false);
}
