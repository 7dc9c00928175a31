/** Checks what a user's file declares. It is compiled without a check of types, so nothing in it can be assumed. */
import * as z from 'zod';
import { InputError } from '../engine/errors.ts';
import type { Analysis, Rounds } from '../program/public.ts';
import { evaluate, PUBLIC_ENTRY, type Script } from './script.ts';

const ARRAYS: readonly unknown[] = [
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
];

const name = z
  .string()
  .regex(/^(?=.{1,48}$)[a-z][a-z0-9]*(-[a-z][a-z0-9]*)*$/, 'use lower-case words with dashes between');
const callback = z.custom((given) => typeof given === 'function', 'expected a function');
const keyed = <T extends z.ZodType>(key: z.ZodString, value: T): z.ZodRecord<z.ZodString, T> =>
  z.record(key, value, { error: (issue) => (issue.code === 'invalid_key' ? issue.issues[0].message : undefined) });

export const identifier = z.string().regex(/^[A-Za-z]\w*$/, 'use a letter, then letters, digits or underscores');

const option = z.strictObject({
  kind: z.enum(['integer', 'number', 'text', 'ids', 'toggle'], 'make it with option.integer or the like'),
  description: z.string(),
  default: z.unknown().optional(),
  min: z.number().optional(),
  max: z.number().optional(),
});

const analysisSchema = z.strictObject({
  name,
  description: z.string(),
  options: keyed(name, option).optional(),
  run: callback,
});

const roundsSchema = z
  .strictObject({
    name,
    arcs: z.array(z.enum(['all', 'out', 'in'])).min(1),
    weights: z.enum(['least', 'total']).optional(),
    fields: callback,
    ghosts: z.enum(['latest', 'all']).optional(),
    totals: keyed(identifier, z.enum(['sum', 'max', 'min'])).optional(),
    settles: z.boolean().optional(),
    start: callback.optional(),
    round: callback,
    until: callback.optional(),
  })
  .refine(({ ghosts, until }) => ghosts !== 'all' || until, "with ghosts: 'all' there is always news, so add until()");

const group = keyed(
  identifier,
  z.object({
    type: z.custom((type) => ARRAYS.includes(type), 'make it with field(Float64Array) or the like'),
    initial: z.custom((initial) => typeof initial === 'number', 'expected a number'),
    width: z.int().min(1),
  }),
).optional();

export const fieldsSchema = z.strictObject({ shared: group, own: group, scratch: group }).refine((groups) => {
  const names = Object.values(groups).flatMap((each) => Object.keys(each ?? {}));
  return new Set(names).size === names.length;
}, 'two fields have one name');

/** Throws `InputError`, which begins with `what`. */
export function checkShape(schema: z.ZodType, given: unknown, what: string): void {
  const [issue] = schema.safeParse(given).error?.issues ?? [];
  if (issue) throw new InputError(`${[what, issue.path.join('.'), issue.message].filter(Boolean).join(': ')}.`);
}

export interface Declared {
  readonly script: Script;
  readonly analysis: Analysis;
  readonly rounds: readonly Rounds[];
}

export function declarationsIn(script: Script): Declared {
  const { file } = script;
  const { exported, defined } = evaluate(script);
  if (typeof exported !== 'object' || exported === null) {
    throw new InputError(
      `${file} exports no analysis. End it with: export default defineAnalysis({ name, description, run }), from '${PUBLIC_ENTRY}'.`,
    );
  }
  checkShape(analysisSchema, exported, `${file}, in defineAnalysis`);
  for (const each of defined) checkShape(roundsSchema, each, `${file}, in defineRounds`);
  const rounds = defined as Rounds[];
  if (new Set(rounds.flatMap(({ weights }) => weights ?? [])).size > 1) {
    throw new InputError(`${file} asks for both 'least' and 'total' weights. An analysis can have only one kind.`);
  }
  return { script, analysis: exported as Analysis, rounds };
}
