/** What the user asked for, checked whole before anything runs. */
import * as z from 'zod';
import type { AnyAnalysis } from '../algorithms/analysis.ts';
import { option, positiveNumber, wholeNumber } from '../algorithms/options.ts';
import { analyses } from '../algorithms/registry.ts';
import { InputError } from '../engine/errors.ts';
import { LEAST_WORKER_MEMORY_MB } from '../engine/memory.ts';
import { MOST_TASKS } from '../engine/planner.ts';
import { type InputLocation, type ReadOptions, readOptions } from '../ingest/read/index.ts';
import { type UpdateMethod, updateOptions } from '../updates/job.ts';

export type GivenOptions = Readonly<Record<string, unknown>>;

/** Stored as it was given, and resolved again by each reduce worker. */
export interface Job {
  readonly analyses: readonly string[];
  /** By flag name, without the dashes. */
  readonly options: GivenOptions;
  readonly input: InputLocation;
}

export const runOptions = z.object({
  method: option(
    { description: "one of the analysis's methods (default: the fastest)", value: 'M' },
    'a name',
    (given) => (typeof given === 'string' ? given.split(',') : undefined),
  ),
  shards: wholeNumber('use exactly N shards (default: the fewest that fit and keep workers busy)', 1, MOST_TASKS),
  'worker-memory': wholeNumber('the memory that each worker stays within', LEAST_WORKER_MEMORY_MB, undefined, 'MB'),
  'max-supersteps': wholeNumber('stop, resumably, after N supersteps', 1),
  'max-cost': positiveNumber('stop, resumably, at this estimated AWS cost', 'USD'),
});

export type RunOptions = z.infer<typeof runOptions>;

export const updateFlags = runOptions.extend(updateOptions.shape);

export interface ChosenAnalysis {
  readonly analysis: AnyAnalysis;
  readonly options: unknown;
  readonly method?: string;
}

export interface ResolvedJob {
  readonly chosen: readonly ChosenAnalysis[];
  readonly run: RunOptions;
  readonly read: ReadOptions;
}

export function findAnalysis(name: string): AnyAnalysis {
  const analysis = analyses.find((known) => known.name === name);
  if (analysis) return analysis;
  throw new InputError(`There is no analysis "${name}". Choose from: ${analyses.map((a) => a.name).join(', ')}.`);
}

/** The options that the schema knows, checked. It ignores the others. */
export function parseOptions<T>(schema: z.ZodType<T>, given: GivenOptions): T {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  const { path, message, code } = parsed.error.issues[0];
  if (path.length === 0) throw new InputError(message);
  const name = String(path[0]);
  const value = JSON.stringify(given[name]);
  const completesSentence = code === 'custom' && /^[a-z]/.test(message);
  throw new InputError(
    completesSentence ? `--${name} must be ${message}, not ${value}.` : `--${name} ${value}: ${message}`,
  );
}

export function resolveJob({ analyses: names, options }: Omit<Job, 'input'>): ResolvedJob {
  if (names.length === 0) throw new InputError('Name at least one analysis.');
  const asked = names.map(findAnalysis);
  const named = analyses.filter((analysis) => asked.includes(analysis));
  const schemas = [runOptions, readOptions, ...named.map((analysis) => analysis.options)];
  for (const name of Object.keys(options)) {
    if (options[name] === undefined || schemas.some((schema) => Object.hasOwn(schema.shape, name))) continue;
    const takers = analyses.filter((analysis) => Object.hasOwn(analysis.options.shape, name)).map((a) => a.name);
    if (takers.length === 0) throw new InputError(`There is no option --${name}. See graphstep run --help.`);
    throw new InputError(`--${name} is not an option of ${names.join(' or ')}. It belongs to ${takers.join(', ')}.`);
  }
  const run = parseOptions(runOptions, options);
  const unknown = run.method?.find((method) => !named.some((analysis) => analysis.methods.includes(method)));
  if (unknown !== undefined) {
    const choices = named.map((analysis) => `${analysis.name} has ${analysis.methods.join(', ')}`);
    throw new InputError(`There is no method "${unknown}": ${choices.join('; ')}.`);
  }
  const chosen = named.map((analysis) => ({
    analysis,
    options: parseOptions(analysis.options, options),
    method: run.method?.find((method) => analysis.methods.includes(method)),
  }));
  return { chosen, run, read: parseOptions(readOptions, options) };
}

export function resolveUpdate(options: GivenOptions): Omit<RunOptions, 'method'> & { method?: UpdateMethod } {
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(updateFlags.shape, name));
  if (unknown !== undefined) throw new InputError(`An update has no option --${unknown}. See graphstep update --help.`);
  return parseOptions(updateFlags, options);
}

/** Throws `InputError` unless the job can run. */
export function parseJob(job: Job): Job {
  resolveJob(job);
  return job;
}
