/**
 * Counts cliques by pivoting (Jain and Seshadhri, "The power of pivoting for exact clique counting", 2020).
 *
 * A clique among the candidates either lies within a pivot and its neighbours, where the pivot is optional, or holds a
 * first vertex that is not adjacent to the pivot. So each clique belongs to one leaf of the tree, as all of its held
 * vertices and some of its pivots. The recursion is `countCliques`, in wasm/assembly/bit-graph.ts.
 */
import { type BitGraph, bitKernels } from '../../graph/bit-graph.ts';
import type { Batch } from '../../graph/neighbourhoods.ts';
import { type Arena, addressOf } from '../../wasm/arena.ts';
import type { LeafCounts } from './counts.ts';
import type { Walk } from './walk.ts';

/** The words of the kernel's `Tree`. */
const WORD = { k: 4, usedCount: 7, width: 11, size: 12, fuel: 13, resumeDepth: 14, root: 15, all: 32 } as const;
const TALLY_ENTRIES = 1 << 10;

/** What a tree takes of the arena, beside its sets. */
export const treeBytes = (largest: number): number => 20 * TALLY_ENTRIES + 4 * largest + 1024;

/** The state of one search in a batch's arena. */
export class PivotTree {
  readonly address: number;
  private readonly arena: Arena;
  private readonly words: Int32Array;
  private readonly tally: Float64Array;
  /** The tally's words. */
  private readonly keys: Int32Array;
  private readonly used: Int32Array;
  private readonly path: Int32Array;

  /** `rows` is the address of its sets. Trees with the same `isOver` pause together. */
  constructor(
    { arena, largest }: Batch,
    k: number,
    rows: number,
    private readonly isOver: Int32Array = arena.zeroed(Int32Array, 1),
  ) {
    this.arena = arena;
    this.words = arena.zeroed(Int32Array, WORD.all);
    this.tally = arena.zeroed(Float64Array, 2 * TALLY_ENTRIES);
    this.keys = new Int32Array(this.tally.buffer, this.tally.byteOffset, 4 * TALLY_ENTRIES);
    this.used = arena.blank(Int32Array, TALLY_ENTRIES);
    this.path = arena.blank(Int32Array, largest + 2);
    this.address = addressOf(this.words);
    this.words.set(
      [k, addressOf(this.tally), addressOf(this.used), 0, addressOf(this.path), addressOf(isOver), rows],
      WORD.k,
    );
    this.moveTo(-1, []);
  }

  /** The batch's root in which it paused, or -1. */
  get root(): number {
    return this.words[WORD.root];
  }

  /** As `Walk.place`. */
  get place(): number[] {
    return [...this.path.subarray(0, this.words[WORD.resumeDepth])];
  }

  moveTo(root: number, place: readonly number[]): void {
    this.path.set(place);
    this.words[WORD.resumeDepth] = place.length;
    this.words[WORD.root] = root;
  }

  refuel(fuel: number): void {
    this.words[WORD.fuel] = fuel;
    this.isOver[0] = 0;
  }

  /** Tallies the cliques among the candidates of one of a walk's nodes. Returns false if the walk paused. */
  count(local: BitGraph, walk: Walk, depth: number, held: number): boolean {
    const { words } = this;
    words[WORD.width] = local.width;
    words[WORD.size] = local.size;
    this.moveTo(-1, walk.place);
    this.refuel(walk.fuel);
    const isDone = this.arena.kernels(bitKernels).countCliques(this.address, depth, held, 0) !== 0;
    walk.follow(depth, this.path, words[WORD.resumeDepth], words[WORD.fuel]);
    return isDone;
  }

  /** Call after every search or pause. */
  drainInto(leaves: LeafCounts): void {
    const { words, tally, keys, used } = this;
    for (let i = 0; i < words[WORD.usedCount]; i++) {
      const entry = used[i];
      leaves.add(keys[4 * entry], keys[4 * entry + 1], tally[2 * entry + 1]);
      tally[2 * entry] = tally[2 * entry + 1] = 0;
    }
    words[WORD.usedCount] = 0;
  }
}
