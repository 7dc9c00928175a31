/** Checks a workflow whole, before anything runs, and works out what each of its graphs must carry. */

import * as z from 'zod';
import type { GraphNeeds } from '../algorithms/analysis.ts';
import { didYouMean, nearestAnalysis, nearestName } from '../algorithms/nearest.ts';
import { ownAnalyses } from '../algorithms/registry.ts';
import { InputError } from '../engine/errors.ts';
import { KEPT_NEEDS } from '../held/kept-graph.ts';
import { readOptions } from '../ingest/read/index.ts';
import { toggle } from '../program/options.ts';
import { type GivenOptions, parseOptions, tablesNamedIn } from '../program/parse-options.ts';
import type { SideOptions } from '../tables/side-file.ts';
import { INPUT, NAME, type Workflow } from './format.ts';
import type { Outputs, StepType } from './step-type.ts';
import { analysisStep } from './steps/analysis.ts';
import { stepTypes } from './steps/index.ts';

export const MOST_STEPS = 100;
/** The run's own folders and stages, and the one name of this form that every object already has. */
export const RESERVED_NAMES: readonly string[] = [
  INPUT,
  'ingest',
  'graph',
  'graphs',
  'snapshot',
  'snapshots',
  'updates',
  'constructor',
];
const EXAMPLE = '{"steps": [{"type": "degrees"}]}';
const EXPORT_NEEDS: GraphNeeds = { direction: true, weights: 'total', weightsByDefault: true };

export interface CheckedStep {
  readonly name: string;
  readonly type: StepType;
  readonly options: unknown;
  readonly method?: string;
  /** The graph that it takes, and what it needs of it. */
  readonly from?: string;
  readonly need: GraphNeeds;
  readonly weighted?: boolean;
  /** The names of the tables that it reads, by the step's own keys. */
  readonly reads: Readonly<Record<string, string>>;
  readonly outputs: Outputs;
  readonly keep: boolean;
  /** Whether to write its graph's edge list. */
  isExported?: boolean;
  /** What is needed of its graph. Empty if that is not built. */
  readonly demands: GraphNeeds[];
}

export interface CheckedWorkflow {
  readonly steps: readonly CheckedStep[];
  /** How to read each side table that a step uses. */
  readonly tables: Readonly<Record<string, SideOptions>>;
  /** Empty if the workflow generates its graphs and takes no input. */
  readonly inputNeeds: readonly GraphNeeds[];
}

export const sideOptions = (): z.ZodObject & z.ZodType<SideOptions> =>
  readOptions.pick({ delimiter: true, header: true, encoding: true, comments: true });

/** The switches that a step may have beside its type's own options. */
export function switchesOf(type: StepType): z.ZodObject & z.ZodType<Partial<Record<string, boolean>>> {
  const hasChoice = type.takesGraph && !type.alwaysUsesWeights;
  return z.object({
    ...(hasChoice ? { weighted: toggle("use the graph's weights, or ignore them") } : {}),
    ...(type.build ? { keep: toggle('keep its graph with the results, for later runs to start from') } : {}),
    ...(type.build && !type.run
      ? { export: toggle('write its edge list even though a later step takes the graph') }
      : {}),
  }) as never;
}

const isRecord = (value: unknown): value is GivenOptions =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const choices = (given: unknown, names: readonly string[], nearest = nearestName): string =>
  names.length > 0 ? `${didYouMean(nearest(given, names))}Choose from: ${names.join(', ')}.` : 'There is none.';

/** Says where a mistake is. Options are keys here and not flags. */
function within<T>(place: string, check: () => T): T {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${place}: ${error.message.replace(/(?<=^|\s)--([a-z][a-z-]*)/g, '"$1"')}`);
  }
}

function checkKeys(given: GivenOptions, known: readonly string[]): void {
  const stray = Object.keys(given).find((key) => given[key] !== undefined && !known.includes(key));
  if (stray !== undefined) throw new InputError(`"${stray}" means nothing here. ${choices(stray, known)}`);
}

function checkName(name: unknown, taken: readonly string[]): string {
  if (typeof name !== 'string' || !NAME.test(name)) {
    throw new InputError('A name is a lower-case letter, then up to 47 lower-case letters, digits or underscores.');
  }
  if (RESERVED_NAMES.includes(name)) throw new InputError(`The name "${name}" is reserved. Choose another.`);
  if (taken.includes(name)) throw new InputError(`The name "${name}" is taken. Give each step and table its own.`);
  return name;
}

function checkSideTable(name: string, given: unknown): SideOptions {
  checkName(name, []);
  const table = typeof given === 'string' ? { file: given } : given;
  if (!isRecord(table) || typeof table.file !== 'string' || table.file === '') {
    throw new InputError('Give the name of its file, or an object with "file".');
  }
  checkKeys(table, ['file', ...Object.keys(sideOptions().shape)]);
  return parseOptions(sideOptions(), table);
}

const tablesOf = ({ name, outputs }: CheckedStep): string[] => outputs.tables.map((suffix) => name + suffix);

function checkStep(given: GivenOptions, name: string, earlier: readonly CheckedStep[], sides: string[]): CheckedStep {
  const types = [...stepTypes, ...ownAnalyses().map(analysisStep)];
  const type = types.find((known) => known.name === given.type);
  if (!type) {
    const fault = given.type === undefined ? 'It has no "type".' : `There is no type ${JSON.stringify(given.type)}.`;
    throw new InputError(
      `${fault} ${choices(
        given.type,
        types.map((known) => known.name),
        nearestAnalysis,
      )}`,
    );
  }
  checkName(name, [...sides, ...earlier.map((step) => step.name)]);
  const [schema, switches] = [type.options(), switchesOf(type)];
  const common = [
    'type',
    'name',
    'description',
    ...(type.takesGraph ? ['graph'] : []),
    ...(type.methods ? ['method'] : []),
  ];
  checkKeys(given, [...common, ...Object.keys(schema.shape), ...Object.keys(switches.shape)]);
  const options = parseOptions(schema, given);
  const { weighted, keep = false, export: isExported } = parseOptions(switches, given);

  const method = type.methods?.find((known) => known === given.method);
  if (method !== given.method) {
    throw new InputError(
      `${type.name} has no method ${JSON.stringify(given.method)}. ${choices(given.method, type.methods ?? [])}`,
    );
  }
  type.check?.(options, method);
  const graphs = [INPUT, ...earlier.filter((step) => step.outputs.graph).map((step) => step.name)];
  const isGraphReplaced = type.insteadOfGraph !== undefined && given[type.insteadOfGraph] !== undefined;
  if (isGraphReplaced && given.graph !== undefined)
    throw new InputError(`Give either "graph" or "${type.insteadOfGraph}".`);
  const takesGraph = type.takesGraph && !isGraphReplaced;
  const from = takesGraph ? graphs.find((graph) => graph === (given.graph ?? INPUT)) : undefined;
  if (takesGraph && !from) {
    throw new InputError(
      `No earlier step gives a graph named ${JSON.stringify(given.graph)}. ${choices(given.graph, graphs)}`,
    );
  }
  const available = [...sides, ...earlier.flatMap(tablesOf)];
  const edgeLists = earlier.filter((step) => step.outputs.graph === 'made').map((step) => step.name);
  const reads = type.reads?.(options, available, edgeLists) ?? tablesNamedIn(schema, options);
  const missing = Object.values(reads).find((table) => !available.includes(table));
  if (missing !== undefined) {
    throw new InputError(
      `"${missing}" is not in "tables", and no earlier step writes it. ${choices(missing, available)}`,
    );
  }
  const outputs = type.outputs(options);
  if (keep && !outputs.graph) throw new InputError('It gives no graph to keep.');
  const own = type.needs?.(options, method) ?? {};
  if (weighted && !own.weights) throw new InputError(`${type.name} makes no use of weights. Remove "weighted".`);
  const need =
    weighted === false ? { direction: own.direction } : { ...own, weightsByDefault: weighted ?? own.weightsByDefault };
  return { name, type, options, method, from, need, weighted, reads, outputs, keep, isExported, demands: [] };
}

/** Goes from the last step to the first, so that each graph knows all that later steps ask of it. */
function passNeedsBack(steps: readonly CheckedStep[]): GraphNeeds[] {
  const inputNeeds: GraphNeeds[] = [];
  const read = new Set(steps.flatMap((step) => Object.values(step.reads)));
  for (const step of steps.toReversed()) {
    const { name, type, demands, need } = step;
    if (step.keep) demands.push(...KEPT_NEEDS);
    if (step.outputs.graph === 'made') {
      step.isExported = read.has(name) || (step.isExported ?? demands.length === 0);
      demands.push(step.isExported ? EXPORT_NEEDS : {});
    }
    const passed = type.makesWeights
      ? demands.map(({ direction, nonNegativeWeights }) => ({ ...need, direction, nonNegativeWeights }))
      : demands;
    if (step.from) (steps.find((earlier) => earlier.name === step.from)?.demands ?? inputNeeds).push(need, ...passed);
  }
  return inputNeeds;
}

/** Throws `InputError`, which names the step, unless the workflow can run. */
export function checkWorkflow(workflow: Workflow): CheckedWorkflow {
  const { steps: listed, tables: declared = {} } = within('The workflow', () => {
    if (!isRecord(workflow) || !Array.isArray(workflow.steps) || workflow.steps.length === 0) {
      throw new InputError(`It needs a list of "steps", as in ${EXAMPLE}.`);
    }
    checkKeys(workflow, ['$schema', 'description', 'options', 'tables', 'steps']);
    if (workflow.steps.length > MOST_STEPS) throw new InputError(`It has more than ${MOST_STEPS} steps.`);
    const odd = (['options', 'tables'] as const).find((key) => workflow[key] !== undefined && !isRecord(workflow[key]));
    if (odd) throw new InputError(`"${odd}" must be an object.`);
    return workflow as Workflow;
  });
  const sides = Object.entries(declared).map(
    ([name, table]) => [name, within(`Table "${name}"`, () => checkSideTable(name, table))] as const,
  );
  const steps: CheckedStep[] = [];
  for (const [at, given] of listed.entries()) {
    if (!isRecord(given)) throw new InputError(`Step ${at + 1} must be an object, such as {"type": "degrees"}.`);
    const name = given.name ?? (typeof given.type === 'string' ? given.type.replaceAll('-', '_') : undefined);
    const place = name === undefined ? `Step ${at + 1}` : `Step ${at + 1} (${name})`;
    steps.push(within(place, () => checkStep(given, name as string, steps, Object.keys(declared))));
  }
  const inputNeeds = passNeedsBack(steps);
  // The summary describes a graph, even if the steps use only tables.
  if (inputNeeds.length === 0 && !steps.some((step) => step.outputs.graph)) inputNeeds.push({});
  const isRead = (name: string): boolean => steps.some((step) => Object.values(step.reads).includes(name));
  return { steps, tables: Object.fromEntries(sides.filter(([name]) => isRead(name))), inputNeeds };
}
