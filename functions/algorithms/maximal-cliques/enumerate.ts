/**
 * Bron-Kerbosch with Tomita's pivots, in each root's neighbourhood (Eppstein, Löffler and Strash, "Listing all maximal
 * cliques in sparse graphs in near-optimal time", 2010).
 *
 * A clique is maximal when no candidate is left, and no *excluded* vertex is adjacent to all of it. The excluded are the
 * candidates already tried, and the root's lower neighbours, which are known only by their outer rows.
 */
import { popcount } from '../../graph/arrays.ts';
import type { BitGraph } from '../../graph/bit-graph.ts';
import type { Batch, Selection } from '../../graph/neighbourhoods.ts';
import { rowWords } from '../../graph/row-builder.ts';
import type { Walk } from '../cliques/walk.ts';

/** The roots and rows that a search for maximal cliques of at least that size needs. */
export function selectionFor(minSize: number): Selection {
  return {
    wants: (_root, higher, lower) => higher >= minSize - 1 && (higher > 0 || lower === 0),
    outerRows: Math.max(1, minSize - 1),
  };
}

export class MaximalCliques {
  /** The clique in hand. It starts with the root, as -1. */
  readonly members: number[] = [-1];
  private rows: Int32Array = new Int32Array(0);
  private rowWords = 0;
  /** Where each outer row starts in `rows`. Those that are adjacent to the whole clique in hand come first. */
  private outer = new Int32Array(0);
  private emit: (size: number) => void = () => undefined;

  constructor(
    private readonly local: BitGraph,
    private readonly walk: Walk,
    private readonly minSize: number,
  ) {}

  /** Calls `emit` with the size of each maximal clique of root i, always in one order. False if the walk paused. */
  search(batch: Batch, i: number, emit: (size: number) => void): boolean {
    const { local } = this;
    const count = batch.outer[i];
    this.rows = batch.bits;
    this.rowWords = rowWords(local.size);
    this.emit = emit;
    if (count > this.outer.length) this.outer = new Int32Array(count);
    for (let row = 0; row < count; row++) this.outer[row] = batch.starts[i] + (local.size + row) * this.rowWords;
    local.clear(local.setAt(0) + 2);
    return this.visit(0, 1, count);
  }

  private visit(depth: number, sizeAbove: number, outerAbove: number): boolean {
    const { local, walk } = this;
    if (!walk.enter(depth)) return false;
    const candidates = local.setAt(depth);
    const branches = candidates + 1;
    const excluded = candidates + 2;
    const count = local.count(candidates);
    if (sizeAbove + count < this.minSize) return true;
    walk.spend(count + outerAbove);

    // A candidate that is adjacent to all the others is in every maximal clique from here on.
    const pivot = local.survey(candidates, branches);
    let size = sizeAbove;
    let outer = outerAbove;
    for (let v = local.next(branches, 0); v >= 0; v = local.next(branches, v + 1)) {
      this.members[size++] = v;
      local.intersect(excluded, excluded, v);
      outer = this.keepAdjacent(outer, v);
    }
    if (pivot < 0) {
      if (outer === 0 && local.next(excluded, 0) < 0) this.emit(size);
      return true;
    }

    this.chooseBranches(candidates, pivot, outer);
    const below = local.setAt(depth + 1);
    for (let v = local.next(branches, 0); v >= 0; v = local.next(branches, v + 1)) {
      if (walk.takes(depth, v)) {
        local.intersect(below, candidates, v);
        local.intersect(below + 2, excluded, v);
        this.members[size] = v;
        if (!this.visit(depth + 1, size + 1, this.keepAdjacent(outer, v))) return false;
      }
      local.remove(candidates, v);
      local.add(excluded, v);
    }
    return true;
  }

  /** The branches are the candidates that are not adjacent to the vertex, excluded or not, that leaves fewest. */
  private chooseBranches(candidates: number, bestCandidate: number, outerCount: number): void {
    const { local, rows, outer, rowWords: words } = this;
    const [branches, excluded] = [candidates + 1, candidates + 2];
    let pivot = bestCandidate;
    let most = local.pivotDegree;
    for (let v = local.next(excluded, 0); v >= 0; v = local.next(excluded, v + 1)) {
      const degree = local.shared(candidates, v);
      if (degree <= most) continue;
      most = degree;
      pivot = v;
    }
    const { bits } = local;
    const start = candidates * local.words;
    let best = -1;
    for (let at = 0; at < outerCount; at++) {
      const row = outer[at];
      let degree = 0;
      for (let word = 0; word < words; word++) degree += popcount(bits[start + word] & rows[row + word]);
      // Ties go to the first row, since the order of `outer` differs after a pause.
      if (degree < most || (degree === most && row > best)) continue;
      most = degree;
      best = row;
    }
    local.subtract(branches, candidates, pivot);
    if (best < 0) return;
    for (let word = 0; word < words; word++) bits[start + local.words + word] = bits[start + word] & ~rows[best + word];
  }

  /** Of the first `count` outer rows, moves those adjacent to v to the front, and returns how many they are. */
  private keepAdjacent(count: number, v: number): number {
    const { rows, outer } = this;
    let kept = 0;
    for (let at = 0; at < count; at++) {
      const row = outer[at];
      outer[at] = outer[kept];
      outer[kept] = row;
      kept += (rows[row + (v >>> 5)] >>> v) & 1;
    }
    return kept;
  }
}
