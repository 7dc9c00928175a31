/** `summary.json`: written last, it describes a run and marks it complete. */
import type { WrittenTable } from '../engine/checkpoint.ts';
import type { Histogram } from '../engine/fold.ts';
import { summaryKey } from '../engine/keys.ts';
import type { Ledger, TraceEntry } from '../engine/ledger.ts';
import { getJson, type Store } from '../engine/store.ts';
import type { Usage } from '../engine/usage.ts';
import type { PlacedBy } from '../graph/graph.ts';
import type { Sketch } from './sketch.ts';

export const SUMMARY_FORMAT = 1;

export interface PlacementSummary {
  readonly by: PlacedBy;
  /** Of the edges, those whose ends are in two shards. */
  readonly cutShare: number;
}

export interface StageSummary {
  /** Of an iterative analysis. */
  readonly placement?: PlacementSummary;
  /** Without export. */
  readonly supersteps: number;
  readonly seconds: number;
  readonly exportSeconds: number;
  /** Of the stage's map workers, export included. */
  readonly usage: Usage;
  readonly trace: readonly TraceEntry[];
}

export interface AnalysisSummary extends StageSummary {
  readonly method: string;
  readonly shards: number;
  readonly [figure: string]: unknown;
}

export interface GraphSummary {
  readonly vertices: number;
  /** Of the simple undirected graph. */
  readonly edges: number;
  /** Only of a directed graph: a pair that is joined both ways has two. Release 0.1.0's snapshots lack it. */
  readonly arcs?: number;
  /** These two are absent after an update. */
  readonly maxDegree?: number;
  readonly degrees?: Histogram;
  readonly rows: number;
  /** Rows that repeat an earlier one. Where there are `arcs`, a reversed row is no repeat. */
  readonly duplicates: number;
  readonly selfLoops: number;
}

/** The batch that a summary follows. */
export interface UpdateSummary {
  /** The sssp run, and the update's own id. */
  readonly run: string;
  readonly id: string;
  readonly number: number;
  readonly batch: string;
  /** Lines that begin with + and with -. */
  readonly insertions: number;
  readonly deletions: number;
  /** Deletions of edges that were not there. */
  readonly absent: number;
  readonly selfLoops: number;
  readonly newVertices: number;
}

export interface Summary {
  readonly format: typeof SUMMARY_FORMAT;
  readonly run: string;
  /** The most that any analysis used. */
  readonly shards: number;
  /** That of the first analysis which placed the graph, or else of the first iterative one. */
  readonly placement?: PlacementSummary;
  readonly graph: GraphSummary;
  /** Only of a small input, and not after an update. */
  readonly sketch?: Sketch;
  readonly input: object;
  readonly update?: UpdateSummary;
  readonly warnings: readonly string[];
  readonly ingest: StageSummary;
  readonly analyses: Readonly<Record<string, AnalysisSummary>>;
  readonly tables: Readonly<Record<string, WrittenTable>>;
  readonly seconds: number;
  readonly usage: Usage & { readonly estimatedCost: number };
}

/** What a program knows of its summary. */
export type Results = Omit<Summary, 'format' | 'run' | 'seconds' | 'usage'>;

export const roundedUsage = (usage: Usage): Usage => ({
  ...usage,
  workerSeconds: Math.round(usage.workerSeconds * 1000) / 1000,
});

export function summarizeStage({ trace, seconds, exportSeconds, usage, notes }: Ledger): StageSummary {
  return { ...notes, supersteps: trace.length, seconds, exportSeconds, usage: roundedUsage(usage), trace };
}

export function readSummary(store: Store, run: string): Promise<Summary> {
  return getJson<Summary>(store, summaryKey(run));
}
