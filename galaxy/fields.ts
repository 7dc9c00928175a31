/** The fields of a form, from option schemas. A schema is asked what it accepts, so no list here can fall behind it. */
import type * as z from 'zod';
import { helpOf } from '../functions/program/options.ts';

export interface Field {
  /** The option's name, and the same as Galaxy allows it. */
  readonly option: string;
  readonly name: string;
  readonly help: string;
  /** `lines` holds several values, and `passage` one long one. */
  readonly kind: 'switch' | 'choice' | 'integer' | 'text' | 'lines' | 'passage' | 'table';
  readonly choices?: readonly string[];
  readonly isRequired?: boolean;
  accepts(value: unknown): boolean;
}

/** No option takes it, so its refusal says what the option does take. */
const NO_VALUE: readonly never[] = [];

export const sentence = (text: string): string =>
  `${text[0].toUpperCase()}${text.slice(1)}${/\.$/.test(text) ? '' : '.'}`;

export const underscored = (name: string): string => name.replaceAll('-', '_');

function fieldOf(option: string, schema: z.ZodType): Field {
  const { description, value, repeatable, isTable } = helpOf(schema);
  const accepts = (given: unknown): boolean => schema.safeParse(given).success;
  const field = { option, name: underscored(option), help: sentence(description), accepts };
  if (value === undefined) return { ...field, kind: 'switch' };
  if (isTable) return { ...field, kind: 'table' };
  if (repeatable) return { ...field, kind: 'lines', help: `${field.help} Here, put one on each line.` };
  if (value === 'SQL') return { ...field, kind: 'passage' };
  const expected = schema.safeParse(NO_VALUE).error?.issues[0].message;
  const choices = /^one of (.*)/.exec(expected ?? '')?.[1].split(', ') ?? value.split('|');
  if (choices.length > 1 && choices.every(accepts)) return { ...field, kind: 'choice', choices };
  const isWhole = /^a whole number (of at least \d+|from \d+ to \d+)$/.test(expected ?? '');
  const help = /number|,/.test(expected ?? '') ? `${field.help} Give ${expected}.` : field.help;
  return { ...field, kind: isWhole ? 'integer' : 'text', help };
}

export const fieldsOf = (...schemas: z.ZodObject[]): Field[] =>
  schemas.flatMap((schema) => Object.entries<z.ZodType>(schema.shape).map(([name, each]) => fieldOf(name, each)));

export const choiceField = (option: string, help: string, choices: readonly string[]): Field => ({
  option,
  name: option,
  help,
  kind: 'choice',
  choices,
  accepts: (value) => choices.includes(value as string),
});

/** The option's value for what a form holds. Undefined if the field was left alone. */
export function optionFrom(field: Field, held: unknown): unknown {
  if (held === null || held === undefined || held === false || held === '') return undefined;
  if (typeof held !== 'string') return held;
  if (field.kind === 'lines') {
    const lines = held.split(/\r?\n/).filter((line) => line !== '');
    return lines.length > 1 ? lines : lines[0];
  }
  // Some options take only a list, which a form has no other way to spell.
  const list = held.split(',').map((part) => part.trim());
  return !field.accepts(held) && list.length > 1 && field.accepts(list) ? list : held;
}
