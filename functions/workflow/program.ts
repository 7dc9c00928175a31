/** A checked workflow as a program of the engine: its steps in order, each a stage with an entry in the summary. */
import type { Findings } from '../algorithms/analysis.ts';
import { addTables, type WrittenTable } from '../engine/checkpoint.ts';
import type { Column, Run } from '../engine/contract.ts';
import type { StagedRun } from '../engine/coordinator.ts';
import { InputError } from '../engine/errors.ts';
import { largest } from '../engine/fold.ts';
import { tablePrefix } from '../engine/keys.ts';
import { Ledger } from '../engine/ledger.ts';
import { addUsage } from '../engine/usage.ts';
import { foldsOf, viewFor } from '../held/input-graph.ts';
import { type HeldGraph, type KeptGraph, keepGraph } from '../held/kept-graph.ts';
import { tableFile } from '../results/format.ts';
import { describeSize } from '../results/size.ts';
import { type Sketch, sketchGraph } from '../results/sketch.ts';
import { type AnalysisSummary, type GraphSummary, summarizeStage } from '../results/summary.ts';
import { resultTable, type Table } from '../tables/table.ts';
import type { CheckedStep } from './check.ts';
import { exportEdgeList } from './edges.ts';
import { INPUT } from './format.ts';
import type { StepContext } from './step-type.ts';

export interface TableManifest {
  readonly kind: 'table';
  readonly name: string;
  readonly columns: readonly Column[];
  readonly rows: number;
  /** Its file in a result folder, and the prefix of its parts in the work bucket. */
  readonly location: { readonly file: string; readonly prefix: string };
}

/** Only a kept graph has a location. */
export interface GraphManifest extends Omit<KeptGraph, 'location'>, Partial<Pick<KeptGraph, 'location'>> {
  readonly kind: 'graph';
  readonly name: string;
  /** Only of a directed graph. */
  readonly arcs?: number;
}

/** A step's entry in `summary.analyses`, under its name. */
export interface StepSummary extends AnalysisSummary {
  readonly type: string;
  /** The graph that it took. */
  readonly graph?: string;
  /** What it found, in a line. */
  readonly headline: string;
  /** The graph that it made, if that is small. */
  readonly sketch?: Sketch;
  readonly outputs: readonly (TableManifest | GraphManifest)[];
}

/** What steps can take, by name. It grows as they run. */
interface Workspace {
  readonly graphs: Map<string, HeldGraph>;
  readonly tables: Map<string, Table>;
  readonly isDirectedRun: boolean;
}

interface WorkflowResults {
  readonly analyses: Record<string, StepSummary>;
  readonly tables: Record<string, WrittenTable>;
  readonly graphs: Record<string, KeptGraph>;
}

/** What analyses share is about one graph, and a warning should say which step it is from. */
function scopedRun(run: Run, { name, from }: CheckedStep): Run {
  return {
    id: run.id,
    settings: run.settings,
    get spread(): number {
      return run.spread;
    },
    superstep: run.superstep.bind(run),
    once: run.once.bind(run),
    discard: run.discard.bind(run),
    trace: run.trace.bind(run),
    shared: (key, compute) => run.shared(`${from}: ${key}`, compute),
    note: (figures) => run.note(figures),
    warn: (message) => run.warn(`Step ${name}: ${message}`),
  };
}

function contextOf(run: Run, step: CheckedStep, workspace: Workspace): StepContext<unknown> {
  const { name, options, method, from, need } = step;
  const tables = Object.entries(step.reads).map(([key, wanted]) => {
    const table = workspace.tables.get(wanted);
    if (!table) throw new InputError(`the table "${wanted}" was not written.`);
    return [key, table];
  });
  const source = workspace.graphs.get(from ?? '') as HeldGraph;
  if (step.weighted && !source.graph.weighted) {
    throw new InputError(
      `"weighted" is true, but ${from} has no weights. If the input has some, name their column with --weight.`,
    );
  }
  const graph = source && viewFor(source, need);
  return { run: scopedRun(run, step), name, options, method, source, graph, tables: Object.fromEntries(tables) };
}

function joinLedgers(name: string, ledgers: readonly Ledger[]): Ledger {
  const whole = new Ledger(name);
  for (const { trace, tables, exportSeconds, usage } of ledgers) {
    for (const entry of trace) whole.trace.push(entry);
    addTables(whole.tables, tables);
    whole.exportSeconds = Math.round((whole.exportSeconds + exportSeconds) * 1000) / 1000;
    whole.usage = addUsage(whole.usage, usage);
  }
  return whole;
}

async function runStep(
  run: StagedRun,
  step: CheckedStep,
  workspace: Workspace,
  results: WorkflowResults,
): Promise<void> {
  const { name, type, demands } = step;
  const context = contextOf(run, step, workspace);
  const renaming = type.writesAs === undefined ? undefined : { from: type.writesAs, to: name };
  const ran = await run.stage(name, async () => (await type.run?.(context)) ?? {}, renaming);
  const { selection: _, retained, ...found }: Partial<Findings> = ran.value;
  // No update can follow a workflow.
  if (retained) await run.once('workflow.tidy', ({ store }) => store.delete([...retained.keys]));

  const built = await run.stage(name, async () => {
    if (!type.build || demands.length === 0) return undefined;
    const table = ran.ledger.tables[name] && resultTable(run.id, name, ran.ledger.tables[name]);
    const { isDirectedRun } = workspace;
    const held = await type.build({
      ...context,
      found: ran.value,
      table,
      folds: foldsOf(demands),
      demands,
      isDirectedRun,
    });
    if (step.isExported) await exportEdgeList(run, held.graph, name);
    if (step.keep) results.graphs[name] = await keepGraph(run, name, held);
    return held;
  });

  const ledger = joinLedgers(name, [ran.ledger, built.ledger]);
  const outputs: (TableManifest | GraphManifest)[] = [];
  if (built.value) {
    const { vertices, edges, directed, weighted } = built.value.graph;
    workspace.graphs.set(name, built.value);
    outputs.push({
      kind: 'graph',
      name,
      vertices,
      edges,
      arcs: built.value.summary.arcs,
      directed,
      weighted,
      location: results.graphs[name]?.location,
    });
  }
  for (const [table, written] of Object.entries(ledger.tables)) {
    workspace.tables.set(table, resultTable(run.id, table, written));
    const location = { file: tableFile(table, run.settings.tableFormat), prefix: tablePrefix(run.id, table) };
    outputs.push({ kind: 'table', name: table, columns: written.columns, rows: written.rows, location });
  }
  addTables(results.tables, ledger.tables);
  results.analyses[name] = {
    method: step.method ?? type.methods?.[0] ?? type.name,
    shards: Math.max(1, largest(ledger.trace.map((entry) => entry.tasks))),
    ...found,
    type: type.name,
    graph: step.from,
    headline: type.describe?.(ran.value) ?? describeSize(built.value?.summary ?? { vertices: 0, edges: 0 }),
    outputs,
    sketch: built.value && (await sketchGraph(run, built.value.graph)),
    ...summarizeStage(ledger),
  };
}

/** `graph` in what it returns describes the input or, with none, the first graph that was made. */
export async function runSteps(
  run: StagedRun,
  steps: readonly CheckedStep[],
  input: HeldGraph | undefined,
  sideTables: Readonly<Record<string, Table>>,
  isDirectedRun: boolean,
): Promise<WorkflowResults & { graph: GraphSummary }> {
  const workspace = {
    graphs: new Map(input ? [[INPUT, input]] : []),
    tables: new Map(Object.entries(sideTables)),
    isDirectedRun,
  };
  const results: WorkflowResults = { analyses: {}, tables: {}, graphs: {} };
  for (const step of steps) {
    try {
      await runStep(run, step, workspace, results);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`Step ${step.name}: ${error.message}`) : error;
    }
  }
  const [first] = workspace.graphs.values();
  return { ...results, graph: first.summary };
}
