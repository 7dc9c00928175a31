import { Kernels } from '../wasm/arena.ts';
import { binary } from '../wasm/generated/rows.ts';

export const rowKernels = new Kernels<
  Record<'count' | 'replace' | 'greatest' | 'nextLoop' | 'scatter', (...args: number[]) => number>
>(binary);

/** Codes are copied through a kernel's memory this many at a time, which stays in the processor's cache. */
export const CHUNK_CODES = 1 << 14;

/** Calls `visit` on each chunk of the codes, copied to the start of `window`. */
export function eachChunk(codes: Int32Array, window: Int32Array, visit: (length: number, start: number) => void): void {
  for (let start = 0; start < codes.length; start += window.length) {
    const chunk = codes.subarray(start, start + window.length);
    window.set(chunk);
    visit(chunk.length, start);
  }
}
