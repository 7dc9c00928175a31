/** Exact counts by clique size. */
import { grown, IntList } from '../../graph/arrays.ts';

/** Decimal strings, indexed by size. Sizes past the end have none. */
export type Counts = readonly string[];

export function addCounts(a: readonly (string | bigint)[], b: readonly (string | bigint)[]): Counts {
  const length = Math.max(a.length, b.length);
  return Array.from({ length }, (_, size) => `${BigInt(a[size] ?? 0) + BigInt(b[size] ?? 0)}`);
}

/**
 * Counts the leaves of a pivoting tree. One with h held vertices and p pivots stands for C(p, j) cliques of h + j
 * vertices. Leaves are counted at most 64 to an instruction, so within one task doubles hold their numbers exactly.
 */
export class LeafCounts {
  private readonly byHeld: Float64Array[] = [];
  /** The pairs of h and p that have leaves. */
  private readonly used = new IntList();

  add(held: number, pivots: number, leaves: number): void {
    if (leaves === 0) return;
    const { byHeld } = this;
    while (byHeld.length <= held) byHeld.push(new Float64Array(16));
    if (pivots >= byHeld[held].length) byHeld[held] = grown(byHeld[held], pivots + 1);
    if (byHeld[held][pivots] === 0) {
      this.used.push(held);
      this.used.push(pivots);
    }
    byHeld[held][pivots] += leaves;
  }

  /** Adds the cliques of up to k vertices to `counts`, and starts again. */
  drainInto(counts: bigint[], k: number): bigint[] {
    const { values, length } = this.used;
    for (let at = 0; at < length; at += 2) {
      const [held, pivots] = [values[at], values[at + 1]];
      const most = Math.min(pivots, k - held);
      while (counts.length <= held + most) counts.push(0n);
      let cliques = BigInt(this.byHeld[held][pivots]);
      for (let j = 0; j <= most; j++) {
        counts[held + j] += cliques;
        if (j < most) cliques = (cliques * BigInt(pivots - j)) / BigInt(j + 1);
      }
      this.byHeld[held][pivots] = 0;
    }
    this.used.length = 0;
    return counts;
  }
}
