/** Chooses the column of weights, and how its numbers are written. */
import { InputError } from '../../../engine/errors.ts';
import type { WeightColumn } from '../layout.ts';
import type { Request } from '../options.ts';
import { attributePattern, isAmbiguous, isNumber, markShownBy, parseNumber } from '../rows/numbers.ts';
import { quoted } from '../rows/sink.ts';
import { findWeightName, isColumnNumber, requireColumn } from './names.ts';
import { isCount, share } from './sample.ts';

export interface Columns {
  readonly file: string;
  readonly names?: readonly string[];
  readonly width: number;
  readonly source: number;
  readonly target: number;
  readonly delimiter?: string;
  /** The cells of the first rows. */
  readonly body: readonly (readonly string[])[];
}

export interface Weighing {
  readonly weight?: WeightColumn;
  readonly warnings: string[];
}

/** The column that the user named; `true` for the file's own weights, if it has any; or `false` for none. */
export function askedWeight({ options: { weight }, wants }: Request): string | boolean {
  if (wants.weights === 'never' || /^none$/i.test(String(weight))) return false;
  return weight ?? wants.weights === 'by-default';
}

/** For formats whose weights, if they have any, are in one fixed place. */
export function usesFixedWeight(file: string, hasWeights: boolean, request: Request): boolean {
  const asked = askedWeight(request);
  if (typeof asked === 'boolean') return asked && hasWeights;
  if (hasWeights && /^(weight|3)$/i.test(String(asked))) return true;
  const has = hasWeights ? 'Its one column of weights is called "weight"' : 'It has no weights: leave the option out';
  throw new InputError(`${file} has no column ${quoted(String(asked))} for --weight. ${has}.`);
}

/** The weights that a header or the rows' dictionaries name, whether or not the run reads them. */
export function namedWeights({ names, source, target, body }: Columns): string | undefined {
  const pattern = attributePattern('weight');
  if (!names) return body.some((cells) => cells[2]?.startsWith('{') && pattern.test(cells[2])) ? 'weight' : undefined;
  const column = findWeightName(names);
  const isNumeric = body.some((cells) => cells[column] && isNumber(cells[column]));
  return isNumeric && column !== source && column !== target ? names[column] : undefined;
}

export function chooseWeight(columns: Columns, request: Request): Weighing {
  const { file, names, width, source, target, body } = columns;
  const asked = askedWeight(request);
  if (asked === false || width === 0) return { warnings: [] };
  const valuesOf = (column: number): string[] => body.map((cells) => cells[column]).filter(Boolean);
  const isNumeric = (column: number): boolean =>
    column !== source && column !== target && share(valuesOf(column), isNumber) >= 0.5;

  if (!names && share(valuesOf(2), (text) => text.startsWith('{')) > 0.5) {
    return fromAttributes(file, asked, valuesOf(2));
  }
  if (asked === true && names && findWeightName(names) < 0) {
    const other = names.find((name, column) => name !== '' && isNumeric(column));
    // To --weight, a number is a column's place and not its name.
    const how = isCount(other ?? '') ? `give --weight ${names.indexOf(other as string) + 1}` : 'name it with --weight';
    const hint = `No column of ${file} is named as a weight, so every edge weighs 1. To use ${quoted(other ?? '')}, ${how}.`;
    return { warnings: other ? [hint] : [] };
  }
  const isThird = !names && (asked === true || asked === 'weight');
  if (isThird && asked === true && !isNumeric(2)) return { warnings: [] };
  const named = asked === true ? findWeightName(names ?? []) + 1 : asked;
  const column = requireColumn(file, '--weight', isThird ? 3 : named, names, width);
  if (column === source || column === target) {
    if (asked === true) return { warnings: [] };
    throw new InputError(`Column ${column + 1} of ${file} holds vertex ids. Name another with --weight.`);
  }

  const name = names?.[column] ?? String(column + 1);
  const values = valuesOf(column);
  const decimal = request.options.decimal ?? decimalShownBy(values);
  const warnings: string[] = [];
  if (values.length > 0 && values.every((text) => isTimestamp(parseNumber(text, decimal)))) {
    warnings.push(
      `Column ${name} of ${file} was taken as weights, but looks like timestamps (${values[0]}). If it is, use --weight none or name another column.`,
    );
  }
  const grouped = values.find((text) => text.includes('.') && isAmbiguous(text));
  if (!decimal && grouped && columns.delimiter === ';') {
    warnings.push(
      `The point in ${grouped} in ${file} was read as a decimal point. If it marks thousands, use --decimal comma.`,
    );
  }
  return { weight: { column, name, decimal }, warnings };
}

function fromAttributes(file: string, asked: string | true, values: readonly string[]): Weighing {
  const name = asked === true || isColumnNumber(asked) ? 'weight' : String(asked);
  const pattern = attributePattern(name);
  if (asked !== true && !values.some((text) => pattern.test(text))) {
    throw new InputError(
      `${file} has no attribute ${quoted(name)} for --weight. Its first row has ${quoted(values[0])}.`,
    );
  }
  return { weight: { column: 2, name, inAttributes: true, optional: true, decimal: 'point' }, warnings: [] };
}

function decimalShownBy(values: readonly string[]): WeightColumn['decimal'] {
  const marks = values.filter((text) => /[.,]/.test(text)).flatMap((text) => markShownBy(text) ?? []);
  return marks.length === 0 ? undefined : share(marks, (mark) => mark === 'comma') > 0.5 ? 'comma' : 'point';
}

/** Seconds, or thousandths, millionths or billionths of one, from 1980 to 2100; or a date as 20240131. */
export function isTimestamp(value: number): boolean {
  const isEpoch = [1, 1e3, 1e6, 1e9].some((unit) => value >= 3.15e8 * unit && value <= 4.1e9 * unit);
  return isEpoch || /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/.test(String(value));
}
