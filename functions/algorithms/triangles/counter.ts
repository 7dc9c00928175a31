/** Closes a task's wedges on its threads. Each keeps its own cells and counts, which are whole numbers and so add up alike. */
import type { Task } from '../../engine/contract.ts';
import { largest } from '../../engine/fold.ts';
import { reserveThreads } from '../../engine/teamwork.ts';
import { lowerBound } from '../../graph/arrays.ts';
import { type Cuts, ownerOf, rangeOf } from '../../graph/cuts.ts';
import type { Range } from '../../graph/graph.ts';
import type { Pace } from '../../program/sweep.ts';
import { Arena, addressOf, Kernels } from '../../wasm/arena.ts';
import { binary, sharedBinary } from '../../wasm/generated/wedges.ts';
import type { Team } from '../../wasm/team.ts';
import { type Grid, loadRow, measureRow, type Row } from './grid.ts';
import { BATCH_SIZE, type Batch, type Middles } from './middles.ts';
import { ARC_BYTES, FAN_BYTES, LIST_BYTES, wedgeBytes } from './wedges.ts';

type Name = 'placeFans' | 'allotFans' | 'orderMiddles' | 'close';

const kernels = new Kernels<Record<Name, (...args: number[]) => number>>(binary, sharedBinary);

/** Lists of this many arcs stay in the processor's cache while a batch is closed against them. */
const TILE_ARCS = 1 << 19;
/** A tile's work is shared out as so many slices of the batch. */
const SLICES = 32;
/** A kernel is optimised only between calls, so each thread's part of the lists is indexed in so many stretches. */
const STRETCHES = 16;
/** Fans take twice the memory of the lists, so many are indexed a window of middles at a time. */
const WINDOWS = { most: 6, leastFans: 1 << 18 } as const;
/** A thread's cell, place and count for each vertex. */
const THREAD_BYTES = 16;
/** Where the kernel's `Wedges` has its fans. */
const FANS_WORD = 11;
const ALL_ARCS = 2 ** 31 - 1;

/** Cuts lists into pieces of about equal length. Those past the last cut are empty. */
function evenCuts(offsets: Int32Array, pieces: number): Cuts {
  const total = offsets[offsets.length - 1];
  return Array.from({ length: pieces + 1 }, (_, i) => lowerBound(offsets, Math.floor((i * total) / pieces)));
}

export class Counter {
  readonly wedges: Middles;
  /** Ranges of middles with about equally many fans. */
  readonly windows: Cuts;
  private window = -1;
  private readonly fans: Int32Array;
  private readonly arcs: number;
  /** Cuts the lists into a part for each thread, and each part into stretches. */
  private readonly stretches: Int32Array;
  private readonly team: Team<Name>;
  private readonly layout: Uint32Array;
  private readonly batch: Batch;
  /** A row for each thread. */
  private readonly counts: Float64Array;

  /** `seconds` is about what the task's wedges take on one core. */
  static async load(task: Task, grid: Grid, seconds: number): Promise<Counter> {
    const { arcs, mostVertices } = measureRow(task, grid);
    const threads = reserveThreads(task, { seconds, held: LIST_BYTES * arcs, bytesPerHelper: 0 });
    // Only what is touched takes memory, and no more is touched than `task.reserve` allows.
    const most = ARC_BYTES * arcs + (12 + threads * THREAD_BYTES) * mostVertices;
    const arena = new Arena(Math.min(most, task.memory) + 16 * BATCH_SIZE, threads > 1);
    return new Counter(task, arena, await loadRow(task, grid, arena), seconds);
  }

  private constructor(
    task: Task,
    private readonly arena: Arena,
    { shard, limit, heldArcs }: Row,
    seconds: number,
  ) {
    const vertices = shard.vertices.length;
    const held = (fans: number): number => wedgeBytes(heldArcs, fans, vertices);
    const bytesPerHelper = THREAD_BYTES * vertices;
    // The fans are not counted yet, so helpers must fit beside the most that there could be.
    const fits = held(shard.neighbours.length) + (task.threads - 1) * bytesPerHelper <= task.memory;
    this.team = task.team(arena, kernels, fits ? seconds : 0);
    const { threads } = this.team;
    const reserve = (fans: number): void => task.reserve(held(fans) + (threads - 1) * bytesPerHelper);
    reserve(0);

    const offsets = arena.copyOf(shard.offsets);
    const fanOffsets = arena.blank(Int32Array, vertices + 1);
    const [middles, closerOffsets, order] = [0, 1, 2].map(() => arena.blank(Int32Array, BATCH_SIZE / 2));
    const closers = arena.blank(Int32Array, BATCH_SIZE + vertices);
    const cells = arena.zeroed(Int32Array, threads * vertices);
    this.counts = arena.zeroed(Float64Array, threads * vertices);
    this.batch = { middles, offsets: closerOffsets, neighbours: closers };
    const arrays = [offsets, shard.neighbours, fanOffsets, middles, closerOffsets, closers, order, cells, this.counts];
    const places = arena.zeroed(Int32Array, threads * vertices);
    this.layout = arena.copyOf(Uint32Array.of(...arrays.map(addressOf), vertices, addressOf(places), 0));
    this.wedges = { ...shard, fanOffsets };
    this.arcs = shard.neighbours.length;
    this.stretches = arena.copyOf(Int32Array.from(evenCuts(offsets, threads * STRETCHES)));

    this.placeFans({ from: 0, to: limit }, false);
    const total = arena.kernels(kernels).allotFans(addressOf(this.layout), threads);
    const windows = evenCuts(fanOffsets, Math.min(WINDOWS.most, 1 + Math.floor(total / WINDOWS.leastFans)));
    const most = largest(windows.slice(1).map((cut, i) => fanOffsets[cut] - fanOffsets[windows[i]]));
    reserve(most);
    this.windows = windows;
    this.fans = arena.blank(Int32Array, 2 * most);
  }

  /**
   * Closes the batch's wedges in passes, from pass `first` on. Pass 0 has the middles with few fans, and each later one
   * a tile of the others' centres. Returns the next pass if time ran out.
   */
  count({ middles, offsets, neighbours }: Batch, first: number, pace: Pace): number | undefined {
    const { batch, team } = this;
    const layout = addressOf(this.layout);
    this.index(ownerOf(this.windows, middles[0]));
    batch.middles.set(middles);
    batch.offsets.set(offsets);
    batch.neighbours.set(neighbours);
    const few = this.arena.kernels(kernels).orderMiddles(layout, middles.length);
    const tiles = few < middles.length ? Math.ceil(this.arcs / TILE_ARCS) : 0;
    for (let pass = first; pass <= tiles; pass++) {
      if (pass === 0) team.run('close', SLICES, layout, 0, few, SLICES, 0, ALL_ARCS);
      else team.run('close', SLICES, layout, few, middles.length, SLICES, (pass - 1) * TILE_ARCS, pass * TILE_ARCS);
      if (pace.isDue(middles.length + neighbours.length)) return pass + 1;
    }
    return undefined;
  }

  /** The triangles at each local vertex, added to those of earlier supersteps. */
  total(counts: Float64Array = new Float64Array(this.wedges.vertices.length)): Float64Array {
    for (let thread = 0; thread < this.team.threads; thread++) {
      const own = this.counts.subarray(thread * counts.length);
      for (let v = 0; v < counts.length; v++) counts[v] += own[v];
    }
    return counts;
  }

  /** Stores the fans of a window in place of the last one's. Each window can be indexed once. */
  private index(window: number): void {
    if (window === this.window) return;
    this.window = window;
    const middles = rangeOf(this.windows, window);
    // The address may wrap around, and wraps back when a fan's number is added.
    this.layout[FANS_WORD] = addressOf(this.fans) - FAN_BYTES * this.wedges.fanOffsets[middles.from];
    this.placeFans(middles, true);
  }

  private placeFans({ from, to }: Range, stores: boolean): void {
    const { team } = this;
    const arrays = [this.layout, this.stretches].map(addressOf);
    for (let stretch = 0; stretch < STRETCHES; stretch++) {
      team.run('placeFans', team.threads, ...arrays, STRETCHES, stretch, from, to, Number(stores));
    }
  }
}
