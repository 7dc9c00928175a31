/**
 * Local moving, the kernel of both Louvain and label propagation: each vertex in turn takes the label that is worth
 * most to it, until none would. Only the neighbours of a vertex that moved are visited again (the fast local moving of
 * Traag, Waltman and van Eck, "From Louvain to Leiden", 2019). Every move raises one objective, so within a shard it
 * cannot cycle.
 *
 * Shards move at the same time, and two neighbours in different shards would swap labels for ever. So a round puts the
 * labels in an order, and a vertex with such a neighbour may only move up from the label that it began the round with.
 * The next round reverses the order, which lets through what was held back.
 */
import { sequence } from '../../graph/arrays.ts';
import { mix, Random } from '../../graph/random.ts';
import { LabelWeights, type WeightedLists } from './network.ts';

/** A shard's work in one round is at most that of so many visits to each vertex. */
const MOST_PASSES = 24;
/** A move must gain this share of the vertex's volume, so that rounding cannot keep one going. */
const LEAST_GAIN = 1e-12;

/** Random numbers that can go on from where a paused task left them. To draw one again costs far less than a visit. */
export class Draws {
  private readonly random: Random;

  constructor(
    seed: number,
    stream: number,
    public count = 0,
  ) {
    this.random = new Random(seed, stream);
    for (let i = 0; i < count; i++) this.random.bits();
  }

  next(): Random {
    this.count++;
    return this.random;
  }
}

/** Local moving under way. It is flat, so a task that pauses saves it whole, and the result depends on no clock. */
export interface Moving {
  /** For each local vertex, a position in `volumes`. Moves change both. */
  readonly labels: Int32Array;
  /** Each label's volume in the whole graph. */
  readonly volumes: Float64Array;
  /** Each label's place in the round's order, and the lowest that each owned vertex may take. Only with ghosts. */
  readonly order?: Int32Array;
  readonly floors?: Int32Array;
  /** A ring of the `queued` vertices to visit, from `head` on. */
  readonly queue: Int32Array;
  readonly isQueued: Uint8Array;
  /** The order kept the vertex from its best label. */
  readonly isHeld: Uint8Array;
  head: number;
  queued: number;
  /** The work that is left to the round. */
  budget: number;
}

export interface Objective {
  /** The resolution over the graph's volume: the null model's weight. At 0 this is label propagation. */
  readonly penalty: number;
  /** An arc to label l counts `votes[l]` times. Owned vertex v stays if `pins[v]` is not negative. */
  readonly seeds?: { readonly votes: Float64Array; readonly pins: Int32Array };
}

export function beginMoving(
  lists: WeightedLists,
  { labels, volumes, order }: Pick<Moving, 'labels' | 'volumes' | 'order'>,
  draws: Draws,
): Moving {
  const owned = lists.volumes.length;
  return {
    labels,
    volumes,
    order,
    floors: order && floorsOf(lists, labels, order),
    queue: shuffled(owned, draws),
    isQueued: new Uint8Array(owned).fill(1),
    isHeld: new Uint8Array(owned),
    head: 0,
    queued: owned,
    budget: MOST_PASSES * (owned + lists.offsets[owned]),
  };
}

/** The vertices that may still want to move: those held back by the order, or cut short by the budget. */
export const countWaiting = ({ queued, isHeld }: Moving): number => isHeld.reduce((held, flag) => held + flag, queued);

/** The clock is asked after about this much work. */
const STRETCH = 1 << 14;

/** False if it stopped because `isDue`, which takes the work done, said so. */
export function moveVertices(
  lists: WeightedLists,
  moving: Moving,
  objective: Objective,
  draws: Draws,
  isDue: (work: number) => boolean,
): boolean {
  const links = new LabelWeights(moving.volumes.length);
  const stretch = Math.min(STRETCH, 1 + (lists.neighbours.length >> 2));
  for (let done = 0; moving.queued > 0 && moving.budget > 0; ) {
    if (done > 0 && isDue(done)) return false;
    const { budget } = moving;
    visitQueued(lists, moving, objective, draws, links, Math.max(0, budget - stretch));
    done = budget - moving.budget;
  }
  return true;
}

/** Goes on until the queue is empty or the budget is down to `leastBudget`. */
function visitQueued(
  lists: WeightedLists,
  moving: Moving,
  { penalty, seeds }: Objective,
  draws: Draws,
  links: LabelWeights,
  leastBudget: number,
): void {
  const { labels, volumes: labelVolumes, order, floors, queue, isQueued, isHeld } = moving;
  const { offsets, neighbours, volumes } = lists;
  const owned = volumes.length;
  const votes = seeds?.votes;
  let { head, queued, budget } = moving;
  for (; queued > 0 && budget > leastBudget; head = head + 1 === owned ? 0 : head + 1) {
    const v = queue[head];
    queued--;
    isQueued[v] = 0;
    if (seeds && seeds.pins[v] >= 0) continue;
    budget -= 1 + offsets[v + 1] - offsets[v];

    const current = labels[v];
    const price = penalty * volumes[v];
    const salt = draws.next().bits();
    links.add(lists, v, labels);
    const staying =
      links.weights[current] * (votes ? votes[current] : 1) - price * (labelVolumes[current] - volumes[v]);
    const least = staying + LEAST_GAIN * volumes[v];
    let best = current;
    let most = least;
    let mostHeld = least;
    for (let j = 0; j < links.count; j++) {
      const label = links.labels[j];
      const worth = links.weights[label] * (votes ? votes[label] : 1) - price * labelVolumes[label];
      if (worth < most || label === current) continue;
      if (order && floors && order[label] < floors[v]) {
        mostHeld = Math.max(mostHeld, worth);
      } else if (worth > most || (best !== current && mix(label ^ salt) > mix(best ^ salt))) {
        best = label;
        most = worth;
      }
    }
    links.clear();
    isHeld[v] = mostHeld > most ? 1 : 0;
    if (best === current) continue;

    labels[v] = best;
    labelVolumes[current] -= volumes[v];
    labelVolumes[best] += volumes[v];
    for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) {
      const other = neighbours[arc];
      if (other >= owned || isQueued[other] || labels[other] === best) continue;
      isQueued[other] = 1;
      queue[(head + ++queued) % owned] = other;
    }
  }
  moving.head = head;
  moving.queued = queued;
  moving.budget = budget;
}

function floorsOf({ offsets, neighbours, volumes }: WeightedLists, labels: Int32Array, order: Int32Array): Int32Array {
  const floors = new Int32Array(volumes.length).fill(-(2 ** 31));
  for (let v = 0; v < floors.length; v++) {
    let arc = offsets[v];
    while (arc < offsets[v + 1] && neighbours[arc] < floors.length) arc++;
    if (arc < offsets[v + 1]) floors[v] = order[labels[v]];
  }
  return floors;
}

function shuffled(size: number, draws: Draws): Int32Array {
  const values = sequence(0, size);
  for (let i = size - 1; i > 0; i--) {
    const j = draws.next().below(i + 1);
    const value = values[i];
    values[i] = values[j];
    values[j] = value;
  }
  return values;
}

/** Each label's place in the order of a round. No two share one, and every shard finds the same. */
export function orderOfRound(labels: Int32Array, seed: number, round: number): Int32Array {
  const salt = mix(mix(seed) + (round >> 1));
  return labels.map((label) => mix(label ^ salt) ^ -(round & 1));
}
