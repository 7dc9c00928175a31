/** The hottest loop: rows of two short integer ids and perhaps a whole weight, which it finds 32 bytes at a time. */
import { Arena, addressOf, Kernels } from '../../../wasm/arena.ts';
import { binary } from '../../../wasm/generated/integers.ts';
import type { RowCollector } from '../../row-collector.ts';
import { advance, type IntegerShape } from './integer-rows.ts';
import type { TextWindow } from './window.ts';

const kernels = new Kernels<{ parse(...args: number[]): number }>(binary);

/** Text passes through the kernel's memory in chunks that stay in the processor's cache. */
const CHUNK_BYTES = 1 << 16;
export const LOOK_AHEAD = 32;
const MOST_ROWS = CHUNK_BYTES / 4;

export function readShortRows(
  window: TextWindow,
  collector: RowCollector,
  { delimiter, alternative, mark }: IntegerShape,
): void {
  Arena.borrow(CHUNK_BYTES + LOOK_AHEAD + 16 * MOST_ROWS + 4, (arena) => {
    const { parse } = arena.kernels(kernels);
    const text = arena.blank(Uint8Array, CHUNK_BYTES + LOOK_AHEAD);
    const ends = arena.blank(Int32Array, 2 * MOST_ROWS);
    const weights = arena.blank(Float64Array, MOST_ROWS);
    const count = arena.blank(Int32Array, 1);
    const [start, outputs] = [
      addressOf(text),
      [addressOf(ends), mark === 0 ? 0 : addressOf(weights), addressOf(count)],
    ];
    while (window.at < window.stop) {
      const length = Math.min(CHUNK_BYTES, window.stop - window.at);
      const room = Math.min(MOST_ROWS, collector.ends.length / 2 - collector.rows);
      text.set(window.bytes.subarray(window.at, window.at + length + LOOK_AHEAD));
      const read = parse(start, start + length, room, delimiter, alternative, ...outputs) - start;
      collector.ends.set(ends.subarray(0, 2 * count[0]), 2 * collector.rows);
      if (mark !== 0) collector.weights.set(weights.subarray(0, count[0]), collector.rows);
      advance(window, collector, window.at + read, collector.rows + count[0]);
      if (read < length) return;
    }
  });
}
