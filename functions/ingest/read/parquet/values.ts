/** What a Parquet column's values mean as ids and as weights. Distinct ids stay distinct, or are refused. */
import { isUtf8 } from 'node:buffer';
import type { SchemaElement } from 'hyparquet';
import { asBuffer } from '../bytes/ranges.ts';
import { MOST_ID_BYTES } from '../limits.ts';
import { parseNumber } from '../rows/numbers.ts';
import type { RowSink } from '../rows/sink.ts';

/** An integer id as its number, any other as its text, or undefined after rejecting the row. */
export type IdReader = (value: unknown) => number | string | undefined;

const ID_TYPE = /^(U?INT(_?(8|16|32|64)|EGER)|DECIMAL|FLOAT|DOUBLE|STRING|UTF8|ENUM|UUID|NULL|.*BYTE_ARRAY)$/;
/** From here on, a float cannot tell a whole number from the next. */
const EXACT_BELOW: Readonly<Record<string, number>> = { FLOAT: 2 ** 24, DOUBLE: 2 ** 53 };
const HEX = /^([0-9a-f]{2})+$/;

export function typeOf({ type, converted_type, logical_type, repetition_type }: SchemaElement): string {
  if (repetition_type === 'REPEATED') return 'LIST';
  return logical_type?.type ?? converted_type ?? (type === 'INT96' ? 'TIMESTAMP' : type) ?? 'STRUCT';
}

export const canHoldIds = (column: SchemaElement): boolean => ID_TYPE.test(typeOf(column));

export const holdsNumbers = (column: SchemaElement): boolean =>
  /^(U?INT|DECIMAL|FLOAT|DOUBLE)/.test(typeOf(column)) || /^INT(32|64)$/.test(column.type ?? '');

export const isUnsigned = (column: SchemaElement): boolean =>
  column.logical_type?.type === 'INTEGER' ? !column.logical_type.isSigned : typeOf(column).startsWith('UINT');

/** The column as the library should see it. It would turn decimals into doubles, so it gets their bare integers. */
export function forLibrary(column: SchemaElement): SchemaElement {
  return typeOf(column) === 'DECIMAL' ? { ...column, converted_type: undefined, logical_type: undefined } : column;
}

/** The library would give all malformed text the same replacement character. Here it stays bytes. */
export const stringFromBytes = (bytes: Uint8Array): unknown =>
  bytes && isUtf8(bytes) ? asBuffer(bytes).toString() : bytes;

/** All its digits, but no zeros at the end of a fraction, so that equal numbers of different scales are one id. */
function spellDecimal(value: unknown, { logical_type, scale: oldScale = 0 }: SchemaElement): string {
  const scale = logical_type?.type === 'DECIMAL' ? logical_type.scale : oldScale;
  const unscaled =
    value instanceof Uint8Array
      ? BigInt.asIntN(8 * value.length, BigInt(`0x0${asBuffer(value).toString('hex')}`))
      : BigInt(value as number | bigint);
  if (!(scale > 0)) return `${unscaled}`;
  const digits = `${unscaled < 0n ? -unscaled : unscaled}`.padStart(Math.min(scale, MOST_ID_BYTES) + 1, '0');
  const fraction = digits.slice(-scale).replace(/0+$/, '');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}${fraction && '.'}${fraction}`;
}

const isText = (bytes: Uint8Array): boolean => !bytes.includes(0) && isUtf8(bytes);

/** Text as it is, and other bytes in hexadecimal. The remarks show whether the two spellings could meet. */
function spellBinary(bytes: Uint8Array, isFixed: boolean, sink: RowSink): string {
  const isPlain = isText(bytes);
  const text = asBuffer(bytes).toString(isPlain ? 'utf8' : 'hex');
  if (isFixed) return text;
  if (!isPlain) sink.remark('binaryId', text);
  else if (!sink.tallies.hexLikeId && HEX.test(text) && !isText(Buffer.from(text, 'hex')))
    sink.remark('hexLikeId', text);
  return text;
}

export function idReader(column: SchemaElement, role: string, sink: RowSink): IdReader {
  const type = typeOf(column);
  const exactBelow = EXACT_BELOW[type] ?? Infinity;
  const unsigned = isUnsigned(column);
  const refuse = (fault: string, kind?: 'fatal'): undefined => void sink.reject(`the ${role} ${fault}`, kind);
  const checked = (text: string): string | undefined => {
    if (text === '') return refuse('is empty. Fill it in');
    const isLong = 3 * text.length > MOST_ID_BYTES && Buffer.byteLength(text) > MOST_ID_BYTES;
    return isLong ? refuse(`is longer than ${MOST_ID_BYTES} bytes, which is the limit. Shorten it`) : text;
  };
  return (value) => {
    if (value === null || value === undefined || Number.isNaN(value)) return checked('');
    if (type === 'DECIMAL') return checked(spellDecimal(value, column));
    if (typeof value === 'string') return checked(value);
    if (typeof value === 'bigint') {
      if (value >= 0n && value <= 0x7fffffffn) return Number(value);
      return String(unsigned ? BigInt.asUintN(64, value) : value);
    }
    if (typeof value === 'number') {
      if (Math.abs(value) < exactBelow) return (value | 0) === value && value >= 0 ? value | 0 : String(value);
      const remedy = 'Write the ids again from their origin, as integers or text';
      return refuse(`${value} is too large for a ${type} to tell from its neighbours. ${remedy}`, 'fatal');
    }
    if (!(value instanceof Uint8Array)) return refuse('is neither text nor a number. Use --columns', 'fatal');
    if (type === 'STRING' || type === 'UTF8') return refuse('is not UTF-8, though its column says so. Correct it');
    return checked(spellBinary(value, type === 'FIXED_LEN_BYTE_ARRAY', sink));
  };
}

/** A weight as its number or its text, or null. */
export function weightIn(column: SchemaElement, value: unknown): unknown {
  if (value === null || value === undefined) return null;
  if (typeOf(column) === 'DECIMAL') return Number(spellDecimal(value, column));
  return value instanceof Uint8Array ? asBuffer(value).toString() : value;
}

/** A value as `--where` sees it. */
export function cellOf(column: SchemaElement, value: unknown): string | null {
  if (value === null || value === undefined) return null;
  const type = typeOf(column);
  if (type === 'DECIMAL') return spellDecimal(value, column);
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? null : value.toISOString().slice(0, type === 'DATE' ? 10 : undefined);
  if (value instanceof Uint8Array) return asBuffer(value).toString();
  // A single that was written as 0.1 is to equal 0.1.
  const short = type === 'FLOAT' ? Number((value as number).toPrecision(7)) : undefined;
  return String(short !== undefined && Math.fround(short) === value ? short : value);
}

export function weightOf(value: unknown): number {
  if (typeof value === 'string') return parseNumber(value, undefined);
  return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : Number.NaN;
}
