/**
 * Where vectors are between supersteps. A shard saves its own in a few pieces, and streams past it those pieces of the
 * others that it needs. So a vector is written once however many shards read it, and a worker holds only its own and
 * the piece in hand.
 */
import type { Outcome, Ref, Task } from '../../engine/contract.ts';
import { largest, sum } from '../../engine/fold.ts';
import { type Cuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import { type Block, blocksIn, type Graph, type Range } from '../../graph/graph.ts';
import type { Arena } from '../../wasm/arena.ts';
import { Rows, strideOf } from './rows.ts';

/** Every plan lists where each piece is saved, so there are few. */
const MOST_PIECES = 16;
/** Less than this is not worth a request of its own. */
const LEAST_PIECE_WORK = 1 << 17;
/** Storing, reading and transforming a vector costs as much as adding it along this many arcs. */
const VECTOR_WORK = 32;

export const vectorWork = ({ from, to, lower, higher }: Block): number => lower + higher + VECTOR_WORK * (to - from);

export interface Layout {
  readonly graph: Graph;
  readonly cuts: Cuts;
  readonly dimensions: number;
}

/** Whole blocks of one shard. */
export interface Piece extends Range {
  readonly shard: number;
  readonly index: number;
}

/** The object that holds each shard's pieces, and the section of each piece in it. */
export interface StoredVectors {
  readonly keys: readonly (string | null)[];
  readonly sections: readonly string[];
}

const stateName = (index: number): string => `vectors-${index}`;

export function storedVectors(outcome: Outcome): StoredVectors {
  const saved = Array.from({ length: MOST_PIECES }, (_, index) => outcome.saved(stateName(index)));
  return { keys: saved[0].keys, sections: saved.map(({ section }) => section) };
}

function piecesOfShard(graph: Graph, cuts: Cuts, shard: number): Piece[] {
  const blocks = blocksIn(graph, rangeOf(cuts, shard));
  const share = Math.max(LEAST_PIECE_WORK, sum(blocks.map(vectorWork)) / (MOST_PIECES - 1));
  const pieces: Piece[] = [];
  let [from, work] = [cuts[shard], 0];
  for (const block of blocks) {
    work += vectorWork(block);
    if (block.to === from || (work < share && block.to < cuts[shard + 1])) continue;
    pieces.push({ from, to: block.to, shard, index: pieces.length });
    [from, work] = [block.to, 0];
  }
  return pieces;
}

export function piecesOf({ graph, cuts }: Omit<Layout, 'dimensions'>): Piece[] {
  return Array.from({ length: shardCount(cuts) }, (_, shard) => piecesOfShard(graph, cuts, shard)).flat();
}

function refOf({ keys, sections }: StoredVectors, { shard, index }: Piece): Ref {
  const key = keys[shard];
  if (!key) throw new Error(`shard ${shard} saved no vectors`);
  return { key, section: sections[index] };
}

export async function* streamVectors(
  task: Task,
  stored: StoredVectors,
  pieces: readonly Piece[],
): AsyncGenerator<[piece: Piece, values: Float32Array]> {
  let next = 0;
  for await (const { values } of task.stream<{ values: Float32Array }>(pieces.map((piece) => refOf(stored, piece)))) {
    yield [pieces[next++], values];
  }
}

const windowRows = (pieces: readonly Piece[], shard: number): number =>
  largest(pieces.map((piece) => (piece.shard === shard ? 0 : piece.to - piece.from)));

/** The vectors that one task holds. */
export class ShardVectors {
  readonly range: Range;
  readonly own: Rows;
  readonly pieces: readonly Piece[];
  /** All the arena's floats. See `positionsOf`. */
  readonly heap: Float32Array;
  private readonly window: Rows;

  /** Of its arena. */
  static bytes(task: Task, layout: Layout): number {
    const { from, to } = rangeOf(layout.cuts, task.index);
    return 4 * strideOf(layout.dimensions) * (to - from + windowRows(piecesOf(layout), task.index));
  }

  constructor(
    private readonly task: Task,
    arena: Arena,
    layout: Layout,
  ) {
    this.range = rangeOf(layout.cuts, task.index);
    this.pieces = piecesOf(layout);
    this.own = new Rows(arena, this.range.to - this.range.from, strideOf(layout.dimensions));
    this.window = new Rows(arena, windowRows(this.pieces, task.index), this.own.stride);
    this.heap = new Float32Array(this.own.values.buffer);
  }

  /** Where in `heap` the vectors of an owned vertex, and of one in the piece at `origin`, start. */
  positionsOf(owned: number, origin: number, other: number): [number, number] {
    return [this.own.at(owned - this.range.from) / 4, (origin + other * this.own.width) / 4];
  }

  async load(stored: StoredVectors): Promise<void> {
    const pieces = this.pieces.filter((piece) => this.owns(piece));
    for await (const [piece, values] of streamVectors(this.task, stored, pieces)) this.partOf(piece).set(values);
  }

  save(): void {
    for (const piece of this.pieces) {
      if (this.owns(piece)) this.task.save(stateName(piece.index), { values: this.partOf(piece) });
    }
  }

  /**
   * Brings the pieces in turn. Vertex v's row is at `origin + v * own.width` until the next. `stored` may be missing
   * only when all are the shard's own.
   */
  async *visit(
    stored: StoredVectors | undefined,
    pieces: readonly Piece[],
  ): AsyncGenerator<[piece: Piece, origin: number]> {
    const remote = pieces.filter((piece) => !this.owns(piece));
    const arriving = streamVectors(this.task, stored ?? { keys: [], sections: [] }, remote);
    try {
      for (const piece of pieces) {
        if (!this.owns(piece)) this.window.values.set((await arriving.next()).value[1]);
        yield [piece, this.owns(piece) ? this.own.at(-this.range.from) : this.window.at(-piece.from)];
      }
    } finally {
      await arriving.return(undefined);
    }
  }

  private owns(piece: Piece): boolean {
    return piece.shard === this.task.index;
  }

  private partOf({ from, to }: Piece): Float32Array {
    const { values, stride } = this.own;
    return values.subarray((from - this.range.from) * stride, (to - this.range.from) * stride);
  }
}
