/** A job as a program of the engine: one ingest, then each analysis on the same stored graph, or a workflow's steps. */

import type { GraphNeeds } from '../algorithms/analysis.ts';
import type { SharedListing } from '../algorithms/listing.ts';
import { addTables, type WrittenTable } from '../engine/checkpoint.ts';
import type { Run } from '../engine/contract.ts';
import type { StagedRun } from '../engine/coordinator.ts';
import { largest } from '../engine/fold.ts';
import { type InputGraph, loadInput, viewFor } from '../held/input-graph.ts';
import { KEPT_NEEDS, type KeptGraphs, keepGraph } from '../held/kept-graph.ts';
import { type Sketch, sketchGraph } from '../results/sketch.ts';
import { type AnalysisSummary, summarizeStage } from '../results/summary.ts';
import { readSideFile } from '../tables/side-file.ts';
import type { Table } from '../tables/table.ts';
import { firstSnapshot } from '../updates/first-snapshot.ts';
import type { Ending } from '../updates/publish.ts';
import { INPUT } from '../workflow/format.ts';
import { type Job, loadWorkflows, locateSideFiles, type ResolvedJob, resolveWhole } from './job.ts';
import { warningsOfIdleOptions, warningsOfUnused } from './unheeded.ts';

interface Loaded extends KeptGraphs {
  /** Absent for a workflow that generates its graphs. */
  readonly input?: InputGraph;
  readonly sketch?: Sketch;
  readonly tables: Readonly<Record<string, Table>>;
}

type Found = Pick<Ending, 'graph' | 'analyses' | 'tables' | 'snapshot' | 'stored'> & KeptGraphs;

/** All that the job asks of its input's graph. Empty if it takes no input. */
export function inputNeedsOf({ chosen, workflow, keepsInput, read }: ResolvedJob): GraphNeeds[] {
  const needs =
    workflow?.inputNeeds ?? chosen.map(({ analysis, options, method }) => analysis.needs?.(options, method) ?? {});
  // Rows need not be counted for a column that nobody asked for.
  const isIdle = (need: GraphNeeds): boolean => need.extra === 'weights' && !need.weightsByDefault && !read.weight;
  return [
    ...needs.map((need) => (isIdle(need) ? { ...need, weights: undefined } : need)),
    ...(keepsInput ? KEPT_NEEDS : []),
  ];
}

async function load(run: Run, job: Job, resolved: ResolvedJob): Promise<Loaded> {
  for (const warning of warningsOfIdleOptions(resolved)) run.warn(warning);
  // Side tables come first: they are smaller, so a mistake in one shows sooner.
  const tables: Record<string, Table> = {};
  for (const [name, location] of Object.entries(locateSideFiles(job, resolved))) {
    tables[name] = await readSideFile(run, location, resolved.workflow?.tables[name]);
  }
  const needs = inputNeedsOf(resolved);
  if (needs.length === 0) return { tables };
  const input = await loadInput(run, job.input, resolved.read, needs, tables['vertex-file']);
  for (const warning of warningsOfUnused(resolved, job.input.label ?? job.input.key, input.unused)) run.warn(warning);
  const sketch = await sketchGraph(run, input.graph);
  return {
    input,
    sketch,
    tables,
    graphs: resolved.keepsInput ? { [INPUT]: await keepGraph(run, INPUT, input) } : undefined,
  };
}

async function runAnalyses(run: StagedRun, resolved: ResolvedJob, loaded: Loaded): Promise<Found> {
  const input = loaded.input as InputGraph;
  const analyses: Record<string, AnalysisSummary> = {};
  const tables: Record<string, WrittenTable> = {};
  let kept: Pick<Ending, 'snapshot' | 'stored'> = {};
  const listers = resolved.chosen
    .map(({ options }) => options)
    .filter((options) => (options as { list?: boolean }).list);
  const shared: SharedListing = { sharesList: true };
  for (const { analysis, options: own, method } of resolved.chosen) {
    const options = listers.length > 1 && listers.includes(own) ? { ...(own as object), ...shared } : own;
    const graph = viewFor(input, analysis.needs?.(options, method) ?? {});
    const { value, ledger } = await run.stage(analysis.name, () =>
      analysis.run(run, graph, options, method, loaded.tables),
    );
    const { retained, selection: _, ...found } = value;
    if (retained)
      kept = {
        snapshot: firstSnapshot(run.id, resolved, input, retained.state),
        stored: { ...graph, placed: retained.placed },
      };
    analyses[analysis.name] = { method: method ?? analysis.methods[0], ...found, ...summarizeStage(ledger) };
    addTables(tables, ledger.tables);
  }
  return { ...kept, graph: input.summary, analyses, tables };
}

/** What a workflow that takes no input made its graphs of. */
function describeNoInput({ workflow }: ResolvedJob, { tables }: Loaded): InputGraph['input'] {
  const names = Object.values(tables).map(({ name }) => name);
  const generates = workflow?.steps.some(({ type }) => type.name === 'generate');
  return generates || names.length === 0
    ? { name: 'a generated graph', format: 'generated' }
    : { name: names.join(', '), format: 'table' };
}

export async function runJob(run: StagedRun, job: Job): Promise<Ending & KeptGraphs> {
  const resolved = await resolveWhole(job);
  const { value: loaded, ledger } = await run.stage('ingest', () => load(run, job, resolved));
  const found: Found = await (resolved.workflow
    ? (await loadWorkflows()).runSteps(
        run,
        resolved.workflow.steps,
        loaded.input,
        loaded.tables,
        resolved.read.directed ?? false,
      )
    : runAnalyses(run, resolved, loaded));
  const { graph, analyses, tables, graphs: others, ...kept } = found;
  const graphs = { ...loaded.graphs, ...others };
  const placements = Object.values(analyses).flatMap((entry) => entry.placement ?? []);
  return {
    ...kept,
    shards: largest(Object.values(analyses).map((entry) => entry.shards)),
    placement: placements.find(({ by }) => by !== 'degree') ?? placements[0],
    graph,
    sketch: loaded.sketch,
    input: loaded.input?.input ?? describeNoInput(resolved, loaded),
    warnings: run.warnings,
    ingest: summarizeStage(ledger),
    analyses,
    tables,
    graphs: Object.keys(graphs).length > 0 ? graphs : undefined,
  };
}
