/** A job as a program of the engine: one ingest, then each analysis on the same stored graph. */
import type { GraphNeeds } from '../algorithms/analysis.ts';
import { addTables, type WrittenTable } from '../engine/checkpoint.ts';
import type { Run } from '../engine/contract.ts';
import type { StagedRun } from '../engine/coordinator.ts';
import { InputError } from '../engine/errors.ts';
import { largest } from '../engine/fold.ts';
import type { Graph } from '../graph/graph.ts';
import { assembleGraph } from '../ingest/assemble.ts';
import { type InputLocation, type ReadOptions, readInput, type Wants } from '../ingest/read/index.ts';
import { type AnalysisSummary, type GraphSummary, type Results, summarizeStage } from '../results/summary.ts';
import { type Job, resolveJob } from './job.ts';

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

export async function runJob(run: StagedRun, job: Job): Promise<Results> {
  const { chosen, read } = resolveJob(job);
  const needs = chosen.map(({ analysis, options }) => analysis.needs?.(options) ?? {});
  const { value: ingested, ledger: ingestLedger } = await run.stage('ingest', () =>
    ingest(run, job.input, read, needs),
  );

  const analyses: Record<string, AnalysisSummary> = {};
  const tables: Record<string, WrittenTable> = {};
  for (const [i, { analysis, options, method }] of chosen.entries()) {
    const graph = viewFor(ingested.graph, needs[i], read);
    const { value: found, ledger } = await run.stage(analysis.name, () => analysis.run(run, graph, options, method));
    analyses[analysis.name] = { method: method ?? analysis.methods[0], ...found, ...summarizeStage(ledger) };
    addTables(tables, ledger.tables);
  }
  return {
    shards: largest(Object.values(analyses).map((found) => found.shards)),
    graph: ingested.summary,
    input: ingested.input,
    warnings: run.warnings,
    ingest: summarizeStage(ingestLedger),
    analyses,
    tables,
  };
}
