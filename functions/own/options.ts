/** A user's options as a schema, from which flags, help, key folders and job files come as for any analysis. */
import * as z from 'zod';
import { InputError } from '../engine/errors.ts';
import { option, readIds, toggle, toNumber } from '../program/options.ts';
import type { Option } from '../program/public.ts';
import type { Declared } from './declarations.ts';

function schemaOf({ kind, description: words, default: fallback, min, max }: Option): z.ZodType {
  if (kind === 'toggle') return toggle(words);
  const description = `${words} (${fallback === undefined ? 'required' : `default: ${`${fallback}` || 'none'}`})`;
  if (kind === 'ids')
    return option({ description, value: 'ID', repeatable: true }, 'a vertex id, or a list of them', readIds);
  if (kind === 'text') {
    return option({ description, value: 'TEXT' }, 'some text', (given) =>
      typeof given === 'string' ? given : undefined,
    );
  }
  const bounds = [min !== undefined && ` of at least ${min}`, max !== undefined && ` of at most ${max}`];
  const expected = `a ${kind === 'integer' ? 'whole ' : ''}number${bounds.filter(Boolean).join(' and')}`;
  return option({ description, value: 'N' }, expected, (given) => {
    const number = toNumber(given);
    const isOfKind = kind === 'integer' ? Number.isSafeInteger(number) : Number.isFinite(number);
    return isOfKind && number >= (min ?? number) && number <= (max ?? number) ? number : undefined;
  });
}

export function optionsSchema({ analysis: { options = {} } }: Declared): z.ZodObject {
  return z.object(Object.fromEntries(Object.entries(options).map(([name, each]) => [name, schemaOf(each)])));
}

/** Throws `InputError` if an option that has no default was not given. */
export function withDefaults({ analysis }: Declared, given: unknown): Record<string, unknown> {
  const filled = Object.entries(analysis.options ?? {}).map(([name, { default: fallback, description }]) => {
    const value = (given as Record<string, unknown>)[name] ?? fallback;
    if (value === undefined) throw new InputError(`${analysis.name} needs --${name}: ${description}.`);
    return [name, structuredClone(value)];
  });
  return Object.fromEntries(filled);
}
