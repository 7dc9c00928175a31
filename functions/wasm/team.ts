/**
 * Threads that run one kernel over shared memory. Work is cut into chunks, which the calling thread and its helpers
 * claim one at a time, so a helper that starts late, or never, only makes the work slower. A result must not depend on
 * which thread took which chunk.
 */
import { Worker } from 'node:worker_threads';
import type { Arena, Kernels } from './arena.ts';

/** A helper's own heap and stack. */
export const BYTES_PER_THREAD = 12 << 20;

/** Words of the board: chunks not yet claimed, not yet done, and in all; the kernel's index; how many arguments; a failure. */
const BOARD = { unclaimed: 0, undone: 1, chunks: 2, kernel: 3, arguments: 4, failed: 5, words: 8 } as const;
const MOST_ARGUMENTS = 24;

type Kernel = (chunk: number, thread: number, ...args: number[]) => void;

interface Crew {
  readonly board: Int32Array;
  readonly args: Float64Array;
  readonly kernels: readonly Kernel[];
  readonly thread: number;
}

/**
 * Runs chunks until none is left, and says how many. A claimed chunk holds its job open, so the job is read after the
 * claim. Helpers get this function as text, so it may name nothing outside itself.
 */
function claimChunks({ board, args, kernels, thread }: Crew, at: typeof BOARD): number {
  for (let done = 0; ; ) {
    const left = Atomics.load(board, at.unclaimed);
    if (left === 0) return done;
    if (Atomics.compareExchange(board, at.unclaimed, left, left - 1) !== left) continue;
    try {
      kernels[board[at.kernel]](board[at.chunks] - left, thread, ...args.subarray(0, board[at.arguments]));
    } catch {
      board[at.failed] = 1;
    }
    done++;
    if (Atomics.sub(board, at.undone, 1) === 1) Atomics.notify(board, at.undone);
  }
}

/** Jobs often follow one another within microseconds, and to be woken takes longer than to look a few times. */
const LOOKS_BEFORE_SLEEP = 3000;

const HELPER = `
const { module, memory, names, at, ...crew } = require('node:worker_threads').workerData;
const { exports: all } = new WebAssembly.Instance(module, { env: { memory } });
crew.kernels = names.map((name) => all[name]);
const claimChunks = ${claimChunks};
for (;;) {
  claimChunks(crew, at);
  for (let look = 0; look < ${LOOKS_BEFORE_SLEEP} && Atomics.load(crew.board, at.unclaimed) === 0; look++);
  Atomics.wait(crew.board, at.unclaimed, 0);
}`;

/** `Name` are the kernels that take a chunk's number and a thread's, from 0, before their own arguments. */
export class Team<Name extends string> {
  /** Of the processor time that its jobs took, about what the helpers bore. */
  helperSeconds = 0;
  readonly isShared: boolean;
  private readonly crew: Crew;
  private readonly names: readonly string[];
  private readonly helpers: Worker[];

  /** Helpers need a shared arena. */
  constructor(
    arena: Arena,
    kernels: Kernels<Record<Name, (...args: number[]) => unknown>>,
    readonly threads: number,
    /** Whether to count `helperSeconds`, which takes two system calls a job. */
    private readonly isTimed = false,
  ) {
    const exports = arena.kernels(kernels);
    const board = new Int32Array(new SharedArrayBuffer(4 * BOARD.words));
    const args = new Float64Array(new SharedArrayBuffer(8 * MOST_ARGUMENTS));
    this.isShared = arena.isShared;
    this.names = Object.keys(exports);
    this.crew = { board, args, kernels: Object.values<Kernel>(exports), thread: 0 };
    const given = {
      module: kernels.module(arena.isShared),
      memory: arena.memory,
      names: this.names,
      at: BOARD,
      board,
      args,
    };
    this.helpers = Array.from({ length: threads - 1 }, (_, i) => {
      const options = { eval: true, workerData: { ...given, thread: i + 1 }, execArgv: [], env: {} };
      const helper = new Worker(HELPER, options).on('error', () => undefined);
      helper.unref();
      return helper;
    });
  }

  /** Calls the kernel for chunks 0 to `chunks - 1`, about in that order, and returns when all are done. */
  run(name: Name, chunks: number, ...values: number[]): void {
    const { board, args } = this.crew;
    if (this.helpers.length === 0 || chunks <= 1) {
      this.runAlone(name, chunks, ...values);
      return;
    }
    const before = this.isTimed && process.cpuUsage();
    args.set(values);
    board[BOARD.kernel] = this.names.indexOf(name);
    board[BOARD.arguments] = values.length;
    board[BOARD.chunks] = chunks;
    Atomics.store(board, BOARD.undone, chunks);
    Atomics.store(board, BOARD.unclaimed, chunks);
    Atomics.notify(board, BOARD.unclaimed);
    const own = claimChunks(this.crew, BOARD);
    for (let look = 0, left = 1; left > 0; left = Atomics.load(board, BOARD.undone)) {
      if (++look > LOOKS_BEFORE_SLEEP) Atomics.wait(board, BOARD.undone, left);
    }
    if (board[BOARD.failed]) throw new Error(`the kernel ${name} failed`);
    if (!before) return;
    const { user, system } = process.cpuUsage(before);
    this.helperSeconds += ((user + system) / 1e6) * (1 - own / chunks);
  }

  /** As `run`, on the calling thread. */
  runAlone(name: Name, chunks: number, ...values: number[]): void {
    const kernel = this.crew.kernels[this.names.indexOf(name)];
    for (let chunk = 0; chunk < chunks; chunk++) kernel(chunk, 0, ...values);
  }

  /** The helpers end, since nothing else would make them let go of the memory. */
  async close(): Promise<void> {
    await Promise.all(this.helpers.splice(0).map((helper) => helper.terminate()));
  }
}
