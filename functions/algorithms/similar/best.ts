/** Each vertex's best matches so far, best first. Equal scores go by common neighbours, and then to the lower vertex. */

/** Vertex v's are at `v * limit` onwards. A place that is not taken has a score of 0. */
export interface Matches {
  readonly targets: Int32Array;
  readonly common: Int32Array;
  readonly scores: Float64Array;
}

export const BYTES_PER_MATCH = 16;

export const noMatches = (places: number): Matches => ({
  targets: new Int32Array(places),
  common: new Int32Array(places),
  scores: new Float64Array(places),
});

/** One vertex's matches, while they are worked on. */
export class Best {
  private readonly matches: Matches;

  constructor(readonly limit: number) {
    this.matches = noMatches(limit);
  }

  /** What a match must score at least. */
  get least(): number {
    return this.matches.scores[this.limit - 1];
  }

  load(from: Matches, vertex: number): void {
    copy(from, vertex * this.limit, this.matches, 0, this.limit);
  }

  store(to: Matches, vertex: number): void {
    copy(this.matches, 0, to, vertex * this.limit, this.limit);
  }

  admits(target: number, shared: number, score: number, at = this.limit - 1): boolean {
    const { targets, common, scores } = this.matches;
    return (score - scores[at] || shared - common[at] || targets[at] - target) > 0;
  }

  offer(target: number, shared: number, score: number): void {
    if (!this.admits(target, shared, score)) return;
    const { targets, common, scores } = this.matches;
    let at = this.limit - 1;
    for (; at > 0 && this.admits(target, shared, score, at - 1); at--) {
      targets[at] = targets[at - 1];
      common[at] = common[at - 1];
      scores[at] = scores[at - 1];
    }
    targets[at] = target;
    common[at] = shared;
    scores[at] = score;
  }
}

function copy(from: Matches, start: number, to: Matches, at: number, count: number): void {
  for (let i = 0; i < count; i++) {
    to.targets[at + i] = from.targets[start + i];
    to.common[at + i] = from.common[start + i];
    to.scores[at + i] = from.scores[start + i];
  }
}
