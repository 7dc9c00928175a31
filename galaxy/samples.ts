/** Values that options accept. They show what a tool needs and what it writes, and fill in its test. */
import { InputError } from '../functions/engine/errors.ts';
import { checkWorkflow } from '../functions/workflow/check.ts';
import type { StepType } from '../functions/workflow/step-type.ts';
import type { Field } from './fields.ts';

export type Values = Readonly<Record<string, unknown>>;

/** Files of `examples/`. The table's second column serves as labels and as numbers, and the two as edges. */
export const SAMPLE_EDGES = 'harbours.csv';
export const SAMPLE_TABLE = 'harbour-districts.csv';
/** The table's name in a step. */
export const SAMPLE_NAME = 'districts';

const VERTICES = ['Amber Quay', 'Narrows'];

export function sampleOf(field: Field): unknown {
  const { kind, option, choices = [], accepts } = field;
  if (kind === 'switch') return true;
  if (kind === 'table') return SAMPLE_NAME;
  if (kind === 'lines') return VERTICES;
  if (kind === 'passage') return `SELECT * FROM ${SAMPLE_NAME} WHERE vertex <> 'Foghorn'`;
  const isVertex = /^(source|target|center|vertex)$/.test(option);
  return [...choices, ...(isVertex ? VERTICES : []), 3, 0.5, 1024].find(accepts);
}

export const samplesOf = (fields: readonly Field[]): Values =>
  Object.fromEntries(fields.map((field) => [field.option, sampleOf(field)]));

function isValid(type: StepType, values: Values): boolean {
  try {
    checkWorkflow({ tables: { [SAMPLE_NAME]: SAMPLE_TABLE }, steps: [{ type: type.name, ...values }] });
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** All the smallest sets of fields, up to two, with which the step can run. */
export function leastFields(type: StepType, fields: readonly Field[]): Field[][] {
  const pairs = fields.flatMap((first, i) => fields.slice(i + 1).map((second) => [first, second]));
  for (const sets of [[[]], fields.map((field) => [field]), pairs]) {
    const valid = sets.filter((set) => isValid(type, samplesOf(set)));
    if (valid.length > 0) return valid;
  }
  throw new Error(`galaxy/samples.ts has no values with which ${type.name} can run`);
}
