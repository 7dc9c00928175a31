/** Spells many rows of numbers at once, byte for byte as `CsvWriter` would, and several times quicker. */
import type { NumberArray } from '../engine/bundle.ts';
import { leastOf } from '../graph/arrays.ts';
import type { Ids } from '../graph/ids.ts';
import { Arena, addressOf, Kernels } from '../wasm/arena.ts';
import { binary } from '../wasm/generated/cells.ts';

/** One column of some rows. With `ids`, its values are positions among those, or -1 for an empty cell. */
export interface Cells {
  readonly values: NumberArray;
  readonly ids?: Ids;
}

const kernels = new Kernels<{ spell(...args: number[]): number }>(binary);

/** Room for any number and the separator after it. */
export const NUMBER_BYTES = 32;
/** The kernel has a bit for each. */
const MOST_COLUMNS = 32;
/** The powers of ten by which a double may be scaled. */
const TENS = { least: -292, most: 324 } as const;

let powers: Uint8Array | undefined;

/** Each power's leading 128 bits, rounded up. */
function leadingBits(): Uint8Array {
  const words = new BigUint64Array(2 * (TENS.most + 1 - TENS.least));
  for (let tens = TENS.least, at = 0; tens <= TENS.most; tens++) {
    const [power, shift] = [10n ** BigInt(Math.abs(tens)), BigInt(127 - Math.floor(tens * Math.log2(10)))];
    const bits = tens < 0 ? (1n << shift) / power + 1n : -(-power << shift);
    words[at++] = bits;
    words[at++] = bits >> 64n;
  }
  return new Uint8Array(words.buffer);
}

export const areNumbers = (columns: readonly Cells[]): boolean =>
  columns.length <= MOST_COLUMNS && columns.every(({ ids }) => !ids || ids.offsets.length === 1);

/** For columns that `areNumbers`. The text is valid only while `take` runs. */
export function spellRows(columns: readonly Cells[], take: (text: Uint8Array) => void): void {
  const rows = columns[0].values.length;
  const count = rows * columns.length;
  // The kernel needs them for anything but a whole number of 31 bits.
  if (columns.some(({ values, ids }) => !ids && !(values instanceof Int32Array && leastOf(values) >= 0)))
    powers ??= leadingBits();
  Arena.borrow(count * (8 + NUMBER_BYTES) + (powers?.length ?? 0), (arena) => {
    const cells = arena.blank(Float64Array, count);
    let areIds = 0;
    for (const [c, { values, ids }] of columns.entries()) {
      cells.set(values, c * rows);
      if (ids) lookUp(cells.subarray(c * rows, (c + 1) * rows), ids.codes);
      if (ids) areIds |= 1 << c;
    }
    const table = powers ? addressOf(arena.copyOf(powers)) - 16 * TENS.least : 0;
    const text = arena.blank(Uint8Array, count * NUMBER_BYTES);
    const end = arena.kernels(kernels).spell(addressOf(cells), rows, columns.length, areIds, table, addressOf(text));
    take(text.subarray(0, end - addressOf(text)));
  });
}

function lookUp(positions: Float64Array, codes: Int32Array): void {
  for (let i = 0; i < positions.length; i++) if (positions[i] >= 0) positions[i] = codes[positions[i] | 0];
}
