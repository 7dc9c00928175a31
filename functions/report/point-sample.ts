import { mix } from '../graph/random.ts';

export const MOST_POINTS = 1000;

/**
 * An even sample of distinct points: those whose seeded hashes are least. So the sample of several samples is the
 * sample of all their points, in whatever order they came.
 */
export class PointSample {
  private kept = new Map<number, readonly [x: number, y: number]>();
  private limit = Infinity;
  private readonly point = new Float64Array(2);
  private readonly words = new Int32Array(this.point.buffer);

  constructor(private readonly seed: number) {}

  add(x: number, y: number): void {
    const { point, words } = this;
    // Adding 0 makes -0 the 0 that JSON will make of it.
    point[0] = x + 0;
    point[1] = y + 0;
    let high = mix(this.seed ^ 0x9e3779b9);
    let low = 1;
    for (let i = 0; i < words.length; i++) {
      high = mix(high ^ words[i]);
      low = mix(low + high);
    }
    const hash = (high >>> 0) * 2 ** 21 + (low >>> 11);
    if (hash > this.limit || this.kept.has(hash)) return;
    this.kept.set(hash, [point[0], point[1]]);
    if (this.kept.size >= 2 * MOST_POINTS) this.prune();
  }

  /** From left to right. `sampled` is true if any point was left out. */
  points(): { xs: number[]; ys: number[]; sampled: boolean } {
    if (this.kept.size > MOST_POINTS) this.prune();
    const points = [...this.kept.values()].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    return { xs: points.map(([x]) => x), ys: points.map(([, y]) => y), sampled: this.limit < Infinity };
  }

  private prune(): void {
    const least = [...this.kept].sort(([a], [b]) => a - b).slice(0, MOST_POINTS);
    this.limit = least[MOST_POINTS - 1][0];
    this.kept = new Map(least);
  }
}
