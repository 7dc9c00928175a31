/**
 * Finds a vertex's best matches among a piece's vertices, the candidates, by counting paths of two edges.
 *
 * Counting through a hub of degree d would make d^2 pairs. So a vertex's hubs are left out of the count, and checked for
 * each candidate that it found. A candidate that shares only hubs scores less the higher its degree, so a hub's
 * candidates are tried by rising degree until none can win (the filters of Bayardo, Ma and Srikant, 2007).
 */
import { type Adjacency, type Lists, transpose } from '../../graph/adjacency.ts';
import { countsOf, greatestOf, lowerBound, offsetsOf, orderByKey, pick } from '../../graph/arrays.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import type { Best } from './best.ts';

/** A neighbour is a hub if it has this many times the candidates of all lower ones together. */
const HUB_FACTOR = 4;

const jaccard = (shared: number, a: number, b: number): number => shared / (a + b - shared);

/** Candidates are numbered by degree and then by vertex. Their neighbours, the middles, are numbered in order. */
export interface Candidates {
  readonly vertices: Int32Array;
  readonly degrees: Int32Array;
  readonly middles: VertexSet;
  readonly lists: Lists;
  readonly ofMiddle: Lists;
}

export function indexCandidates(vertices: number, { from, offsets, neighbours }: Adjacency): Candidates {
  const middles = new VertexSet(vertices).addAll(neighbours);
  const count = middles.seal().length;
  const unsorted = countsOf(offsets);
  const order = orderByKey(unsorted, greatestOf(unsorted) + 1);
  const degrees = pick(unsorted, order);
  const lists = { offsets: offsetsOf(degrees), neighbours: new Int32Array(neighbours.length) };
  for (let c = 0, at = 0; c < order.length; c++) {
    for (let arc = offsets[order[c]], end = arc + degrees[c]; arc < end; arc++)
      lists.neighbours[at++] = middles.rank(neighbours[arc]);
  }
  return { vertices: order.map((v) => from + v), degrees, middles, lists, ofMiddle: transpose(lists, count) };
}

export class MatchSearch {
  /** By candidate: the middles that it is known to share. */
  private readonly counts: Int32Array;
  private readonly met: Int32Array;
  private metCount = 0;
  private readonly isHub: Uint8Array;
  /** The vertex in hand. */
  private vertex = 0;
  private degree = 0;
  work = 0;

  constructor(
    private readonly candidates: Candidates,
    private readonly best: Best,
  ) {
    this.counts = new Int32Array(candidates.degrees.length);
    this.met = new Int32Array(candidates.degrees.length + 1);
    this.isHub = new Uint8Array(candidates.ofMiddle.offsets.length);
  }

  /** Offers the matches of a vertex with that list. `restart` must take back the offers. False if `limit` cut it short. */
  search(vertex: number, list: Int32Array, limit: number, restart: () => void): boolean {
    const { offsets } = this.candidates.ofMiddle;
    const set = this.candidates.middles;
    const middles = list.filter((middle) => set.has(middle));
    set.rankAll(middles);
    let [paths, firstHub] = [0, middles.length];
    for (let i = 0; i < middles.length; i++) {
      const size = offsets[middles[i] + 1] - offsets[middles[i]];
      const isHub = size > HUB_FACTOR * (paths + this.best.limit) || paths + size > limit / 2;
      if (isHub && i < firstHub) firstHub = i;
      paths += size;
    }
    [this.vertex, this.degree, this.work] = [vertex, list.length, list.length];
    if (this.attempt(middles, firstHub, Math.min(limit, paths / 2))) return true;
    if (paths > limit) return false;
    // The hubs' candidates were too alike to rule out, and it is quicker to count them.
    restart();
    return this.attempt(middles, middles.length, Infinity);
  }

  private attempt(middles: Int32Array, firstHub: number, budget: number): boolean {
    const hubs = middles.subarray(firstHub);
    const limit = hubs.length > 0 ? this.work + budget : Infinity;
    for (let i = 0; i < hubs.length; i++) this.isHub[hubs[i]] = 1;
    this.count(middles.subarray(0, firstHub));
    const isWhole = this.offerCounted(hubs, limit) && this.offerThroughHubs(hubs, limit);
    for (let i = 0; i < hubs.length; i++) this.isHub[hubs[i]] = 0;
    for (let i = 0; i < this.metCount; i++) this.counts[this.met[i]] = 0;
    return isWhole;
  }

  private count(middles: Int32Array): void {
    const { counts, met } = this;
    const { offsets, neighbours } = this.candidates.ofMiddle;
    let count = 0;
    for (let i = 0; i < middles.length; i++) {
      const end = offsets[middles[i] + 1];
      this.work += end - offsets[middles[i]];
      for (let arc = offsets[middles[i]]; arc < end; arc++) {
        // Without a branch: a candidate stays in the list if it is new.
        met[count] = neighbours[arc];
        count += +(counts[neighbours[arc]]++ === 0);
      }
    }
    this.metCount = count;
  }

  private offerCounted(hubs: Int32Array, limit: number): boolean {
    const { counts, met, degree, best } = this;
    const { degrees } = this.candidates;
    for (let i = 0; i < this.metCount; i++) {
      const c = met[i];
      if (jaccard(Math.min(degrees[c], counts[c] + hubs.length), degree, degrees[c]) < best.least) continue;
      this.offer(c, counts[c] + this.hubsOf(c, hubs));
      if (this.work > limit) return false;
    }
    return true;
  }

  private offerThroughHubs(hubs: Int32Array, limit: number): boolean {
    const { counts, met, degree, best } = this;
    const { degrees, vertices, ofMiddle } = this.candidates;
    for (let i = 0; i < hubs.length; i++) {
      const most = hubs.length - i;
      for (let arc = ofMiddle.offsets[hubs[i]], end = ofMiddle.offsets[hubs[i] + 1]; arc < end; arc++) {
        const c = ofMiddle.neighbours[arc];
        if (degrees[c] >= most && !best.admits(vertices[c], most, jaccard(most, degree, degrees[c]))) break;
        if (++this.work > limit) return false;
        if (counts[c] > 0) continue;
        met[this.metCount++] = c;
        counts[c] = this.hubsOf(c, hubs);
        this.offer(c, counts[c]);
      }
    }
    return true;
  }

  /** Hubs are the highest middles, so they are at the end of a candidate's list. */
  private hubsOf(c: number, hubs: Int32Array): number {
    if (hubs.length === 0) return 0;
    const { offsets, neighbours } = this.candidates.lists;
    const end = offsets[c + 1];
    const start = lowerBound(neighbours, hubs[0], offsets[c], end);
    let shared = 0;
    for (let arc = start; arc < end; arc++) shared += this.isHub[neighbours[arc]];
    this.work += 4 + end - start;
    return shared;
  }

  private offer(c: number, shared: number): void {
    const { vertices, degrees } = this.candidates;
    if (vertices[c] !== this.vertex) this.best.offer(vertices[c], shared, jaccard(shared, this.degree, degrees[c]));
  }
}
