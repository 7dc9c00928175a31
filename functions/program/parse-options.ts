import type * as z from 'zod';
import { InputError } from '../engine/errors.ts';
import { helpOf } from './options.ts';

/** By flag name, without the dashes. */
export type GivenOptions = Readonly<Record<string, unknown>>;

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

/** What the options that name tables were given, by option. */
export function tablesNamedIn(schema: z.ZodObject, options: unknown): Record<string, string> {
  const isTable = (name: string): boolean =>
    Object.hasOwn(schema.shape, name) && helpOf(schema.shape[name]).isTable === true;
  const given = Object.entries(options as Record<string, string>);
  return Object.fromEntries(given.filter(([name, value]) => value !== undefined && isTable(name)));
}
