/**
 * A bundle is a record of typed arrays and small JSON values: one message, or one piece of state.
 * Its bytes are a length, a JSON list of fields, then each array, little-endian, padded to 8 bytes.
 * Decoding copies nothing.
 */

const ARRAY_TYPES = {
  u8: Uint8Array,
  u16: Uint16Array,
  u32: Uint32Array,
  i32: Int32Array,
  f32: Float32Array,
  f64: Float64Array,
} as const;

type ArrayType = keyof typeof ARRAY_TYPES;
type Field = [name: string, type: ArrayType, length: number] | [name: string, type: 'json', value: unknown];

export type NumberArray = Uint8Array | Uint16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

/** Typed arrays count only at the top level: anything deeper is stored as JSON. */
export type Bundle = object;

const ZEROS = new Uint8Array(8);
const decoder = new TextDecoder();

export const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

function typeOf(value: ArrayBufferView): ArrayType {
  const type = (Object.keys(ARRAY_TYPES) as ArrayType[]).find((name) => value instanceof ARRAY_TYPES[name]);
  if (!type) throw new TypeError(`a bundle cannot hold a ${value.constructor.name}`);
  return type;
}

/** The chunks are views of the bundle's own arrays. */
export function encodeBundle(bundle: Bundle): Uint8Array[] {
  const fields: Field[] = [];
  const chunks: Uint8Array[] = [];
  for (const [name, value] of Object.entries(bundle)) {
    if (ArrayBuffer.isView(value)) {
      fields.push([name, typeOf(value), (value as NumberArray).length]);
      chunks.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
      chunks.push(ZEROS.subarray(0, padded(value.byteLength) - value.byteLength));
    } else if (value !== undefined) {
      fields.push([name, 'json', value]);
    }
  }
  const text = JSON.stringify(fields);
  const textBytes = Buffer.byteLength(text);
  const head = Buffer.alloc(padded(4 + textBytes));
  head.writeUInt32LE(textBytes);
  head.write(text, 4);
  return [head, ...chunks.filter((chunk) => chunk.length > 0)];
}

export function decodeBundle<T extends Bundle>(source: Uint8Array): T {
  const bytes = source.byteOffset % 8 === 0 ? source : new Uint8Array(source);
  const textBytes = new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const bundle: Record<string, unknown> = {};
  let at = bytes.byteOffset + padded(4 + textBytes);
  for (const field of JSON.parse(decoder.decode(bytes.subarray(4, 4 + textBytes))) as Field[]) {
    if (field[1] === 'json') {
      bundle[field[0]] = field[2];
    } else {
      const array = new ARRAY_TYPES[field[1]](bytes.buffer as ArrayBuffer, at, field[2]);
      bundle[field[0]] = array;
      at += padded(array.byteLength);
    }
  }
  return bundle as T;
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
