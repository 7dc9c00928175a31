/** What each Galaxy tool asks for and gives. One reads a graph, and each of the others runs one step of a workflow. */
import { builtIn } from '../functions/algorithms/registry.ts';
import { readOptions } from '../functions/ingest/read/index.ts';
import { runOptions } from '../functions/job/job.ts';
import { switchesOf } from '../functions/workflow/check.ts';
import type { StepType } from '../functions/workflow/step-type.ts';
import { stepTypes } from '../functions/workflow/steps/index.ts';
import { choiceField, type Field, fieldsOf, underscored } from './fields.ts';
import { leastFields, samplesOf, type Values } from './samples.ts';

export const READ = 'read';
/** The names of outputs. A step's further tables are named by their suffixes. */
export const GRAPH_OUTPUT = 'new_graph';
export const TABLE_OUTPUT = 'table';

export interface Output {
  readonly name: string;
  /** What follows the step's name in the table's name. A graph has none. */
  readonly suffix?: string;
  /** It is written only if one of these is filled in, or only if none of those is. */
  readonly onlyWith?: readonly Field[];
  readonly unless?: readonly Field[];
  /** One line in a field of `onlyWith` is not enough. */
  readonly needsSeveral?: boolean;
}

export interface Tool {
  /** `READ`, or the type of its step. */
  readonly name: string;
  readonly description: string;
  readonly group: 'Get a graph' | 'Analyse' | 'Change a graph' | 'Measure and show';
  readonly takes?: 'file' | 'graph' | 'graph, for the report';
  /** It takes any number of tables, under names of the user's choosing. */
  readonly takesTables?: boolean;
  readonly fields: readonly Field[];
  readonly outputs: readonly Output[];
  /** The fields that its test fills in. */
  readonly tested: readonly Field[];
}

export const idOf = (name: string): string => `graphstep_${underscored(name)}`;

export const runFields = (): Field[] => fieldsOf(runOptions.omit({ method: true }));

const WEIGHTS_HELP = "Use the graph's weights, or ignore them. By default, as the analysis does by itself.";

function stepFields(type: StepType): Field[] {
  const own = fieldsOf(type.options());
  const switches = fieldsOf(switchesOf(type));
  const methods = type.methods ?? [];
  const needsWeights = [{}, samplesOf(own)].some((options) => type.needs?.(options).weights);
  const hasWeights = needsWeights && switches.some(({ option }) => option === 'weighted');
  const others = switches.filter(({ option }) => option !== 'weighted' && option !== 'keep');
  return [
    ...(methods.length > 1
      ? [choiceField('method', 'By default, the one that suits the other options.', methods)]
      : []),
    ...own,
    ...(hasWeights ? [choiceField('weighted', WEIGHTS_HELP, ['true', 'false'])] : []),
    ...others.map((field) => (field.option === 'export' ? { ...field, help: 'Also write its edge list.' } : field)),
  ];
}

/** The outputs of the step with these options, as suffixes. Null stands for its graph. */
function writtenBy(type: StepType, values: Values): (string | null)[] {
  const { tables, graph } = type.outputs(values);
  const isOnDemand = graph === 'made' && !values.export;
  return [...(graph ? [null] : []), ...tables.filter((suffix) => suffix !== '' || !isOnDemand)];
}

function outputsOf(type: StepType, fields: readonly Field[]): Output[] {
  const plain = writtenBy(type, {});
  const changed = fields.map((field) => writtenBy(type, samplesOf([field])));
  const all = new Set([...plain, ...changed.flat(), ...writtenBy(type, samplesOf(fields))]);
  return [...all].map((suffix): Output => {
    const name = suffix === null ? GRAPH_OUTPUT : TABLE_OUTPUT + underscored(suffix);
    const deciding = fields.filter((_, i) => changed[i].includes(suffix) !== plain.includes(suffix));
    const condition = deciding.length > 0 && { [plain.includes(suffix) ? 'unless' : 'onlyWith']: deciding };
    const needsSeveral = deciding.some(
      (field) => field.kind === 'lines' && !writtenBy(type, { [field.option]: ['one'] }).includes(suffix),
    );
    return { name, suffix: suffix ?? undefined, ...condition, needsSeveral };
  });
}

function stepTool(type: StepType): Tool {
  const { name, description, takesGraph } = type;
  const all = stepFields(type);
  const least = leastFields(type, all);
  const fields = all.map((field) => ({ ...field, isRequired: least.every((set) => set.includes(field)) }));
  const makesGraph = type.outputs({}).graph === 'made';
  const ofGraphs = takesGraph ? 'Change a graph' : 'Get a graph';
  return {
    name,
    description,
    group: builtIn(name) ? 'Analyse' : makesGraph ? ofGraphs : 'Measure and show',
    takes: takesGraph ? 'graph' : makesGraph ? undefined : 'graph, for the report',
    takesTables: fields.some(({ kind }) => kind === 'passage'),
    fields,
    outputs: outputsOf(type, fields),
    tested: least[0],
  };
}

const readTool = (): Tool => ({
  name: READ,
  description: 'a graph from an edge list, for the other tools',
  group: 'Get a graph',
  takes: 'file',
  fields: fieldsOf(readOptions),
  outputs: [{ name: GRAPH_OUTPUT }],
  tested: [],
});

export const toolNames = (): string[] => [READ, ...stepTypes.map(({ name }) => name)];

/** `name` is one of `toolNames`. */
export function toolNamed(name: string): Tool {
  const type = stepTypes.find((each) => each.name === name);
  return type ? stepTool(type) : readTool();
}

export function isWritten({ onlyWith, unless = [] }: Output, values: Values): boolean {
  const isGiven = ({ option }: Field): boolean => values[option] !== undefined;
  return (onlyWith?.some(isGiven) ?? true) && !unless.some(isGiven);
}
