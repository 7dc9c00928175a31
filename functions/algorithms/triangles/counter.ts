/** Closes a task's wedges on its threads. Each keeps its own cells and counts, which are whole numbers and so add up alike. */
import type { Task } from '../../engine/contract.ts';
import { reserveThreads } from '../../engine/teamwork.ts';
import { lowerBound } from '../../graph/arrays.ts';
import type { Pace } from '../../program/sweep.ts';
import { Arena, addressOf, Kernels } from '../../wasm/arena.ts';
import { binary, sharedBinary } from '../../wasm/generated/wedges.ts';
import type { Team } from '../../wasm/team.ts';
import { type Grid, loadRow, measureRow, type Row } from './grid.ts';
import { BATCH_SIZE, type Batch } from './middles.ts';
import { ARC_BYTES, LIST_BYTES, type Wedges, wedgeBytes } from './wedges.ts';

type Name = 'placeFans' | 'allotFans' | 'orderMiddles' | 'close';

const kernels = new Kernels<Record<Name, (...args: number[]) => number>>(binary, sharedBinary);

/** Lists of this many arcs stay in the processor's cache while a batch is closed against them. */
const TILE_ARCS = 1 << 19;
/** A tile's work is shared out as so many slices of the batch. */
const SLICES = 32;
/** A kernel is optimised only between calls, so each thread's part of the lists is indexed in so many stretches. */
const STRETCHES = 16;
/** A thread's cell and count for each vertex. */
const THREAD_BYTES = 12;
/** Where the kernel's `Wedges` has its fans. */
const FANS_WORD = 10;
const ALL_ARCS = 2 ** 31 - 1;

export class Counter {
  readonly wedges: Wedges;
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
    this.layout = arena.copyOf(Uint32Array.of(...arrays.map(addressOf), vertices, 0));
    this.wedges = { ...shard, offsets, fanOffsets, fans: this.indexFans(offsets, limit, reserve) };
    cells.fill(0);
  }

  /**
   * Closes the batch's wedges in passes, from pass `first` on. Pass 0 has the middles with few fans, and each later one
   * a tile of the others' centres. Returns the next pass if time ran out.
   */
  count({ middles, offsets, neighbours }: Batch, first: number, pace: Pace): number | undefined {
    const { batch, team } = this;
    const layout = addressOf(this.layout);
    batch.middles.set(middles);
    batch.offsets.set(offsets);
    batch.neighbours.set(neighbours);
    const few = this.arena.kernels(kernels).orderMiddles(layout, middles.length);
    const tiles = few < middles.length ? Math.ceil(this.wedges.neighbours.length / TILE_ARCS) : 0;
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

  /** As `indexWedges`, with a range of the lists for each thread. */
  private indexFans(offsets: Int32Array, limit: number, reserve: (fans: number) => void): Int32Array {
    const { arena, team, layout } = this;
    const pieces = team.threads * STRETCHES;
    const arcs = offsets[offsets.length - 1];
    const cuts = arena.copyOf(
      Int32Array.from({ length: pieces + 1 }, (_, i) => lowerBound(offsets, Math.floor((i * arcs) / pieces))),
    );
    const place = (): void => {
      for (let stretch = 0; stretch < STRETCHES; stretch++) {
        team.run('placeFans', team.threads, addressOf(layout), addressOf(cuts), STRETCHES, stretch, limit);
      }
    };
    place();
    const count = arena.kernels(kernels).allotFans(addressOf(layout), team.threads);
    reserve(count);
    const fans = arena.blank(Int32Array, 2 * count);
    layout[FANS_WORD] = addressOf(fans);
    place();
    return fans;
  }
}
