import { countsOf, greatestOf, lowerBound } from '../../graph/arrays.ts';
import { type Arena, addressOf, Kernels } from '../../wasm/arena.ts';
import { binary } from '../../wasm/generated/inflow.ts';
import type { Links } from './links.ts';

const kernels = new Kernels<{ sumLists(...args: number[]): void }>(binary);

/** Lists pass through the kernel's memory this many arcs at a time, unless one is longer. */
const CHUNK_ARCS = 1 << 15;

const windowArcs = ({ offsets }: Links): number => Math.max(CHUNK_ARCS, greatestOf(countsOf(offsets)));

/** What reaches each owned vertex along its arcs. */
export class Inflow {
  /** What each local vertex gives along an arc of weight 1. The caller sets it. */
  readonly shares: Float64Array;
  private readonly sums: Float64Array;
  private readonly offsets: Int32Array;
  private readonly window: Int32Array;

  static bytes(links: Links): number {
    return 8 * links.size + 12 * links.offsets.length + 4 * windowArcs(links);
  }

  constructor(
    private readonly arena: Arena,
    private readonly links: Links,
  ) {
    this.shares = arena.zeroed(Float64Array, links.size);
    this.sums = arena.blank(Float64Array, links.outflow.length);
    this.offsets = arena.copyOf(links.offsets);
    this.window = arena.blank(Int32Array, windowArcs(links));
  }

  compute(): Float64Array {
    const { offsets, window, shares, sums, links } = this;
    if (links.weights.length > 0) return sumWeighted(links, shares, sums);
    const { sumLists } = this.arena.kernels(kernels);
    for (let from = 0; from < sums.length; ) {
      const to = lowerBound(offsets, offsets[from] + window.length + 1, from) - 1;
      window.set(links.neighbours.subarray(offsets[from], offsets[to]));
      sumLists(
        addressOf(offsets) + 4 * from,
        to - from,
        offsets[from],
        addressOf(window),
        addressOf(shares),
        addressOf(sums) + 8 * from,
      );
      from = to;
    }
    return sums;
  }
}

function sumWeighted({ offsets, neighbours, weights }: Links, shares: Float64Array, sums: Float64Array): Float64Array {
  for (let v = 0; v < sums.length; v++) {
    let sum = 0;
    for (let arc = offsets[v], end = offsets[v + 1]; arc < end; arc++) sum += weights[arc] * shares[neighbours[arc]];
    sums[v] = sum;
  }
  return sums;
}
