/** graphstep from code: the jobs of `graphstep run`, on this machine or on a stack. It prints nothing. */
import path from 'node:path';
import type { BuiltIns } from '../functions/algorithms/registry.ts';
import { addressIn, folderPlace } from '../functions/delivery/place.ts';
import { InputError } from '../functions/engine/errors.ts';
import { resultsPrefix } from '../functions/engine/keys.ts';
import type { Status } from '../functions/engine/status.ts';
import type { KeptGraphs } from '../functions/held/kept-graph.ts';
import { tableFiles } from '../functions/results/format.ts';
import type { Summary } from '../functions/results/summary.ts';
import type { Workflow } from '../functions/workflow/format.ts';
import type { StepSummary } from '../functions/workflow/program.ts';
import { isAddress, isInS3, placeInS3 } from '../runners/destination.ts';
import { connect } from '../runners/on-stack.ts';
import { inputFor, type LocalRequest, requestFor } from '../runners/request.ts';
import { startJob } from '../runners/start-job.ts';
import type { Among, OptionsOf, OptionValue, Plausible } from './checks.ts';
import type { RowOf } from './columns.ts';
import { type Edge, type Edges, isEdges, SPOOL_OPTIONS, spoolEdges } from './edges.ts';
import type { AnalysisName, FindingsOf } from './findings.ts';
import { type Row, readTableFile } from './rows.ts';
import { makeTemporary, removeTemporary } from './temporary.ts';

export { Cancelled, InputError, LimitReached } from '../functions/engine/errors.ts';
export type { SideTable, WorkflowStep } from '../functions/workflow/format.ts';
export type {
  AnalysisName,
  Edge,
  Edges,
  FindingsOf,
  OptionsOf,
  OptionValue,
  Row,
  RowOf,
  Status,
  StepSummary,
  Summary,
  Workflow,
};

export interface RunSettings {
  /** The result folder, or an `s3://` prefix. */
  readonly out: string;
  /** The command's flags, by name and without the dashes. */
  readonly options?: Readonly<Record<string, OptionValue | undefined>>;
  /** Run on the deployed stack of this name, and not on this machine. */
  readonly stack?: string;
  /** Put ' before ids that a spreadsheet would run as formulas. */
  readonly spreadsheetSafe?: boolean;
  /** Cancels the run. `graphstep resume` can continue it. */
  readonly signal?: AbortSignal;
  /** Called as the run moves on. */
  onStatus?(status: Status): void;
}

export interface AnalysisSettings extends RunSettings {
  /** A file, a folder, a kept graph or an `s3://` address. */
  readonly input: string;
}

export interface WorkflowSettings extends RunSettings, Partial<Pick<AnalysisSettings, 'input'>> {
  /** Other files for the workflow's side tables, by table. */
  readonly tables?: Readonly<Record<string, string>>;
}

/** What the functions take: the settings above, but edges may be the input, and `out` may be left out. */
export interface Settings extends Omit<WorkflowSettings, 'input' | 'out'> {
  /** A file, a folder, a kept graph, an `s3://` address, or the edges themselves. */
  readonly input?: string | Edges;
  /** The result folder, or an `s3://` prefix. Default: a temporary folder, until `close` or the end of the process. */
  readonly out?: string;
}

export interface Result<Entries> {
  /** As in `summary.json`. */
  readonly summary: Omit<Summary, 'analyses'> & KeptGraphs & { readonly analyses: Entries };
  /** The path or `s3://` address of each table's file. */
  readonly files: Readonly<Record<string, string>>;
  /** Each kept graph's folder or `s3://` address, which a later run can take as its input. */
  readonly graphs: Readonly<Record<string, string>>;
  /** Streams a table from its file. */
  rows(table: string): AsyncGenerator<Row>;
}

export interface OpenResult<Entries> extends Result<Entries> {
  /** Deletes the results if the run had no `out`. */
  close(): void;
}

export interface AnalysisResult<Name extends AnalysisName>
  extends OpenResult<{ readonly [Each in Name]: FindingsOf<Each> }> {
  rows<const Table extends string>(
    table: Table & Among<Table, Name | `${Name}-${string}`>,
  ): AsyncGenerator<RowOf<Table>>;
}

async function run<Entries>(request: LocalRequest, settings: Settings): Promise<OpenResult<Entries>> {
  const { input, out, signal } = settings;
  if (out !== undefined && (typeof out !== 'string' || out === '')) {
    throw new InputError('Name the result folder in "out", or leave it out.');
  }
  if (input !== undefined && typeof input !== 'string' && !isEdges(input)) {
    throw new InputError('Give "input" a path, an s3:// address, or an array or iterable of edges.');
  }
  const folder = out ?? makeTemporary();
  const spool = isEdges(input) ? makeTemporary() : '';
  const close = (): void => void (out === undefined && removeTemporary(folder));
  try {
    const file = inputFor(request, isEdges(input) ? path.join(spool, 'edges.csv') : input);
    if (isEdges(input)) await spoolEdges(input, file, signal);
    const options = isEdges(input) ? { ...request.options, ...SPOOL_OPTIONS } : request.options;
    return { ...(await runOn<Entries>({ ...request, options }, file, folder, settings)), close };
  } catch (error) {
    close();
    // There is no folder left to resume.
    if (out === undefined && error instanceof Error && !settings.stack)
      error.message = error.message.replace(/\nTo go on: .*$/, '');
    throw error;
  } finally {
    removeTemporary(spool);
  }
}

async function runOn<Entries>(
  request: LocalRequest,
  input: string,
  out: string,
  settings: Settings,
): Promise<Result<Entries>> {
  const { stack, spreadsheetSafe, signal, onStatus = (): void => undefined } = settings;
  const target = isAddress(out) ? out : path.resolve(out);
  const options = { stack, spreadsheetSafe, signal, onStatus };
  const summary: Summary & KeptGraphs = await startJob(request, input, target, options);
  const place = isInS3(target) ? await placeInS3(target) : folderPlace(target);

  const kept = Object.entries(summary.graphs ?? {});
  const bucket = stack && kept.length > 0 ? (await connect(stack)).store : undefined;
  const addressOf = (location: string): string =>
    bucket?.url(resultsPrefix(summary.run) + location) ?? addressIn(place, location);
  const names = tableFiles(summary.tables);
  const files = Object.fromEntries(Object.entries(names).map(([table, name]) => [table, addressIn(place, name)]));
  return {
    summary: summary as Result<Entries>['summary'],
    files,
    graphs: Object.fromEntries(kept.map(([name, { location }]) => [name, addressOf(location)])),
    rows(table: string): AsyncGenerator<Row> {
      if (Object.hasOwn(files, table)) {
        return readTableFile(place.store, place.prefix + names[table], summary.tables[table].columns);
      }
      throw new InputError(`The run has no table "${table}". It has: ${Object.keys(files).join(', ')}.`);
    },
  };
}

/** Runs analyses on one reading of the input. Rejects with `InputError` if the input or an option is wrong. */
export async function runAnalyses<
  const Name extends AnalysisName,
  const Given extends NonNullable<RunSettings['options']> = NonNullable<RunSettings['options']>,
>(
  analyses: readonly Name[] & readonly NoInfer<Among<Name, keyof BuiltIns>>[],
  settings: Omit<Settings, 'input' | 'options' | 'tables'> & {
    readonly input: string | Edges;
    /** The command's flags, by name and without the dashes. */
    readonly options?: NoInfer<OptionsOf<Name>> | Plausible<Given, NoInfer<Name>>;
  },
): Promise<AnalysisResult<Name>> {
  if (!Array.isArray(analyses)) throw new InputError("Give the analyses as a list, as in ['kcore'].");
  const request = await requestFor({ analyses, options: definedOptions(settings.options) });
  return (await run(request, settings as Settings)) as AnalysisResult<Name>;
}

/** Runs a workflow, or the one in a file. Rejects with `InputError`, before anything runs, if a step is wrong. */
export async function runWorkflow(
  workflow: Workflow | string,
  settings: Settings = {},
): Promise<OpenResult<Readonly<Record<string, StepSummary>>>> {
  return run(
    await requestFor({ workflow, options: definedOptions(settings.options), tables: settings.tables }),
    settings,
  );
}

/** An option that is undefined must not hide the workflow's own. */
function definedOptions(options: object = {}): Record<string, unknown> {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}
