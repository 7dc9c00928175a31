/**
 * Sums of doubles that come out the same in any order. A term is split into a coarse and a fine part, each a multiple
 * of a grain so large that no sum of such parts is rounded (Demmel and Nguyen, "Fast reproducible floating-point
 * summation", 2013). A sum is two doubles, side by side.
 */
export class Grains {
  /** Adding one of these and taking it away rounds to a multiple of the grain. */
  private readonly coarse: number;
  private readonly fine: number;

  /** For sums of up to `terms` terms, each from 0 to `most`. */
  constructor(terms: number, most: number) {
    const above = (value: number): number => 2 ** (33 - Math.clz32(value));
    this.coarse = 1.5 * above(terms) * above(most);
    this.fine = this.coarse * above(terms) * 2 ** -52;
  }

  add(sums: Float64Array, at: number, term: number, times: number): void {
    const coarse = term + this.coarse - this.coarse;
    sums[at] += times * coarse;
    sums[at + 1] += times * (term - coarse + this.fine - this.fine);
  }
}
