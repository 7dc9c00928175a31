import { lowerBound } from '../../graph/arrays.ts';
import type { Weights } from '../../graph/weights.ts';
import type { Arcs } from '../../program/lists.ts';
import { Arena, addressOf, Kernels } from '../../wasm/arena.ts';
import { binary } from '../../wasm/generated/inflow.ts';

const kernels = new Kernels<Record<'sumSingles' | 'sumDoubles', (...args: number[]) => void>>(binary);

/** Lists pass through the kernel's memory this many arcs, and as many lists, at a time, unless one is longer. */
const CHUNK = 1 << 15;

/** Sets `sums` to what reaches each owned vertex along its arcs, added up in the order of its list. */
export function sumInflow({ offsets, neighbours, weights }: Arcs, shares: Weights, sums: Float64Array): void {
  if (weights) {
    for (let v = 0; v < sums.length; v++) {
      let sum = 0;
      for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) sum += weights[arc] * shares[neighbours[arc]];
      sums[v] = sum;
    }
    return;
  }
  let longest = CHUNK;
  for (let v = 0; v < sums.length; v++) longest = Math.max(longest, offsets[v + 1] - offsets[v]);
  Arena.borrow(shares.byteLength + 4 * longest + 12 * (CHUNK + 1), (arena) => {
    const sumLists = arena.kernels(kernels)[shares instanceof Float32Array ? 'sumSingles' : 'sumDoubles'];
    const table = arena.copyOf(shares);
    const [window, starts] = [longest, CHUNK + 1].map((length) => arena.blank(Int32Array, length));
    const results = arena.blank(Float64Array, CHUNK);
    for (let from = 0; from < sums.length; ) {
      const to = Math.min(from + CHUNK, lowerBound(offsets, offsets[from] + longest + 1, from) - 1);
      window.set(neighbours.subarray(offsets[from], offsets[to]));
      starts.set(offsets.subarray(from, to + 1));
      sumLists(addressOf(starts), to - from, offsets[from], ...[window, table, results].map(addressOf));
      sums.set(results.subarray(0, to - from), from);
      from = to;
    }
  });
}
