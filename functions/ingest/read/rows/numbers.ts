/** Weights as people write them. */

export type DecimalMark = 'point' | 'comma';

/** With at most 15 digits, both the digits and the power of ten are exact, so one division rounds correctly. */
export const MOST_EXACT_DIGITS = 15;
export const POWERS_OF_TEN = Float64Array.from({ length: MOST_EXACT_DIGITS + 1 }, (_, i) => Number(`1e${i}`));

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = {
  point: /^[+-]?[1-9]\d{0,2}((,\d\d)*[, '’\u00a0\u202f]\d{3})+(\.\d*)?$/,
  comma: /^[+-]?[1-9]\d{0,2}([. '’\u00a0\u202f]\d{3})+(,\d*)?$/,
};
const LONGEST_NUMBER = 400;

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

/** The value of digits with at most a sign and one `mark`, or NaN if the bytes need `parseNumber`. */
export function parsePlainNumber(bytes: Uint8Array, start: number, end: number, mark: number): number {
  const isNegative = bytes[start] === 45;
  let digits = 0;
  let value = 0;
  let markAt = -1;
  for (let at = isNegative ? start + 1 : start; at < end; at++) {
    const digit = bytes[at] - 48;
    if (digit >= 0 && digit <= 9) {
      value = value * 10 + digit;
      digits++;
    } else if (bytes[at] === mark && markAt < 0) markAt = at;
    else return Number.NaN;
  }
  if (digits === 0 || digits > MOST_EXACT_DIGITS) return Number.NaN;
  if (markAt >= 0) value /= POWERS_OF_TEN[end - markAt - 1];
  return isNegative ? 0 - value : value;
}

/** Finds the value of one key in a dictionary as Python or JSON writes it. */
export function attributePattern(key: string): RegExp {
  const name = key.replace(/[^\w\s]/g, (mark) => (mark < '\x7f' ? `\\${mark}` : mark));
  return new RegExp(`[{,]\\s*['"]${name}['"]\\s*:\\s*(?:(?:np|numpy)\\.\\w+\\()?['"]?([^,})'"]*)`, 'i');
}
