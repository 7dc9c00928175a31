import { Arena, Kernels } from '../../wasm/arena.ts';
import { binary, sharedBinary } from '../../wasm/generated/truss.ts';
import type { Neighbourhood } from './neighbourhood.ts';

export type TrussKernels = Record<
  'noteSources' | 'find' | 'listDue' | 'findLosses' | 'applyLosses' | 'countByValue' | 'findLosers',
  (...args: number[]) => number
>;

export const trussKernels = new Kernels<TrussKernels>(binary, sharedBinary);

/** A neighbourhood whose lists are in an arena, with room for the other arrays that the kernels use. */
export interface Workspace extends Neighbourhood {
  readonly arena: Arena;
  readonly kernels: TrussKernels;
  /** How many threads it has room for. */
  readonly threads: number;
  /** The array that the neighbours came from. Reusing it saves 4 bytes an edge. */
  readonly spare: Int32Array;
}

/** One thread's state, marks, pairs and their supports, in whole cache lines. An edge is in fewer triangles than there are vertices. */
export const finderBytes = ({ offsets }: Neighbourhood): number => 64 * Math.ceil(2 + (20 * offsets.length) / 64);

/** One thread's log of the losses of a batch. */
export const logBytes = ({ neighbours }: Neighbourhood): number => 64 * Math.min(1 << 15, 1 + (neighbours.length >> 4));

export const threadBytes = (lists: Neighbourhood): number => finderBytes(lists) + logBytes(lists);

/** Uses up the neighbours: only their number means anything afterwards. */
export function inWorkspace<T>(lists: Neighbourhood, threads: number, work: (workspace: Workspace) => T): T {
  const { offsets, neighbours, first, last } = lists;
  const bytes = 18 * neighbours.length + 20 * offsets.length + threads * threadBytes(lists);
  const workIn = (arena: Arena): T =>
    work({
      offsets: arena.copyOf(offsets),
      neighbours: arena.copyOf(neighbours),
      first,
      last,
      arena,
      kernels: arena.kernels(trussKernels),
      threads,
      spare: neighbours,
    });
  return threads > 1 ? workIn(new Arena(bytes, true)) : Arena.borrow(bytes, workIn);
}
