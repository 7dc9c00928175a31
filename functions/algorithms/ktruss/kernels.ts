import { Arena, Kernels } from '../../wasm/arena.ts';
import { binary } from '../../wasm/generated/truss.ts';
import type { Neighbourhood } from './neighbourhood.ts';

export type TrussKernels = Record<
  'mark' | 'match' | 'translate' | 'weaken' | 'countByValue' | 'findLosers',
  (...args: number[]) => number
>;

const compiled = new Kernels<TrussKernels>(binary);

/** A neighbourhood whose `neighbours` are in an arena, with room for the other arrays that the kernels use. */
export interface Workspace extends Neighbourhood {
  readonly arena: Arena;
  readonly kernels: TrussKernels;
  /** The array that the neighbours came from. Reusing it saves 4 bytes an edge. */
  readonly spare: Int32Array;
}

/** Uses up the lists: only their lengths mean anything afterwards. */
export function inWorkspace<T>(lists: Neighbourhood, work: (workspace: Workspace) => T): T {
  const { offsets, neighbours, first, last } = lists;
  return Arena.borrow(16 * neighbours.length + 32 * offsets.length, (arena) =>
    work({
      offsets,
      neighbours: arena.copyOf(neighbours),
      first,
      last,
      arena,
      kernels: arena.kernels(compiled),
      spare: neighbours,
    }),
  );
}
