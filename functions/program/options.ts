/**
 * Option schemas. Flags, help, upload-key folders and job files all come from them, so each accepts the text of a
 * flag as well as a JSON value. An error message completes the sentence "--name must be ...".
 */
import * as z from 'zod';

export interface OptionHelp {
  readonly description: string;
  /** The placeholder in help. A switch has none. */
  readonly value?: string;
  /** The flag may be given several times, and then gives a list. */
  readonly repeatable?: boolean;
  /** The value names a file or, in a workflow, a table. The analysis gets it among its `SideTables`. */
  readonly isTable?: boolean;
}

export type Option<T> = z.ZodType<T | undefined>;

/** An option from a function that gives its value, or undefined for one that is not what `expected` says. */
export function option<T>(help: OptionHelp, expected: string, read: (given: unknown) => T | undefined): Option<T> {
  return z
    .unknown()
    .transform((given, context) => {
      const value = read(given);
      if (value === undefined) context.addIssue({ code: 'custom', message: expected });
      return value;
    })
    .optional()
    .meta({ ...help });
}

/** The number that a flag or a JSON value spells, or NaN. */
export function toNumber(given: unknown): number {
  if (typeof given === 'number') return given;
  return typeof given === 'string' && given.trim() !== '' ? Number(given) : Number.NaN;
}

export function wholeNumber(
  description: string,
  least: number,
  most = Number.MAX_SAFE_INTEGER,
  value = 'N',
): Option<number> {
  const bounds = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  return option({ description, value }, `a whole number ${bounds}`, (given) => {
    const number = toNumber(given);
    return Number.isInteger(number) && number >= least && number <= most ? number : undefined;
  });
}

/** A number above 0. */
export function positiveNumber(description: string, value: string, most = Number.MAX_VALUE): Option<number> {
  const expected = most === Number.MAX_VALUE ? 'a number above 0' : `a number above 0 and at most ${most}`;
  return option({ description, value }, expected, (given) => {
    const number = toNumber(given);
    return number > 0 && number <= most ? number : undefined;
  });
}

export function toggle(description: string): Option<boolean> {
  const values: Readonly<Record<string, boolean>> = { true: true, false: false };
  return option({ description }, 'true or false', (given) =>
    Object.hasOwn(values, `${given}`) ? values[`${given}`] : undefined,
  );
}

/** One id or a list of them, without repeats. */
export function readIds(given: unknown): string[] | undefined {
  const ids = [given].flat();
  const isId = (id: unknown): boolean => (typeof id === 'string' && id !== '') || Number.isSafeInteger(id);
  return ids.length > 0 && ids.every(isId) ? [...new Set(ids.map(String))] : undefined;
}

export function tableOption(description: string): Option<string> {
  return option({ description, value: 'FILE', isTable: true }, 'the name of a file or a table', (given) =>
    typeof given === 'string' && given !== '' ? given : undefined,
  );
}

export function helpOf(schema: z.ZodType): OptionHelp {
  return { description: '', ...schema.meta() };
}
