/** Where a task that builds a whole graph holds its rows and lists, and the threads that work on them. */
import type { Task } from '../../engine/contract.ts';
import { MB } from '../../engine/memory.ts';
import { Arena, Kernels, MOST_ARENA_BYTES } from '../../wasm/arena.ts';
import { binary, sharedBinary } from '../../wasm/generated/whole.ts';
import type { Team } from '../../wasm/team.ts';

type Chunked =
  | ('countLines' | 'parseLines' | 'readPage')
  | ('survey' | 'countEnds' | 'addCounts' | 'renumber')
  | ('partition' | 'sizeBucket' | 'simplifyBucket')
  | ('countHeld' | 'enterLower');

export const kernels = new Kernels<Record<Chunked | 'placeLower', (...args: number[]) => void>>(binary, sharedBinary);

/** Rows are worked on this many at a time, which stay in the processor's second cache. */
export const CHUNK_ROWS = 1 << 16;
const SECONDS_PER_ROW = 1e-7;
/** Seldom too little. Pages that are never touched take no memory. */
const AMPLE = { bytes: MB / 4, perRow: 64, perValue: 24 } as const;
/** V8 would count all of a plain arena as garbage to come, and does not count a shared one. */
const LEAST_SHARED_ROWS = 2e5;

export class Workshop {
  arena: Arena;
  team: Team<Chunked>;
  /** As a collector has them, once `takeRows` has been called. */
  ends: Int32Array = new Int32Array(0);
  weights: Float64Array = new Float64Array(0);

  /** For about that many rows, whose arcs will have that many columns. */
  constructor(
    private readonly task: Task,
    rows: number,
    columns: number,
  ) {
    const bytes = AMPLE.bytes + rows * (AMPLE.perRow + columns * AMPLE.perValue);
    [this.arena, this.team] = this.open(rows, Math.min(bytes, MOST_ARENA_BYTES));
  }

  get rows(): number {
    return this.ends.length / 2;
  }

  get chunks(): number {
    return Math.ceil(this.rows / CHUNK_ROWS);
  }

  takeRows(ends: Int32Array, weights: Float64Array): void {
    [this.ends, this.weights] = [ends, weights];
  }

  /** Moves the rows to another arena, if this lacks them or that many bytes beside. Adopt any other array afterwards. */
  makeRoom(bytes: number): Arena {
    const { arena, ends, weights } = this;
    if (bytes <= arena.room && arena.holds(ends)) return arena;
    this.task.endTeams();
    const needed = bytes + ends.byteLength + weights.byteLength;
    const ample = Math.min(AMPLE.bytes + needed + this.rows * AMPLE.perRow, MOST_ARENA_BYTES);
    [this.arena, this.team] = this.open(this.rows, Math.max(needed, ample));
    this.takeRows(this.arena.copyOf(ends), this.arena.copyOf(weights));
    return this.arena;
  }

  private open(rows: number, bytes: number): [Arena, Team<Chunked>] {
    const arena = new Arena(bytes, rows >= LEAST_SHARED_ROWS);
    return [arena, this.task.team<Chunked>(arena, kernels, rows * SECONDS_PER_ROW)];
  }
}
