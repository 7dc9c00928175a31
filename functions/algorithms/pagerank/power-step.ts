/** The work of a round, as a kernel. Each vertex adds up its arcs in the order of its list, whichever thread has it. */
import type { Task } from '../../engine/contract.ts';
import { IntList, lowerBound } from '../../graph/arrays.ts';
import type { Weights } from '../../graph/weights.ts';
import type { Arcs } from '../../program/lists.ts';
import { type Arena, addressOf, addressOrNone, Kernels } from '../../wasm/arena.ts';
import { binary, sharedBinary } from '../../wasm/generated/ranks.ts';
import type { Team } from '../../wasm/team.ts';

const kernels = new Kernels<Record<'advance', (...args: number[]) => void>>(binary, sharedBinary);

/** A chunk has at most so many arcs and vertices, unless one list is longer. */
const CHUNK = { arcs: 1 << 16, vertices: 1 << 13 } as const;
const SECONDS_PER_ARC = 1e-9;
/** For each owned vertex: its next share, whether jumps go to it, and its part of the chunks. */
export const BYTES_PER_VERTEX = 10;

export interface Ranks extends Record<'rank' | 'older' | 'outflow', Float64Array> {
  readonly share: Weights;
}

export interface Stride {
  readonly damping: number;
  /** What jumps bring to a vertex that they go to, and the rank against which smaller ones' changes are measured. */
  readonly base: number;
  readonly least: number;
  /** How far past a plain iteration to go. With 0 the ranks stay, and only their shares are set. */
  readonly boost: number;
}

/** The lists and the ranks lie in the arena. */
export class PowerStep {
  private readonly team: Team<'advance'>;
  private readonly starts: Int32Array;
  private readonly figures: Float64Array;
  private readonly nextShares: Weights;
  private readonly isHome?: Uint8Array;

  /** `homes` are the owned vertices that jumps go to, if they do not go to all. */
  constructor(
    task: Task,
    arena: Arena,
    private readonly arcs: Arcs,
    private readonly ranks: Ranks,
    homes: readonly number[] | undefined,
    iterations: number,
  ) {
    const { offsets } = arcs;
    const owned = offsets.length - 1;
    const starts = new IntList();
    for (let v = 0; v < owned; v = Math.min(v + CHUNK.vertices, lowerBound(offsets, offsets[v] + CHUNK.arcs, v + 1)))
      starts.push(v);
    starts.push(owned);
    this.starts = arena.copyOf(starts.view());
    this.figures = arena.blank(Float64Array, 3 * (starts.length - 1));
    this.nextShares = arena.copyOf(ranks.share.subarray(0, owned));
    this.isHome = homes && arena.zeroed(Uint8Array, owned);
    for (const v of homes ?? []) (this.isHome as Uint8Array)[v] = 1;
    this.team = task.team(arena, kernels, iterations * offsets[owned] * SECONDS_PER_ARC);
  }

  /** Gives the greatest relative change that a plain iteration would make, and terms that add up to the rank that no share carries. */
  take({ damping, base, least, boost }: Stride): { change: number; sunk: number[] } {
    const { starts, figures, nextShares, isHome } = this;
    const { offsets, neighbours, weights } = this.arcs;
    const { share, rank, older, outflow } = this.ranks;
    this.team.run(
      'advance',
      starts.length - 1,
      ...[starts, offsets, neighbours, weights].map(addressOrNone),
      weights?.BYTES_PER_ELEMENT ?? 0,
      ...[share, nextShares].map(addressOf),
      Number(share instanceof Float32Array),
      ...[rank, older, outflow, isHome, figures].map(addressOrNone),
      ...[damping, base, least, boost],
    );
    share.set(nextShares);
    let change = 0;
    const sunk: number[] = [];
    for (let at = 0; at < figures.length; at += 3) {
      change = Math.max(change, figures[at]);
      sunk.push(figures[at + 1], figures[at + 2]);
    }
    return { change, sunk };
  }
}
