/** Axes: where a value falls, from 0 to 1, and which values to label. */
import { type Amount, brief, log10, powerOfTen, rounded, spell } from '../program/numbers.ts';

export interface Scale {
  at(amount: Amount): number;
  readonly ticks: readonly (readonly [at: number, label: string])[];
}

export interface ScaleOptions {
  readonly isLog?: boolean;
  /** Label whole numbers only. */
  readonly whole?: boolean;
  /** Start from nothing, as bars must. */
  readonly fromZero?: boolean;
  /** Stop at the values, and not at the next label. */
  readonly tight?: boolean;
  readonly format?: (value: number) => string;
}

/** As many labels as fit across a phone. */
const MOST_STEPS = 6;
const MOST_CHARACTERS = 32;

/** The least of 1, 2 and 5 times a power of ten that is at least this. */
function roundStep(least: number): number {
  const unit = 10 ** Math.floor(Math.log10(least));
  return unit * ([1, 2, 5].find((multiple) => multiple * unit >= least * (1 - 1e-9)) ?? 10);
}

function multiples(step: number, low: number, high: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => rounded((first + i) * step, 14));
}

function linearScale(values: readonly number[], { whole, fromZero, tight, format }: ScaleOptions): Scale {
  let low = Math.min(...values, fromZero ? 0 : Infinity);
  let high = Math.max(...values);
  if (high - low <= Math.abs(high) * 1e-12) {
    const margin = Math.abs(high) / 2 || 1;
    [low, high] = [fromZero ? low : low - margin, high + margin];
  }
  const step = Math.max(whole ? 1 : 1e-300, roundStep(high / MOST_STEPS - low / MOST_STEPS));
  if (!tight) [low, high] = [Math.floor(low / step + 1e-9) * step, Math.ceil(high / step - 1e-9) * step];
  const at = (amount: Amount): number => (Number(amount) / 2 - low / 2) / (high / 2 - low / 2);
  const marks = multiples(step, low, high);
  const isShort = marks.every((mark) => mark === rounded(mark, 3));
  const label = format ?? (isShort ? brief : (mark: number): string => spell(mark, 12));
  const ticks = marks.map((mark) => [at(mark), label(mark)] as const);
  const stride = Math.ceil(ticks.map(([, text]) => text).join('').length / MOST_CHARACTERS);
  return { at, ticks: ticks.filter((_, i) => i % stride === 0) };
}

/** Works in exponents, so that counts may pass what a number holds. Zero lies on the axis, below every other value. */
function logScale(amounts: readonly Amount[], { fromZero, tight }: ScaleOptions): Scale {
  const exponents = amounts.map(log10).filter(Number.isFinite);
  const [least, most] = exponents.length > 0 ? [Math.min(...exponents), Math.max(...exponents)] : [0, 0];
  const first = Math.floor(least + 1e-9);
  const last = Math.max(first + 1, tight ? most : Math.ceil(most - 1e-9));
  const step = Math.max(1, (last - first > 2 * MOST_STEPS ? roundStep : Math.ceil)((last - first) / MOST_STEPS));
  const hasZero = exponents.length < amounts.length;
  const low = first - (fromZero || hasZero ? (last - first) / 10 : 0);
  const place = (exponent: number): number => (exponent - low) / (last - low);
  const ticks = multiples(step, first, last).map((exponent) => [place(exponent), powerOfTen(exponent)] as const);
  if (last - first < 2) {
    const between = [2, 5, 20, 50].map((multiple) => multiple * 10 ** first).filter((mark) => Math.log10(mark) <= last);
    ticks.push(...between.map((mark) => [place(Math.log10(mark)), brief(mark)] as const));
  }
  if (hasZero) ticks.push([0, '0']);
  return { at: (amount) => (Number(amount) > 0 ? place(log10(amount)) : 0), ticks };
}

/** `amounts` may not be empty. */
export const scaleFor = (amounts: readonly Amount[], options: ScaleOptions): Scale =>
  options.isLog ? logScale(amounts, options) : linearScale(amounts.map(Number), options);

/** Whether the small values would vanish on a linear axis. */
export function isSkewed(amounts: readonly Amount[]): boolean {
  const exponents = amounts.map(log10).filter(Number.isFinite);
  return Math.max(...exponents) - Math.min(...exponents) > 2 || Math.max(...exponents) > 15;
}
