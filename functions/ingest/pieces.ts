/** What a source of rows, be it a file or another step, hands to `assembleGraph`. */

import type { Outcome, Run, Settings, Task } from '../engine/contract.ts';
import { MB } from '../engine/memory.ts';
import { planTasks } from '../engine/planner.ts';
import type { Graph } from '../graph/graph.ts';
import { idAt } from '../graph/ids.ts';
import type { Traffic } from '../program/cost.ts';
import { defineState } from '../program/state.ts';
import { indexRows, type PieceEdges, type PieceIds } from './index-rows.ts';
import type { RowCollector } from './row-collector.ts';

/** Enough for the dictionary's ranges to come out even, and few enough for reduce to sort. */
const SAMPLES_PER_PIECE = 48;
/** Ids longer than this are sampled by their beginning. */
const SAMPLE_LENGTH = 200;

/** Only a directed graph counts its `arcs`. */
export type BuiltGraph = Graph & { readonly arcs?: number };

/** One piece's figures. A step's reduce passes them on untouched. */
export interface PieceReport {
  readonly rows: number;
  readonly selfLoops: number;
  readonly ids: number;
  readonly idBytes: number;
  readonly samples: readonly string[];
  /** From a lone piece that went on to store the graph, and saved nothing. */
  readonly whole?: BuiltGraph;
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
  /** Only for rows from files, of which a lone piece builds the whole graph. A task parses short rows on all its threads. */
  readonly parsing?: 'short rows' | 'other';
}

/** Rows of a piece that sort within the processor's caches. Larger pieces are slower by the row, and need more memory. */
const QUICK_ROWS = 4.5e6;
/** On one core, for each row; or, to number them, for each id of a piece. */
const SECONDS = { parse: 9e-8, number: 1e-7, route: 8e-8, build: 1.8e-7, whole: 1.2e-7 } as const;
/** Of parsing and numbering, with text ids. */
const TEXT_SLOWNESS = 4;
/** On one machine: to start another worker, and to warm the four steps that follow parsing. */
const SECONDS_TO_EXCHANGE = 0.3;

/** What the pieces hold together, in the step of ingest that holds most. */
export function pieceBytes({ rows, idBytesPerRow, attributed }: RowEstimate): number {
  return rows * (64 + (attributed ? 32 : 0) + (idBytesPerRow > 0 ? 96 + 3 * idBytesPerRow : 0));
}

/** How many pieces to cut rows into, so that each fits a worker in every step of ingest. At least `--shards`. */
export function planPieces(run: Pick<Run, 'settings' | 'spread'>, estimate: RowEstimate): number {
  const { rows, idBytesPerRow } = estimate;
  const bytes = (pieces: number): number => pieceBytes(estimate) / pieces;
  if (isQuickerAlone(run.settings, estimate) && planTasks(run, { bytes }, run.settings.shards) === 1) return 1;
  // Every piece sorts the texts that it meets, so with those fewer pieces are quicker.
  const quick = !run.settings.isLocal
    ? 1
    : Math.min(Math.ceil(rows / QUICK_ROWS), (idBytesPerRow > 0 ? 1 : 2) * run.settings.concurrency);
  const least = Math.max(run.settings.shards ?? 1, quick);
  return planTasks(run, { bytes, seconds: rows / 8e6, loads: (pieces) => ingestLoads(estimate, pieces) }, least);
}

/** On one machine, a lone piece leaves cores idle while it parses, and makes up for that by sending no mail. */
function isQuickerAlone({ isLocal, concurrency }: Settings, { rows, idBytesPerRow, parsing }: RowEstimate): boolean {
  const idle = (concurrency - 1) * rows * SECONDS.parse * (idBytesPerRow > 0 ? TEXT_SLOWNESS : 1);
  const saved = SECONDS_TO_EXCHANGE + rows * (SECONDS.route + SECONDS.build - SECONDS.whole);
  return isLocal === true && parsing !== undefined && (parsing === 'short rows' || idle <= saved);
}

/** What `graphstep plan` learns of an input from its sample, and ingest has to guess. */
export interface Known {
  readonly textBytes: number;
  readonly vertices: number;
  /** The distinct ids of each piece, added up. */
  readonly ids: number;
  /** Packed, of a row's weight and direction. */
  readonly valueBytes: number;
  readonly graphBytes: number;
  /** How much of its text a piece fetches in one wait. */
  readonly aheadBytes: number;
}

function guess({ rows, idBytesPerRow, attributed }: RowEstimate): Known {
  const valueBytes = attributed ? 1 : 0;
  const [textBytes, graphBytes] = [rows * Math.max(17, idBytesPerRow), 2 * rows * (1.6 + valueBytes)];
  return { textBytes, vertices: 1 + rows / 20, ids: rows / 3, valueBytes, graphBytes, aheadBytes: 64 * MB };
}

/** Parse, deal, number, route and build; or the one step of a lone piece. */
export function ingestLoads(estimate: RowEstimate, pieces: number, known = guess(estimate)): Traffic[] {
  const { rows, idBytesPerRow } = estimate;
  const { textBytes, vertices, ids, valueBytes, graphBytes, aheadBytes } = known;
  const packed = (count: number): number => (1 + Math.log2(1 + count)) / 8;
  const listed = ids * (1.3 + idBytesPerRow / 2);
  const named = vertices * (2 + idBytesPerRow / 2);
  const places = 2.6 * ids;
  const edges = rows * (2 * packed(ids / pieces) + valueBytes);
  // An arc is its neighbour, and its own vertex's place in a block.
  const arcs = 2 * rows * (packed(vertices) + packed(vertices / 2000) + valueBytes) + named;
  const perId = idBytesPerRow > 0 ? TEXT_SLOWNESS : 1;
  const step = (seconds: number, read: number, written: number): Traffic => ({
    seconds,
    written,
    moved: read + written,
    gets: 0,
  });
  const reading = { gets: pieces + textBytes / (2 * MB), waits: Math.ceil(textBytes / pieces / aheadBytes) };
  if (pieces === 1 && estimate.parsing) {
    const seconds = (rows * SECONDS.parse + vertices * SECONDS.number) * perId + rows * SECONDS.whole;
    return [{ ...step(seconds, textBytes, graphBytes), ...reading, waits: reading.waits + 1, objects: 1 }];
  }
  return [
    { ...step(rows * SECONDS.parse * perId, textBytes, listed + edges), ...reading },
    { ...step(0, listed, listed), gets: pieces },
    { ...step(ids * SECONDS.number * perId, listed, places + named), mail: listed },
    { ...step(rows * SECONDS.route, listed + places + named + edges, arcs), mail: places, gets: 3 * pieces },
    { ...step(rows * SECONDS.build, arcs, graphBytes), mail: arcs, objects: pieces, waits: 2 },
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
