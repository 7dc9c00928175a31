/**
 * Truss decomposition by peeling (Cohen, "Trusses: cohesive subgraphs for social network analysis", 2008; Wang and
 * Cheng, "Truss decomposition in massive networks", 2012): remove an edge of least support, and take each of its
 * triangles from the support of the other two. `Peeler.peel` goes through the levels, and `remove` is that step.
 */
import type { Pace } from '../../program/sweep.ts';
import { addressOf } from '../../wasm/arena.ts';
import { EdgeQueue } from './edge-queue.ts';
import { inWorkspace, type Workspace } from './kernels.ts';
import { boundOf, type Neighbourhood, ownedEdges } from './neighbourhood.ts';
import { TriangleFinder } from './triangle-finder.ts';

export const REMOVED = -1;
/** Above any support. */
const NONE = 0x7fffffff;
/** The lists are packed when this share of their edges has been removed. */
const PACK_AT = 0.25;

/** Peeling as it stands. All but `surplus` have a value for every edge of the neighbourhood. */
export interface Peeling {
  /** The live triangles of an owned edge, the estimate less 2 of a ghost, or `REMOVED`. */
  readonly support: Int32Array;
  readonly estimates: Uint16Array;
  /** Edges whose support is at most this are being removed. */
  readonly level: number;
  /** If given, it gets each owned edge's surplus, as `HIndexes` defines it. */
  readonly surplus?: Int32Array;
}

/** Before any edge is removed. `owned` is the support of the owned edges. */
export function startPeeling(lists: Neighbourhood, owned: Int32Array, estimates: Uint16Array): Peeling {
  const support = new Int32Array(estimates.length);
  for (let edge = 0; edge < support.length; edge++) support[edge] = estimates[edge] - 2;
  support.set(owned, ownedEdges(lists)[0]);
  return { support, estimates, level: 0 };
}

export interface Peeled {
  /** False if time ran out. */
  readonly isDone: boolean;
  readonly level: number;
  /** The owned edges that are still live, and their least support. */
  readonly remaining: number;
  readonly least: number;
}

/**
 * Removes edges level by level, up to `lastLevel`: at level s, each that is in at most s live triangles, with truss number
 * s + 2. A ghost leaves at its estimate. With no ghosts this is the sequential algorithm, in O(edges^1.5).
 * It updates the state's arrays; a live owned edge gets the estimate that its support gives.
 */
export function peelEdges(lists: Neighbourhood, state: Peeling, lastLevel: number, pace: Pace): Peeled {
  return inWorkspace(lists, (workspace) => {
    const peeler = new Peeler(workspace, state);
    const isDone = peeler.peel(lastLevel, pace) || peeler.remaining === 0;
    return { isDone, level: peeler.level, remaining: peeler.remaining, least: peeler.stop() };
  });
}

/** Removed edges are squeezed out of the lists, in place, so the scans shorten and what is left stays in cache. */
class Peeler {
  level: number;
  /** Owned edges that are not yet removed. */
  remaining = 0;

  private readonly support: Int32Array;
  /** The number that each edge in the lists had before any packing. Until `stop`, it borrows the state's array. */
  private readonly originals: Int32Array;
  private readonly finder: TriangleFinder;
  private readonly queue: EdgeQueue;
  private readonly due: Int32Array;
  private readonly at: Record<'pairs' | 'support' | 'due', number>;
  private readonly firstOwned: number;
  private size: number;
  private removed = 0;
  private ownedFrom = 0;
  private ownedTo = 0;

  constructor(
    private readonly lists: Workspace,
    private readonly state: Peeling,
  ) {
    this.level = state.level;
    this.support = lists.arena.copyOf(state.support);
    this.size = lists.neighbours.length;
    this.firstOwned = ownedEdges(lists)[0];
    this.originals = state.support;
    for (let edge = 0; edge < this.size; edge++) this.originals[edge] = edge;
    this.pack();
    this.finder = new TriangleFinder(lists);
    this.queue = new EdgeQueue(lists);
    this.due = lists.arena.blank(Int32Array, 2 * lists.offsets.length);
    this.at = { pairs: addressOf(this.finder.pairs), support: addressOf(this.support), due: addressOf(this.due) };
  }

  /** Peels up to `lastLevel`, or until no owned edge is left. False if it had to stop before that. */
  peel(lastLevel: number, pace: Pace): boolean {
    while (this.remaining > 0) {
      const least = this.enqueue();
      if (least <= this.level && !this.drain(pace)) return false;
      if (this.level >= lastLevel) break;
      this.level = Math.min(lastLevel, Math.max(least, this.level + 1)) | 0;
      this.noteSurplus();
    }
    return true;
  }

  /** Writes the state back, and says the least support of a live owned edge. */
  stop(): number {
    const { support, originals, level } = this;
    let least = NONE;
    for (let edge = this.ownedFrom; edge < this.ownedTo; edge++) {
      if (support[edge] === REMOVED) continue;
      this.state.estimates[originals[edge]] = boundOf(Math.max(level, support[edge]));
      least = Math.min(least, support[edge]);
    }
    // Backwards, so that no original is overwritten before it is read.
    for (let original = support.length - 1, edge = this.size - 1; original >= 0; original--) {
      this.state.support[original] = edge >= 0 && originals[edge] === original ? support[edge--] : REMOVED;
    }
    return least;
  }

  /** Queues the edges that are due at this level. Says the least support of any live edge. */
  private enqueue(): number {
    const { support, queue, level, size } = this;
    let least = NONE;
    for (let edge = 0; edge < size; edge++) {
      // Without its sign, `REMOVED` is above every support.
      const triangles = support[edge] & NONE;
      if (triangles <= level) queue.push(edge);
      if (triangles < least) least = triangles;
    }
    return least;
  }

  /** As a level begins, the live triangles are just those whose value is at least its truss number. */
  private noteSurplus(): void {
    const { support, originals, level, firstOwned } = this;
    const { surplus } = this.state;
    if (!surplus) return;
    for (let edge = this.ownedFrom, end = this.ownedTo; edge < end; edge++) {
      if (support[edge] !== REMOVED) surplus[originals[edge] - firstOwned] = support[edge] - level;
    }
  }

  private drain(pace: Pace): boolean {
    const { queue } = this;
    for (let edge = queue.pop(); edge >= 0; edge = queue.pop()) {
      if (pace.isDue(this.remove(edge))) return false;
      if (this.removed < PACK_AT * this.size) continue;
      this.pack();
      this.finder.refresh();
      queue.clear();
      this.enqueue();
    }
    return true;
  }

  /** Says how much work it was. */
  private remove(edge: number): number {
    const { support, finder, at, level, ownedFrom, ownedTo } = this;
    const isOwned = edge >= ownedFrom && edge < ownedTo;
    const isAlone = isOwned && support[edge] === 0;
    support[edge] = REMOVED;
    this.removed++;
    if (isOwned) {
      this.remaining--;
      this.state.estimates[this.originals[edge]] = level + 2;
    }
    if (isAlone) return 1;
    const due = this.lists.kernels.weaken(at.pairs, finder.find(edge), at.support, ownedFrom, ownedTo, level, at.due);
    for (let i = 0; i < due; i++) this.queue.push(this.due[i]);
    return finder.work;
  }

  private pack(): void {
    this.size = squeeze(this.lists, this.support, this.originals);
    [this.ownedFrom, this.ownedTo] = ownedEdges(this.lists);
    this.remaining = this.ownedTo - this.ownedFrom;
    this.removed = 0;
  }
}

/** Takes the removed edges out of the lists, and out of the arrays beside them. Says how many edges are left. */
function squeeze({ offsets, neighbours: targets }: Workspace, support: Int32Array, originals: Int32Array): number {
  let kept = 0;
  for (let u = 0, edge = 0; u + 1 < offsets.length; u++) {
    for (const end = offsets[u + 1]; edge < end; edge++) {
      const triangles = support[edge];
      targets[kept] = targets[edge];
      originals[kept] = originals[edge];
      support[kept] = triangles;
      kept += ~triangles >>> 31;
    }
    offsets[u + 1] = kept;
  }
  return kept;
}
