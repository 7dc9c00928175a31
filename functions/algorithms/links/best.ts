import { grown, pick, sequence } from '../../graph/arrays.ts';
import type { Pairs } from '../../tables/join.ts';

export interface ScoredPairs extends Pairs {
  readonly scores: Float64Array;
  /** The neighbours that each pair has in common. */
  readonly shared: Int32Array;
}

/** The best pairs offered, in whatever order they came. Equal scores go by common neighbours, then by the vertices. */
export class BestPairs {
  private firsts = new Int32Array(0);
  private seconds = new Int32Array(0);
  private scores = new Float64Array(0);
  private shared = new Int32Array(0);
  private length = 0;
  /** Once true, place `limit - 1` holds the pair to beat. */
  private isFull = false;

  static bytes(limit: number): number {
    return 100 * limit;
  }

  constructor(private readonly limit: number) {}

  offer(first: number, second: number, score: number, shared: number): void {
    if (this.isFull && score < this.scores[this.limit - 1]) return;
    const at = this.length;
    if (at === this.firsts.length) {
      this.firsts = grown(this.firsts, at + 1);
      this.seconds = grown(this.seconds, at + 1);
      this.scores = grown(this.scores, at + 1);
      this.shared = grown(this.shared, at + 1);
    }
    this.firsts[at] = first;
    this.seconds[at] = second;
    this.scores[at] = score;
    this.shared[at] = shared;
    if (this.isFull && this.compare(at, this.limit - 1) > 0) return;
    if (++this.length === 2 * this.limit) this.prune();
  }

  offerAll({ firsts, seconds, scores, shared }: ScoredPairs): void {
    for (let i = 0; i < firsts.length; i++) this.offer(firsts[i], seconds[i], scores[i], shared[i]);
  }

  /** The best first. */
  sorted(): ScoredPairs {
    const order = sequence(0, this.length)
      .sort((a, b) => this.compare(a, b))
      .subarray(0, this.limit);
    return {
      firsts: pick(this.firsts, order),
      seconds: pick(this.seconds, order),
      scores: pick(this.scores, order),
      shared: pick(this.shared, order),
    };
  }

  private compare(a: number, b: number): number {
    const { scores, shared, seconds, firsts } = this;
    return scores[b] - scores[a] || shared[b] - shared[a] || seconds[a] - seconds[b] || firsts[a] - firsts[b];
  }

  private prune(): void {
    const { firsts, seconds, scores, shared } = this.sorted();
    this.firsts.set(firsts);
    this.seconds.set(seconds);
    this.scores.set(scores);
    this.shared.set(shared);
    this.length = this.limit;
    this.isFull = true;
  }
}
