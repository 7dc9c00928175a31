/** Figures that every shard adds to in a round, and that come out the same whatever the shards. */

export type Fold = 'sum' | 'max' | 'min';
export type Folds = Readonly<Record<string, Fold>>;
export type Totals<F extends Folds> = Readonly<Record<keyof F, number>>;

/** Numbers that fold to each figure. They are text, since JSON has no Infinity. */
export type Subtotals = Readonly<Record<string, readonly string[]>>;

/** A sum without rounding, as an expansion of doubles that do not overlap (Shewchuk, 1997). Order cannot change it. */
class ExactSum {
  private readonly parts: number[] = [];
  private unbounded = 0;

  add(value: number): void {
    const { parts } = this;
    let carried = value;
    let kept = 0;
    for (let i = 0; i < parts.length && Number.isFinite(carried); i++) {
      const sum = carried + parts[i];
      const taken = sum - carried;
      const error = carried - (sum - taken) + (parts[i] - taken);
      if (error !== 0) parts[kept++] = error;
      carried = sum;
    }
    if (Number.isFinite(carried)) {
      parts[kept] = carried;
      parts.length = kept + 1;
    } else this.unbounded += carried;
  }

  get terms(): number[] {
    return this.unbounded === 0 ? this.parts : [this.unbounded];
  }

  /** The nearest double. */
  get value(): number {
    const { terms } = this;
    let sum = 0;
    for (let i = terms.length - 1; i >= 0; i--) {
      const next = sum + terms[i];
      const error = terms[i] - (next - sum);
      sum = next;
      if (error === 0 || !Number.isFinite(sum)) continue;
      // Half-way between two doubles, the terms that are left decide.
      const beyond = sum + 2 * error;
      return i > 0 && error < 0 === terms[i - 1] < 0 && beyond - sum === 2 * error ? beyond : sum;
    }
    return sum;
  }
}

class Extreme {
  value: number;

  constructor(private readonly sign: 1 | -1) {
    this.value = -sign * Infinity;
  }

  add(value: number): void {
    if (this.sign * value > this.sign * this.value) this.value = value;
  }

  get terms(): number[] {
    return [this.value];
  }
}

export class RunningTotals<F extends Folds> {
  private readonly figures: Record<string, ExactSum | Extreme> = {};

  constructor(folds: F | undefined, ...subtotals: readonly Subtotals[]) {
    for (const [name, fold] of Object.entries(folds ?? {})) {
      this.figures[name] = fold === 'sum' ? new ExactSum() : new Extreme(fold === 'max' ? 1 : -1);
      for (const term of subtotals.flatMap((each) => each[name] ?? [])) this.add(name, Number(term));
    }
  }

  add(name: string, value: number): void {
    this.figures[name].add(value);
  }

  get subtotals(): Subtotals {
    return Object.fromEntries(Object.entries(this.figures).map(([name, { terms }]) => [name, terms.map(String)]));
  }

  get totals(): Totals<F> {
    return Object.fromEntries(Object.entries(this.figures).map(([name, { value }]) => [name, value])) as Totals<F>;
  }
}
