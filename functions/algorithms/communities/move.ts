/**
 * Local moving, the kernel of both Louvain and label propagation: each vertex in turn takes the label that is worth
 * most to it, until none would. Every move raises one objective, so within a shard it cannot cycle.
 *
 * Shards move at the same time, and two neighbours in different shards would swap labels for ever. So a round puts the
 * labels in an order, and a vertex with such a neighbour may only move up from the label that it began the round with.
 * The next round reverses the order, which lets through what was held back.
 */
import { sequence } from '../../graph/arrays.ts';
import { mix, type Random } from '../../graph/random.ts';
import { Links, type WeightedLists } from './network.ts';

/** A shard's work in one round is at most that of so many visits to each vertex. */
const MOST_PASSES = 24;
/** A move must gain this share of the vertex's volume, so that rounding cannot keep one going. */
const LEAST_GAIN = 1e-12;
/** How many times an arc to a seeded label counts. */
const SEED_WEIGHT = 2;

export interface Moving {
  /** List i belongs to local vertex `first + i`. */
  readonly lists: WeightedLists;
  readonly first: number;
  /** For each local vertex, a position in `totals`. Moves change both. */
  readonly labels: Int32Array;
  /** Each label's volume in the whole graph. */
  readonly totals: Float64Array;
  /** The resolution over the graph's volume. At 0 only the neighbours count, which is label propagation. */
  readonly pressure: number;
  readonly random: Random;
  /** Each label's place in the round's order. Needed only with ghosts. */
  readonly order?: Int32Array;
  /** Labels from `from` on are seeded. The vertex of list i stays if `pins[i]` is not negative. */
  readonly seeds?: { readonly from: number; readonly pins: Int32Array };
}

/** Returns how many vertices may still want to move: those held back by the order, or cut short by the limit. */
export function moveVertices(moving: Moving): number {
  const { lists, first, labels, totals, pressure, random, order, seeds } = moving;
  const { offsets, neighbours, volumes } = lists;
  const size = volumes.length;
  const links = new Links(totals.length);
  const floors = order && floorsOf(moving, order);
  const seededFrom = seeds?.from ?? totals.length;
  const queue = shuffled(size, random);
  const isQueued = new Uint8Array(size).fill(1);
  const isHeld = new Uint8Array(size);
  let queued = size;
  let budget = MOST_PASSES * (size + offsets[size]);
  for (let head = 0; queued > 0 && budget > 0; head = head + 1 === size ? 0 : head + 1) {
    const i = queue[head];
    queued--;
    isQueued[i] = 0;
    if (seeds && seeds.pins[i] >= 0) continue;
    budget -= 1 + offsets[i + 1] - offsets[i];

    const current = labels[first + i];
    const price = pressure * volumes[i];
    const salt = random.bits();
    links.add(lists, i, labels);
    const staying =
      links.weights[current] * (current >= seededFrom ? SEED_WEIGHT : 1) - price * (totals[current] - volumes[i]);
    const least = staying + LEAST_GAIN * volumes[i];
    let best = current;
    let most = least;
    let mostHeld = least;
    for (let j = 0; j < links.count; j++) {
      const label = links.labels[j];
      const worth = links.weights[label] * (label >= seededFrom ? SEED_WEIGHT : 1) - price * totals[label];
      if (worth < most || label === current) continue;
      if (order && floors && order[label] < floors[i]) {
        mostHeld = Math.max(mostHeld, worth);
      } else if (worth > most || (best !== current && mix(label ^ salt) > mix(best ^ salt))) {
        best = label;
        most = worth;
      }
    }
    links.clear();
    isHeld[i] = mostHeld > most ? 1 : 0;
    if (best === current) continue;

    labels[first + i] = best;
    totals[current] -= volumes[i];
    totals[best] += volumes[i];
    for (let arc = offsets[i], end = offsets[i + 1]; arc < end; arc++) {
      const other = neighbours[arc] - first;
      if (other >>> 0 >= size || isQueued[other] || labels[neighbours[arc]] === best) continue;
      isQueued[other] = 1;
      queue[(head + ++queued) % size] = other;
    }
  }
  return queued + isHeld.reduce((held, flag) => held + flag, 0);
}

/** For each list, the lowest place in the order that its vertex may move to. */
function floorsOf({ lists, first, labels }: Moving, order: Int32Array): Int32Array {
  const { offsets, neighbours, volumes } = lists;
  const floors = new Int32Array(volumes.length).fill(-(2 ** 31));
  for (let i = 0; i < floors.length; i++) {
    let arc = offsets[i];
    while (arc < offsets[i + 1] && (neighbours[arc] - first) >>> 0 < floors.length) arc++;
    if (arc < offsets[i + 1]) floors[i] = order[labels[first + i]];
  }
  return floors;
}

function shuffled(size: number, random: Random): Int32Array {
  const values = sequence(0, size);
  for (let i = size - 1; i > 0; i--) {
    const j = random.below(i + 1);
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
