/** What the user asked for, checked whole before anything runs. */

import * as z from 'zod';
import type { AnyAnalysis } from '../algorithms/analysis.ts';
import { didYouMean, nearestAnalysis, nearestName } from '../algorithms/nearest.ts';
import { allAnalyses } from '../algorithms/registry.ts';
import { defineStepsOnDemand } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { LEAST_WORKER_MEMORY_MB } from '../engine/memory.ts';
import { MOST_TASKS } from '../engine/planner.ts';
import { PLACEMENTS } from '../graph/graph.ts';
import { type InputLocation, type ReadOptions, readOptions } from '../ingest/read/index.ts';
import { option, positiveNumber, toggle, wholeNumber } from '../program/options.ts';
import { type GivenOptions, parseOptions, tablesNamedIn } from '../program/parse-options.ts';
import { tableFormatOption } from '../results/format.ts';
import { type UpdateMethod, updateOptions } from '../updates/job.ts';
import type { CheckedWorkflow } from '../workflow/check.ts';
import { sideFilesOf, type Workflow } from '../workflow/format.ts';
import { checkDigests, type Digests } from './own-code.ts';

export { type GivenOptions, parseOptions };

/** Stored as it was given, and resolved again by each reduce worker. */
export interface Job {
  /** Empty with a workflow. */
  readonly analyses: readonly string[];
  readonly workflow?: Workflow;
  /** Those of its analyses that are users' own. */
  readonly own?: Digests;
  /** A workflow's own are already among them. */
  readonly options: GivenOptions;
  readonly input: InputLocation;
  /** Where side tables are, by the option or the workflow's table that names them. By default, in the input's bucket. */
  readonly tables?: Readonly<Record<string, InputLocation>>;
}

export const runOptions = z.object({
  method: option(
    { description: "one of the analysis's methods (default: the fastest)", value: 'M' },
    'a name',
    (given) => (typeof given === 'string' ? given.split(',') : undefined),
  ),
  shards: wholeNumber('use exactly N shards (default: the quickest number, at a fair price)', 1, MOST_TASKS),
  placement: option(
    {
      description: `how iterative analyses share out the vertices: ${PLACEMENTS.join(', ')} (default: what suits the graph)`,
      value: 'BY',
    },
    `one of ${PLACEMENTS.join(', ')}`,
    (given) => PLACEMENTS.find((name) => name === given),
  ),
  'worker-memory': wholeNumber('the memory that each worker stays within', LEAST_WORKER_MEMORY_MB, undefined, 'MB'),
  concurrency: wholeNumber(
    "plan as for N workers at once (default: this machine's cores, or a stack's setting)",
    1,
    MOST_TASKS,
  ),
  cold: toggle('on this machine, run as a stack would, with no cache, and model the time on AWS'),
  'table-format': tableFormatOption,
  'max-supersteps': wholeNumber('stop, resumably, after N supersteps', 1),
  'max-cost': positiveNumber('stop, resumably, at this estimated AWS cost', 'USD'),
});

export type RunOptions = z.infer<typeof runOptions>;

/** What a run takes and an update does not. */
export const keepOptions = z.object({
  'keep-graph': toggle('keep the graph under graphs/input/ in the results, for later runs to take as their input'),
});

export const updateFlags = runOptions.extend(updateOptions.shape);

export interface ChosenAnalysis {
  readonly analysis: AnyAnalysis;
  readonly options: unknown;
  readonly method?: string;
}

export interface ResolvedJob {
  readonly chosen: readonly ChosenAnalysis[];
  readonly workflow?: CheckedWorkflow;
  readonly run: RunOptions;
  readonly read: ReadOptions;
  readonly keepsInput: boolean;
  /** The file of each side table that the job reads, as the user named it. */
  readonly sideFiles: Readonly<Record<string, string>>;
}

export function findAnalysis(name: string): AnyAnalysis {
  const analyses = allAnalyses();
  const analysis = analyses.find((known) => known.name === name);
  if (analysis) return analysis;
  const known = analyses.map((each) => each.name);
  throw new InputError(
    `There is no analysis "${name}". ${didYouMean(nearestAnalysis(name, known))}Choose from: ${known.join(', ')}.`,
  );
}

function suggestFlag(name: string, schemas: readonly z.ZodObject[]): string {
  return didYouMean(
    nearestName(
      name,
      schemas.flatMap(({ shape }) => Object.keys(shape).map((flag) => `--${flag}`)),
    ),
  );
}

/** Workflows bring SQL, plots and generators with them, which a plain run should not wait for. */
export const loadWorkflows = (): Promise<typeof import('../workflow/index.ts')> => import('../workflow/index.ts');
defineStepsOnDemand(loadWorkflows);

function resolveSharedOptions(options: GivenOptions): ResolvedJob {
  const isShared = (name: string): boolean =>
    name !== 'method' && [runOptions, readOptions, keepOptions].some((schema) => Object.hasOwn(schema.shape, name));
  const stray = Object.keys(options).find((name) => options[name] !== undefined && !isShared(name));
  if (stray !== undefined) {
    throw new InputError(
      `--${stray} is not an option of a whole workflow. ${suggestFlag(stray, stray === 'method' ? [] : [runOptions, readOptions, keepOptions])}If a step takes it, set it in that step.`,
    );
  }
  const keepsInput = parseOptions(keepOptions, options)['keep-graph'] ?? false;
  const [run, read] = [parseOptions(runOptions, options), parseOptions(readOptions, options)];
  return { chosen: [], run, read, keepsInput, sideFiles: tablesNamedIn(readOptions, read) };
}

/** Of a job with a workflow, this checks only the options. `resolveWhole` checks its steps too. */
export function resolveJob({ analyses: names, workflow, options, own }: Omit<Job, 'input' | 'tables'>): ResolvedJob {
  checkDigests(own);
  if (workflow !== undefined && names.length > 0) throw new InputError('Give either analyses or a workflow.');
  if (workflow !== undefined) return resolveSharedOptions(options);
  if (names.length === 0) throw new InputError('Name at least one analysis.');
  const analyses = allAnalyses();
  const asked = names.map(findAnalysis);
  const named = analyses.filter((analysis) => asked.includes(analysis));
  const schemas = [runOptions, readOptions, keepOptions, ...named.map((analysis) => analysis.options)];
  for (const name of Object.keys(options)) {
    if (options[name] === undefined || schemas.some((schema) => Object.hasOwn(schema.shape, name))) continue;
    const takers = analyses.filter((analysis) => Object.hasOwn(analysis.options.shape, name)).map((a) => a.name);
    if (takers.length === 0)
      throw new InputError(`There is no option --${name}. ${suggestFlag(name, schemas)}See graphstep run --help.`);
    throw new InputError(`--${name} is not an option of ${names.join(' or ')}. It belongs to ${takers.join(', ')}.`);
  }
  const run = parseOptions(runOptions, options);
  const unknown = run.method?.find((method) => !named.some((analysis) => analysis.methods.includes(method)));
  if (unknown !== undefined) {
    const meant = nearestName(
      unknown,
      named.flatMap((analysis) => analysis.methods),
    );
    const choices = named.map((analysis) => `${analysis.name} has ${analysis.methods.join(', ')}`);
    throw new InputError(`There is no method "${unknown}": ${choices.join('; ')}. ${didYouMean(meant)}`.trim());
  }
  const chosen = named.map((analysis) => ({
    analysis,
    options: parseOptions(analysis.options, options),
    method: run.method?.find(
      (method, at) =>
        analysis.methods.includes(method) &&
        (!named.some(({ name }) => name === analysis.cedes?.[method]) || run.method?.indexOf(method) !== at),
    ),
  }));
  for (const each of chosen) each.analysis.check?.(each.options, each.method);
  return {
    chosen,
    run,
    read: parseOptions(readOptions, options),
    keepsInput: parseOptions(keepOptions, options)['keep-graph'] ?? false,
    sideFiles: Object.assign(
      tablesNamedIn(readOptions, options),
      ...chosen.map((each) => tablesNamedIn(each.analysis.options, each.options)),
    ),
  };
}

export async function resolveWhole(job: Omit<Job, 'input' | 'tables'>): Promise<ResolvedJob> {
  if (job.workflow === undefined) return resolveJob(job);
  const workflow = (await loadWorkflows()).checkWorkflow(job.workflow);
  const resolved = resolveJob(job);
  if (resolved.keepsInput && workflow.inputNeeds.length === 0) {
    throw new InputError('The workflow takes no input, so --keep-graph has none to keep. Set "keep" in a step.');
  }
  const sideFiles = Object.entries(sideFilesOf(job.workflow)).filter(([name]) => Object.hasOwn(workflow.tables, name));
  return { ...resolved, workflow, sideFiles: { ...resolved.sideFiles, ...Object.fromEntries(sideFiles) } };
}

/** Where each side table that the job reads is. */
export function locateSideFiles({ input, tables }: Job, { sideFiles }: ResolvedJob): Record<string, InputLocation> {
  const located = Object.entries(sideFiles).map(([name, key]) => [
    name,
    tables?.[name] ?? { bucket: input.bucket, key },
  ]);
  return Object.fromEntries(located);
}

export function resolveUpdate(options: GivenOptions): Omit<RunOptions, 'method'> & { method?: UpdateMethod } {
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(updateFlags.shape, name));
  if (unknown !== undefined)
    throw new InputError(
      `An update has no option --${unknown}. ${suggestFlag(unknown, [updateFlags])}See graphstep update --help.`,
    );
  return parseOptions(updateFlags, options);
}

/** Throws `InputError` unless the job's analyses and options are valid. */
export function parseJob(job: Job): Job {
  resolveJob(job);
  return job;
}
