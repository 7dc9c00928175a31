/**
 * A bundle is a record of typed arrays and small JSON values: one message, or one piece of state.
 * Its bytes are a length, a JSON list of fields, then each array, packed or little-endian, padded to 8 bytes. A long
 * list is deflated. Decoding copies no array that was not packed.
 */

import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { NumberArray } from '../wasm/arena.ts';
import { packArray, unpackArray } from './packing.ts';
import { keepShapeOf } from './shapes.ts';

const ARRAY_TYPES = {
  u8: Uint8Array,
  u16: Uint16Array,
  u32: Uint32Array,
  i32: Int32Array,
  f32: Float32Array,
  f64: Float64Array,
} as const;

type ArrayType = keyof typeof ARRAY_TYPES;
type Field =
  | [name: string, type: ArrayType, length: number, packedBytes?: number, asBits?: 1]
  | [name: string, type: 'json', value: unknown];

export type { NumberArray };

/** Typed arrays count only at the top level: anything deeper is stored as JSON. */
export type Bundle = object;

const ZEROS = new Uint8Array(8);
/** In the length of the list of fields. */
const DEFLATED = 2 ** 31;
const LEAST_DEFLATED_BYTES = 8 << 10;
const decoder = new TextDecoder();

export const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

function typeOf(value: ArrayBufferView): ArrayType {
  const type = (Object.keys(ARRAY_TYPES) as ArrayType[]).find((name) => value instanceof ARRAY_TYPES[name]);
  if (!type) throw new TypeError(`a bundle cannot hold a ${value.constructor.name}`);
  return type;
}

/** Arrays that are not packed are given as views. The first chunk begins with `room` bytes for the caller. */
export function encodeBundle(bundle: Bundle, room = 0, packs = true): Uint8Array[] {
  const fields: Field[] = [];
  const chunks: Uint8Array[] = [];
  for (const [name, value] of Object.entries(bundle)) {
    if (ArrayBuffer.isView(value)) {
      const [type, array] = [typeOf(value), value as NumberArray];
      const whole = packs ? packArray(array) : undefined;
      // Singles of like size share their leading bits, so their bits pack where their values do not.
      const packed = whole ?? (packs && type === 'f32' ? packArray(bitsOf(array)) : undefined);
      const bytes = packed?.reduce((total, chunk) => total + chunk.length, 0) ?? array.byteLength;
      if (!packed) fields.push([name, type, array.length]);
      else fields.push(whole ? [name, type, array.length, bytes] : [name, type, array.length, bytes, 1]);
      for (const chunk of packed ?? [new Uint8Array(array.buffer, array.byteOffset, bytes)]) chunks.push(chunk);
      if (bytes % 8 > 0) chunks.push(ZEROS.subarray(bytes % 8));
    } else if (value !== undefined) {
      fields.push([name, 'json', value]);
    }
  }
  const json = Buffer.from(JSON.stringify(fields));
  const text = json.length < LEAST_DEFLATED_BYTES || !packs ? json : deflateRawSync(json, { level: 1 });
  const head = Buffer.allocUnsafe(room + padded(4 + text.length)).fill(0);
  head.writeUInt32LE(text.length + (text === json ? 0 : DEFLATED), room);
  head.set(text, room + 4);
  return [head, ...chunks.filter((chunk) => chunk.length > 0)];
}

export function decodeBundle<T extends Bundle>(source: Uint8Array): T {
  const bytes = source.byteOffset % 8 === 0 ? source : new Uint8Array(source);
  const word = new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const text = bytes.subarray(4, 4 + (word % DEFLATED));
  const bundle: Record<string, unknown> = {};
  let at = padded(4 + text.length);
  for (const field of JSON.parse(decoder.decode(word >= DEFLATED ? inflateRawSync(text) : text)) as Field[]) {
    if (field[1] === 'json') {
      bundle[field[0]] = field[2];
      continue;
    }
    const [name, type, length, packedBytes, asBits] = field;
    const array = packedBytes
      ? blankArray(ARRAY_TYPES[type], length)
      : new ARRAY_TYPES[type](bytes.buffer as ArrayBuffer, bytes.byteOffset + at, length);
    if (packedBytes) unpackArray(bytes.subarray(at, at + packedBytes), asBits ? bitsOf(array) : array);
    bundle[name] = array;
    at += padded(packedBytes ?? array.byteLength);
  }
  return keepShapeOf(bundle) as T;
}

const bitsOf = ({ buffer, byteOffset, length }: NumberArray): Int32Array => new Int32Array(buffer, byteOffset, length);

/** Not zeroed, since it is about to be filled. */
function blankArray(kind: (typeof ARRAY_TYPES)[ArrayType], length: number): NumberArray {
  return new kind(Buffer.allocUnsafeSlow(length * kind.BYTES_PER_ELEMENT).buffer as ArrayBuffer, 0, length);
}

/** Bytes of the typed arrays in a value, to any depth. Views of one buffer count once. */
export function heldBytes(value: unknown, seen: Set<unknown> = new Set()): number {
  if (typeof value !== 'object' || value === null) return 0;
  const identity = ArrayBuffer.isView(value) ? value.buffer : value;
  if (seen.has(identity)) return 0;
  seen.add(identity);
  if (ArrayBuffer.isView(value)) return value.buffer.byteLength;
  return Object.values(value).reduce((total: number, part) => total + heldBytes(part, seen), 0);
}
