/** Weights as people write them. */

export type DecimalMark = 'point' | 'comma';

/** With at most 15 digits, both the digits and the power of ten are exact, so one division rounds correctly. */
export const MOST_EXACT_DIGITS = 15;
/** All that a double holds exactly. */
export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, i) => Number(`1e${i}`));

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = {
  point: /^[+-]?[1-9]\d{0,2}((,\d\d)*[, '’\u00a0\u202f]\d{3})+(\.\d*)?$/,
  comma: /^[+-]?[1-9]\d{0,2}([. '’\u00a0\u202f]\d{3})+(,\d*)?$/,
};
const LONGEST_NUMBER = 400;
const PLUS = 43;
const MINUS = 45;
const SPLITTER = 2 ** 27 + 1;

function readWith(mark: DecimalMark, text: string): number {
  if (text.length > LONGEST_NUMBER) return Number.NaN;
  let plain = text.replace(/^\u2212/, '-');
  if (GROUPED[mark].test(plain)) plain = plain.replace(mark === 'point' ? /[^\d.+-]/g : /[^\d,+-]/g, '');
  if (mark === 'comma') plain = plain.includes('.') ? '' : plain.replace(',', '.');
  return PLAIN.test(plain) ? Number(plain) : Number.NaN;
}

/** True for a number such as `1,234`, whose value depends on the decimal mark. */
export function isAmbiguous(text: string): boolean {
  return Math.abs(readWith('point', text) - readWith('comma', text)) > 0;
}

export const isNumber = (text: string): boolean =>
  !Number.isNaN(readWith('point', text)) || !Number.isNaN(readWith('comma', text));

/** The only mark with which the text is a number, if there is just one. */
export function markShownBy(text: string): DecimalMark | undefined {
  const [point, comma] = [readWith('point', text), readWith('comma', text)].map((value) => !Number.isNaN(value));
  return point === comma ? undefined : point ? 'point' : 'comma';
}

/** NaN if the text is no number. With no mark known, `1.234` has a decimal point, and `1,234` is no number. */
export function parseNumber(text: string, mark: DecimalMark | undefined): number {
  if (mark) return readWith(mark, text);
  if (text.includes(',') && isAmbiguous(text)) return Number.NaN;
  return readWith(markShownBy(text) ?? 'point', text);
}

/**
 * The value of a number as programs write them, with up to 19 digits, one `mark` and an exponent. It is the double
 * that `Number` would give, or NaN if the bytes need `parseNumber`.
 */
export function parsePlainNumber(bytes: Uint8Array, start: number, end: number, mark: number): number {
  const isNegative = bytes[start] === MINUS;
  const first = isNegative ? start + 1 : start;
  // The digits are `high` followed by `lowDigits` more, which make `low`.
  let high = 0;
  let low = 0;
  let lowDigits = 0;
  let markAt = -1;
  let at = first;
  for (; at < end; at++) {
    const digit = bytes[at] - 48;
    if (digit < 0 || digit > 9) {
      if (bytes[at] !== mark || markAt >= 0) break;
      markAt = at;
    } else if (high < 1e14) {
      high = high * 10 + digit;
    } else {
      low = low * 10 + digit;
      lowDigits++;
    }
  }
  if (at - first === (markAt < 0 ? 0 : 1) || lowDigits > 4) return Number.NaN;
  const decimals = (markAt < 0 ? 0 : at - markAt - 1) - (at < end ? exponentOf(bytes, at, end) : 0);
  if (!(decimals >= 0 && decimals < POWERS_OF_TEN.length)) return Number.NaN;
  const divisor = POWERS_OF_TEN[decimals];
  const value = lowDigits === 0 ? high / divisor : longQuotient(high, POWERS_OF_TEN[lowDigits], low, divisor);
  return isNegative ? 0 - value : value;
}

/** Reads `e-05` or `E+00`. */
function exponentOf(bytes: Uint8Array, at: number, end: number): number {
  const tens = bytes[at + 2] - 48;
  const ones = bytes[at + 3] - 48;
  if (end - at !== 4 || (bytes[at] | 32) !== 101 || tens >>> 0 > 9 || ones >>> 0 > 9) return Number.NaN;
  return (10 * tens + ones) * (bytes[at + 1] === MINUS ? -1 : bytes[at + 1] === PLUS ? 1 : Number.NaN);
}

/** `(high * scale + low) / divisor` in twice the precision. NaN if that is too near a tie to round with certainty. */
function longQuotient(high: number, scale: number, low: number, divisor: number): number {
  const dividend = high * scale;
  const quotient = dividend / divisor;
  const remainder = dividend - quotient * divisor - productError(quotient, divisor) + productError(high, scale) + low;
  const correction = remainder / divisor;
  const value = quotient + correction * (1 + 1e-9);
  return value === quotient + correction * (1 - 1e-9) ? value : Number.NaN;
}

/** Exactly what rounding takes from `a * b`, by Dekker's splitting. */
function productError(a: number, b: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** Finds the value of one key in a dictionary as Python or JSON writes it. */
export function attributePattern(key: string): RegExp {
  const name = key.replace(/[^\w\s]/g, (mark) => (mark < '\x7f' ? `\\${mark}` : mark));
  return new RegExp(`[{,]\\s*['"]${name}['"]\\s*:\\s*(?:(?:np|numpy)\\.\\w+\\()?['"]?([^,})'"]*)`, 'i');
}
