/** graphstep from code: the jobs of `graphstep run`, on this machine or on a stack. It prints nothing. */
import path from 'node:path';
import { tableFile } from '../functions/delivery/ownership.ts';
import { addressIn, chunksOf, folderPlace } from '../functions/delivery/place.ts';
import { InputError } from '../functions/engine/errors.ts';
import { resultsPrefix } from '../functions/engine/keys.ts';
import type { Status } from '../functions/engine/status.ts';
import type { KeptGraphs } from '../functions/held/kept-graph.ts';
import type { Summary } from '../functions/results/summary.ts';
import type { Workflow } from '../functions/workflow/format.ts';
import type { StepSummary } from '../functions/workflow/program.ts';
import { isAddress, isInS3, placeInS3 } from '../runners/destination.ts';
import { connect } from '../runners/on-stack.ts';
import { inputFor, type LocalRequest, requestFor } from '../runners/request.ts';
import { startJob } from '../runners/start-job.ts';
import type { AnalysisName, FindingsOf } from './findings.ts';
import { type Row, readTableFile } from './rows.ts';

export { Cancelled, InputError, LimitReached } from '../functions/engine/errors.ts';
export type { SideTable, WorkflowStep } from '../functions/workflow/format.ts';
export type { AnalysisName, FindingsOf, Row, Status, StepSummary, Summary, Workflow };

export type OptionValue = string | number | boolean | readonly (string | number)[];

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

export interface Result<Entries> {
  /** As in `summary.json`. */
  readonly summary: Omit<Summary, 'analyses'> & KeptGraphs & { readonly analyses: Entries };
  /** The path or `s3://` address of each table's CSV file. */
  readonly files: Readonly<Record<string, string>>;
  /** Each kept graph's folder or `s3://` address, which a later run can take as its input. */
  readonly graphs: Readonly<Record<string, string>>;
  /** Streams a table from its file. */
  rows(table: string): AsyncGenerator<Row>;
}

async function run<Entries>(request: LocalRequest, settings: WorkflowSettings): Promise<Result<Entries>> {
  const { out, stack, spreadsheetSafe, signal, onStatus = (): void => undefined } = settings;
  if (typeof out !== 'string' || out === '') throw new InputError('Name the result folder in "out".');
  const [input, target] = [inputFor(request, settings.input), isAddress(out) ? out : path.resolve(out)];
  const options = { stack, spreadsheetSafe, signal, onStatus };
  const summary: Summary & KeptGraphs = await startJob(request, input, target, options);
  const place = isInS3(target) ? await placeInS3(target) : folderPlace(target);

  const kept = Object.entries(summary.graphs ?? {});
  const bucket = stack && kept.length > 0 ? (await connect(stack)).store : undefined;
  const addressOf = (location: string): string =>
    bucket?.url(resultsPrefix(summary.run) + location) ?? addressIn(place, location);
  const files = Object.fromEntries(
    Object.keys(summary.tables).map((name) => [name, addressIn(place, tableFile(name))]),
  );
  return {
    summary: summary as Result<Entries>['summary'],
    files,
    graphs: Object.fromEntries(kept.map(([name, { location }]) => [name, addressOf(location)])),
    rows(table: string): AsyncGenerator<Row> {
      if (Object.hasOwn(files, table)) {
        return readTableFile(chunksOf(place.store, place.prefix + tableFile(table)), summary.tables[table].columns);
      }
      throw new InputError(`The run has no table "${table}". It has: ${Object.keys(files).join(', ')}.`);
    },
  };
}

/** Runs analyses on one reading of the input. Rejects with `InputError` if the input or an option is wrong. */
export async function runAnalyses<const Name extends AnalysisName>(
  analyses: readonly Name[],
  settings: AnalysisSettings,
): Promise<Result<{ readonly [Each in Name]: FindingsOf<Each> }>> {
  if (!Array.isArray(analyses)) throw new InputError("Give the analyses as a list, as in ['kcore'].");
  return run(await requestFor({ analyses, options: definedOptions(settings) }), settings);
}

/** Runs a workflow, or the one in a file. Rejects with `InputError`, before anything runs, if a step is wrong. */
export async function runWorkflow(
  workflow: Workflow | string,
  settings: WorkflowSettings,
): Promise<Result<Readonly<Record<string, StepSummary>>>> {
  return run(await requestFor({ workflow, options: definedOptions(settings), tables: settings.tables }), settings);
}

/** An option that is undefined must not hide the workflow's own. */
function definedOptions({ options = {} }: RunSettings): Record<string, unknown> {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}
