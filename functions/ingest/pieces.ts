/** What a source of rows, be it a file or another step, hands to `assembleGraph`. */
import type { Outcome, Run, Task } from '../engine/contract.ts';
import { MB } from '../engine/memory.ts';
import { type Load, planTasks } from '../engine/planner.ts';
import { idAt } from '../graph/ids.ts';
import { defineState } from '../program/state.ts';
import { indexRows, type PieceEdges, type PieceIds } from './index-rows.ts';
import type { RowCollector } from './row-collector.ts';

/** Enough for the dictionary's ranges to come out even, and few enough for reduce to sort. */
const SAMPLES_PER_PIECE = 48;
/** Ids longer than this are sampled by their beginning. */
const SAMPLE_LENGTH = 200;

/** One piece's figures. A step's reduce passes them on untouched. */
export interface PieceReport {
  readonly rows: number;
  readonly selfLoops: number;
  readonly ids: number;
  readonly idBytes: number;
  readonly samples: readonly string[];
}

export interface Pieces {
  /** The end of a chain in which task i called `savePiece` for piece i. A later save replaces an earlier one. */
  readonly outcome: Outcome;
  readonly reports: readonly PieceReport[];
  readonly weighted: boolean;
  readonly directed: boolean;
}

export type { PieceEdges, PieceIds };
export const pieceIds = defineState<PieceIds>('ids');
export const pieceEdges = defineState<PieceEdges>('edges');

/** Every step of assembly is told about how large all the pieces are. */
export interface Sized {
  readonly bytes: number;
}

export interface RowEstimate {
  readonly rows: number;
  /** Bytes of text ids in a typical row; 0 when ids are integers. */
  readonly idBytesPerRow: number;
  /** Whether rows carry a weight or a direction. */
  readonly attributed: boolean;
}

/** Rows of a piece that sort within the processor's caches. Larger pieces are slower by the row, and need more memory. */
const QUICK_ROWS = 4.5e6;

/** How many pieces to cut rows into, so that each fits a worker in every step of ingest. At least `--shards`. */
export function planPieces(run: Pick<Run, 'settings' | 'spread'>, estimate: RowEstimate): number {
  const { rows, idBytesPerRow, attributed } = estimate;
  const bytesPerRow = 64 + (attributed ? 32 : 0) + (idBytesPerRow > 0 ? 96 + 3 * idBytesPerRow : 0);
  // Every piece sorts the texts that it meets, so with those fewer pieces are quicker.
  const quick = !run.settings.isLocal
    ? 1
    : Math.min(Math.ceil(rows / QUICK_ROWS), (idBytesPerRow > 0 ? 1 : 2) * run.settings.concurrency);
  const least = Math.max(run.settings.shards ?? 1, quick);
  const bytes = (pieces: number): number => (rows / pieces) * bytesPerRow;
  return planTasks(run, { bytes, seconds: rows / 8e6, loads: (pieces) => ingestLoads(estimate, pieces) }, least);
}

/** Parse, deal, number, route and build. A piece is taken to meet an id in every fourth row. */
function ingestLoads({ rows, idBytesPerRow, attributed }: RowEstimate, pieces: number): Load[] {
  const ids = (rows / 4) * (2 + idBytesPerRow / 2);
  const edges = rows * (5 + (attributed ? 1.5 : 0));
  const arcs = 1.7 * edges;
  const text = rows * Math.max(17, idBytesPerRow);
  const perId = idBytesPerRow > 0 ? 4 : 1;
  return [
    { seconds: rows * 1e-7 * perId, moved: text + ids + edges, waits: 3 + text / pieces / (16 * MB) },
    { seconds: 0, moved: 2 * ids, mail: ids },
    { seconds: rows * 2e-8 * perId, moved: 2 * ids, mail: ids },
    { seconds: rows * 6e-8, moved: 2 * ids + edges + arcs, mail: ids, waits: 3 },
    { seconds: rows * 9e-8, moved: arcs + edges, mail: arcs, waits: 4 },
  ];
}

/** Ends a task that collected rows. The collector cannot be used again. */
export function savePiece(task: Task, collector: RowCollector): PieceReport {
  const { ids, edges } = indexRows(task, collector);
  pieceIds.save(task, ids);
  pieceEdges.save(task, edges);
  const count = ids.codes.length;
  const taken = Math.min(count, SAMPLES_PER_PIECE);
  // Each piece samples at another phase, so that together they cover the order finely.
  const phase = (0.5 + task.index * 0.618034) % 1;
  const sampleAt = (i: number): string => idAt(ids, Math.floor(((i + phase) * count) / taken)).slice(0, SAMPLE_LENGTH);
  return {
    rows: collector.rows,
    selfLoops: collector.rows - edges.ends.length / 2,
    ids: count,
    idBytes: ids.bytes.length,
    samples: Array.from({ length: taken }, (_, i) => sampleAt(i)),
  };
}
