/** Numbers as people read them. Nothing here uses `Intl`, which takes longer to load than the report takes to write. */

/** A number, or the decimal digits of a count that may be too large for one. */
export type Amount = number | string;

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';
const SUFFIXES = ['', 'k', 'M', 'B', 'T'] as const;
const LONGEST_DIGITS = 15;

/** Every digit of a count. */
export function formatCount(count: Amount): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits));

export function log10(amount: Amount): number {
  if (typeof amount === 'number' || amount.length <= LONGEST_DIGITS) return Math.log10(Number(amount));
  return Math.log10(Number(amount.slice(0, LONGEST_DIGITS))) + amount.length - LONGEST_DIGITS;
}

const power = (exponent: number): string =>
  `10${`${exponent}`.replace(/./g, (digit) => (digit === '-' ? '⁻' : SUPERSCRIPTS[+digit]))}`;

function scientific(amount: Amount): string {
  const extra = typeof amount === 'string' ? Math.max(0, amount.length - LONGEST_DIGITS) : 0;
  const [digits, exponent] = Number(extra > 0 ? `${amount}`.slice(0, -extra) : amount)
    .toExponential(2)
    .split('e');
  return `${+digits === 1 ? '' : `${+digits}×`}${power(+exponent + extra)}`;
}

/** Whole numbers in full up to 15 digits, and others to `digits` significant ones. */
export function spell(amount: Amount, digits = 4): string {
  const value = Number(amount);
  if (value >= 0 && value < 1000 && Number.isInteger(value)) return `${value}`;
  const size = Math.abs(value);
  if (size >= 10 ** LONGEST_DIGITS || (size > 0 && size < 1e-4)) return scientific(amount);
  const [whole, fraction] = `${size >= 10 ** digits ? Math.round(value) : rounded(value, digits)}`.split('.');
  return formatCount(whole) + (fraction ? `.${fraction}` : '');
}

/** About five characters, for an axis or a headline. */
export function brief(amount: Amount): string {
  const value = rounded(Number(amount), 3);
  const thousands = Math.floor(Math.log10(Math.abs(value)) / 3);
  if (thousands >= SUFFIXES.length) return scientific(amount);
  return thousands > 0 ? rounded(value / 1000 ** thousands, 3) + SUFFIXES[thousands] : spell(value);
}

/** In full while it fits a tile. */
export const headlineOf = (amount: Amount): string => (Number(amount) < 1e8 ? spell(amount) : brief(amount));

export const powerOfTen = (exponent: number): string =>
  exponent < -3 || exponent > 9 ? power(exponent) : brief(10 ** exponent);

/** A count with its noun, in the singular for 1. A count that is given as digits keeps them all. */
export function countOf(count: Amount, one: string, many = `${one}s`): string {
  return `${typeof count === 'string' ? formatCount(count) : spell(count)} ${Number(count) === 1 ? one : many}`;
}

export const countOfVertices = (count: number): string => countOf(count, 'vertex', 'vertices');

/** A directed graph's arcs, or any other's edges. */
export const linkCount = ({ edges, arcs }: { edges: number; arcs?: number }): string =>
  arcs === undefined ? countOf(edges, 'edge') : countOf(arcs, 'arc');

/** Never 100% for less than all. */
export function percent(share: number): string {
  if (share > 0 && share < 1e-4) return 'under 0.01%';
  return share < 1 && share >= 0.9995 ? 'over 99.9%' : `${rounded(100 * share, share < 0.1 ? 2 : 3)}%`;
}

export function duration(seconds: number): string {
  if (seconds < 0.9995) return `${Math.round(1000 * seconds)} ms`;
  return seconds < 120 ? `${rounded(seconds, 3)} s` : `${spell(seconds / 60, 3)} min`;
}

export function dollars(cost: number): string {
  if (cost < 1e-6) return cost > 0 ? '<$0.000001' : '$0';
  return `$${cost >= 0.1 ? cost.toFixed(2) : rounded(cost, 2)}`;
}

export function byteSize(bytes: number): string {
  const thousands = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${rounded(bytes / 1000 ** thousands, 3)} ${['bytes', 'kB', 'MB', 'GB', 'TB'][thousands]}`;
}
