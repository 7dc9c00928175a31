/** The JSON Schema of a workflow file, made from the option schemas. It helps editors; `check.ts` decides. */
import type * as z from 'zod';
import { readOptions } from '../ingest/read/index.ts';
import { helpOf } from '../program/options.ts';
import { MOST_STEPS, sideOptions, switchesOf } from '../workflow/check.ts';
import { NAME } from '../workflow/format.ts';
import type { StepType } from '../workflow/step-type.ts';
import { stepTypes } from '../workflow/steps/index.ts';
import { keepOptions, runOptions } from './job.ts';

type JsonSchema = Readonly<Record<string, unknown>>;

/** An option takes a flag's text as well as a JSON value, so all that its help can tell is which kinds of value. */
function valuesOf(field: z.ZodType): JsonSchema {
  const { value, isTable } = helpOf(field);
  if (value === undefined) return { type: 'boolean' };
  if (isTable) return { type: 'string' };
  if (value.includes('|'))
    return { enum: [...value.split('|'), ...(field.safeParse(true).success ? [true, false] : [])] };
  return { type: value === 'N' ? ['integer', 'string'] : ['number', 'string', 'array'] };
}

function propertiesOf(...schemas: z.ZodObject[]): Record<string, JsonSchema> {
  const fields = schemas.flatMap((schema) => Object.entries<z.ZodType>(schema.shape));
  return Object.fromEntries(
    fields.map(([name, field]) => [name, { description: helpOf(field).description, ...valuesOf(field) }]),
  );
}

const objectOf = (properties: Record<string, JsonSchema>, ...required: string[]): JsonSchema => ({
  type: 'object',
  properties,
  ...(required.length > 0 ? { required } : {}),
  additionalProperties: false,
});

const refTo = (name: string): JsonSchema => ({ $ref: `#/definitions/${name}` });

function stepSchema(type: StepType): JsonSchema {
  const properties = {
    type: { const: type.name, description: type.description },
    name: refTo('name'),
    description: { type: 'string' },
    ...(type.takesGraph ? { graph: refTo('graph') } : {}),
    ...(type.methods ? { method: { enum: type.methods } } : {}),
    ...propertiesOf(type.options(), switchesOf(type)),
  };
  return objectOf(properties, 'type');
}

export function workflowSchema(): JsonSchema {
  const sideTable = objectOf({ file: { type: 'string' }, ...propertiesOf(sideOptions()) }, 'file');
  const properties = {
    $schema: { type: 'string' },
    description: { type: 'string' },
    options: {
      description: 'options of the whole run, which flags override',
      ...objectOf(propertiesOf(runOptions.omit({ method: true }), keepOptions, readOptions)),
    },
    tables: {
      description: 'side tables by name, in files relative to this one',
      type: 'object',
      propertyNames: { type: 'string', pattern: NAME.source },
      additionalProperties: { anyOf: [{ type: 'string' }, sideTable] },
    },
    steps: {
      type: 'array',
      minItems: 1,
      maxItems: MOST_STEPS,
      items: { oneOf: stepTypes.map(({ name }) => refTo(`${name}-step`)) },
    },
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'A graphstep workflow',
    ...objectOf(properties, 'steps'),
    definitions: {
      name: {
        description: 'what later steps and the results call it (default: its type)',
        type: 'string',
        pattern: NAME.source,
      },
      graph: { description: 'the earlier step whose graph it takes (default: input)', type: 'string' },
      ...Object.fromEntries(stepTypes.map((type) => [`${type.name}-step`, stepSchema(type)])),
    },
  };
}
