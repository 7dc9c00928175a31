/** A job as a program of the engine: one ingest, then each analysis on the same stored graph. */
import type { Findings, GraphNeeds } from '../algorithms/analysis.ts';
import type { Tree } from '../algorithms/sssp/grow.ts';
import type { FirstPaths } from '../algorithms/sssp/index.ts';
import { NO_CHANGES } from '../algorithms/sssp/network.ts';
import { addTables, type WrittenTable } from '../engine/checkpoint.ts';
import type { Run } from '../engine/contract.ts';
import type { StagedRun } from '../engine/coordinator.ts';
import { InputError } from '../engine/errors.ts';
import { largest } from '../engine/fold.ts';
import type { Graph } from '../graph/graph.ts';
import { assembleGraph } from '../ingest/assemble.ts';
import { type InputLocation, type ReadOptions, readInput, type Wants } from '../ingest/read/index.ts';
import { type AnalysisSummary, type GraphSummary, summarizeStage } from '../results/summary.ts';
import type { Ending } from '../updates/publish.ts';
import { SNAPSHOT_FORMAT, type Snapshot } from '../updates/snapshot.ts';
import { type Job, type ResolvedJob, resolveJob } from './job.ts';

interface Ingested {
  readonly graph: Graph;
  readonly summary: GraphSummary;
  readonly input: object;
}

export function wantsOf(needs: readonly GraphNeeds[]): Wants {
  const weights = needs.some((need) => need.weightsByDefault) ? 'by-default' : 'if-asked';
  return {
    weights: needs.some((need) => need.weights) ? weights : 'never',
    nonNegative: needs.some((need) => need.nonNegativeWeights),
    direction: needs.some((need) => need.direction),
  };
}

async function ingest(
  run: Run,
  input: InputLocation,
  read: ReadOptions,
  needs: readonly GraphNeeds[],
): Promise<Ingested> {
  const { pieces, summary } = await readInput(run, input, read, wantsOf(needs));
  if (pieces.reports.every((report) => report.ids === 0)) {
    throw new InputError(`${input.label ?? input.key} has no edges. Each line should hold two vertex ids.`);
  }
  const weights = [...new Set(needs.flatMap((need) => need.weights ?? []))];
  const keep = needs.some((need) => need.keepGraph);
  const { graph, rows, selfLoops } = await assembleGraph(run, pieces, { weights, keep });
  const { vertices, edges, maxDegree } = graph;
  return {
    graph,
    input: summary,
    summary: { vertices, edges, maxDegree, rows, duplicates: rows - selfLoops - edges, selfLoops },
  };
}

/** The graph without the weights that another analysis of the job had read by default. */
function viewFor(graph: Graph, need: GraphNeeds, read: ReadOptions): Graph {
  if (!graph.weighted || need.weightsByDefault || (need.weights && read.weight !== undefined)) return graph;
  return { ...graph, weighted: false, columns: graph.directed ? { direction: 1 } : {} };
}

function firstSnapshot(id: string, { run, read }: ResolvedJob, ingested: Ingested, trees: readonly Tree[]): Snapshot {
  const weight = `${read.weight}`.toLowerCase() === 'none' ? 'none' : undefined;
  return {
    format: SNAPSHOT_FORMAT,
    number: 0,
    madeBy: id,
    exact: true,
    layers: 0,
    graph: ingested.summary,
    input: ingested.input,
    options: { shards: run.shards, 'worker-memory': run['worker-memory'], weight },
    added: [],
    changes: NO_CHANGES,
    trees,
  };
}

export async function runJob(run: StagedRun, job: Job): Promise<Ending> {
  const resolved = resolveJob(job);
  const { chosen, read } = resolved;
  const needs = chosen.map(({ analysis, options }) => analysis.needs?.(options) ?? {});
  const { value: ingested, ledger: ingestLedger } = await run.stage('ingest', () =>
    ingest(run, job.input, read, needs),
  );

  const analyses: Record<string, AnalysisSummary> = {};
  const tables: Record<string, WrittenTable> = {};
  let kept: Pick<Ending, 'snapshot' | 'stored'> = {};
  for (const [i, { analysis, options, method }] of chosen.entries()) {
    const graph = viewFor(ingested.graph, needs[i], read);
    const { value, ledger } = await run.stage(analysis.name, () => analysis.run(run, graph, options, method));
    const { trees, ...found }: Findings & Pick<FirstPaths, 'trees'> = value;
    if (trees) kept = { snapshot: firstSnapshot(run.id, resolved, ingested, trees), stored: graph };
    analyses[analysis.name] = { method: method ?? analysis.methods[0], ...found, ...summarizeStage(ledger) };
    addTables(tables, ledger.tables);
  }
  return {
    ...kept,
    shards: largest(Object.values(analyses).map((found) => found.shards)),
    graph: ingested.summary,
    input: ingested.input,
    warnings: run.warnings,
    ingest: summarizeStage(ingestLedger),
    analyses,
    tables,
  };
}
