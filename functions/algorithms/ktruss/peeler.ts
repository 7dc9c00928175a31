/**
 * Truss decomposition by peeling (Cohen, "Trusses: cohesive subgraphs for social network analysis", 2008; Wang and
 * Cheng, "Truss decomposition in massive networks", 2012): remove an edge of least support, and take each of its
 * triangles from the support of the other two. Edges that are due at one level may go in any order,
 * so threads remove a batch of them at once (Kabir and Madduri, "Shared-memory graph truss decomposition", 2017).
 * `Peeler.peel` goes through the levels, and `BatchRemover` is that step.
 */
import type { Task } from '../../engine/contract.ts';
import { reserveThreads } from '../../engine/teamwork.ts';
import { firstListed } from '../../graph/higher-lists.ts';
import type { Pace } from '../../program/sweep.ts';
import { BatchRemover, NONE, type RemovalTeam } from './batch-remover.ts';
import { EdgeQueue } from './edge-queue.ts';
import { inWorkspace, threadBytes, trussKernels, type Workspace } from './kernels.ts';
import { boundOf, bytesOf, type Neighbourhood, ownedEdges, sizeOf } from './neighbourhood.ts';

export const REMOVED = -1;
/** The lists are packed when this share of their edges has been removed. */
const PACK_AT = 0.25;
/** On one core, to remove an edge, and for each triangle that it is in. */
const SECONDS = { edge: 2.5e-7, triangle: 1e-8 } as const;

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
 * s + 2. A ghost leaves at its estimate. With no ghosts this is the whole algorithm, in O(edges^1.5).
 * It updates the state's arrays; a live owned edge gets the estimate that its support gives.
 */
export function peelEdges(task: Task, lists: Neighbourhood, state: Peeling, lastLevel: number, pace: Pace): Peeled {
  const seconds = likelySeconds(state.support, lastLevel);
  const threads = reserveThreads(task, { seconds, held: bytesOf(sizeOf(lists)), bytesPerHelper: threadBytes(lists) });
  return inWorkspace(lists, threads, (workspace) => {
    const peeler = new Peeler(workspace, state, task.team(workspace.arena, trussKernels, seconds));
    const isDone = peeler.peel(lastLevel, pace) || peeler.remaining === 0;
    return { isDone, level: peeler.level, remaining: peeler.remaining, least: peeler.stop() };
  });
}

/** Judged by evenly spaced edges. */
function likelySeconds(support: Int32Array, lastLevel: number): number {
  const stride = Math.ceil(support.length / 1024);
  let seconds = 0;
  for (let edge = 0; edge < support.length; edge += stride) {
    if (support[edge] !== REMOVED && support[edge] <= lastLevel)
      seconds += SECONDS.edge + SECONDS.triangle * support[edge];
  }
  return stride * seconds;
}

/** Removed edges are squeezed out of the lists, in place, so the scans shorten and what is left stays in cache. */
class Peeler {
  level: number;
  /** Owned edges that are not yet removed. */
  remaining = 0;

  private readonly support: Int32Array;
  /** The number that each edge in the lists had before any packing. Until `stop`, it borrows the state's array. */
  private readonly originals: Int32Array;
  private readonly remover: BatchRemover;
  private readonly queue: EdgeQueue;
  private readonly firstOwned: number;
  private size: number;
  private removed = 0;
  /** Owned edges in the queue. */
  private waiting = 0;
  private ownedFrom = 0;
  private ownedTo = 0;

  constructor(
    private readonly lists: Workspace,
    private readonly state: Peeling,
    team: RemovalTeam,
  ) {
    this.level = state.level;
    this.support = lists.arena.copyOf(state.support);
    this.size = lists.neighbours.length;
    this.firstOwned = ownedEdges(lists)[0];
    this.originals = state.support;
    for (let edge = 0; edge < this.size; edge++) this.originals[edge] = edge;
    this.pack();
    this.remover = new BatchRemover(lists, this.support, team);
    this.queue = new EdgeQueue(lists);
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

  /** Queues the edges that are due at this level, into an empty queue. Says the least support of any live edge. */
  private enqueue(): number {
    this.waiting = 0;
    return this.remover.begin([this.ownedFrom, this.ownedTo], this.level, this.size, (count) => this.queueDue(count));
  }

  private queueDue(count: number): void {
    const { queue, ownedFrom, ownedTo } = this;
    const { due } = this.remover;
    for (let i = 0; i < count; i++) {
      queue.push(due[i]);
      if (due[i] >= ownedFrom && due[i] < ownedTo) this.waiting++;
    }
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
    const { queue, remover } = this;
    while (!queue.isEmpty) {
      this.fillBatch();
      if (pace.isDue(remover.remove())) return false;
      const mustPack = this.removed >= PACK_AT * this.size;
      if (!mustPack && remover.dueCount <= remover.due.length) {
        this.queueDue(remover.dueCount);
        continue;
      }
      if (mustPack) {
        this.pack();
        remover.refresh(this.size);
      }
      queue.clear();
      this.enqueue();
    }
    return true;
  }

  private fillBatch(): void {
    const { support, queue, remover, originals, level, ownedFrom, ownedTo } = this;
    const { estimates } = this.state;
    const areAllDue = this.waiting === this.remaining;
    let [taken, owned] = [0, 0];
    for (; !remover.isFull; taken++) {
      const edge = queue.pop();
      if (edge < 0) break;
      const isOwned = edge >= ownedFrom && edge < ownedTo;
      if (isOwned) {
        owned++;
        estimates[originals[edge]] = level + 2;
      }
      if (areAllDue || (isOwned && support[edge] === 0)) remover.drop(edge);
      else remover.add(edge, support[edge]);
      support[edge] = REMOVED;
    }
    this.removed += taken;
    this.remaining -= owned;
    this.waiting -= owned;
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
  for (let u = firstListed(offsets), edge = 0; u + 1 < offsets.length; u++) {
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
