/** Options that several kinds of step share. */
import { type Option, option } from '../program/options.ts';

const asName = (given: unknown): string | undefined => (typeof given === 'string' && given !== '' ? given : undefined);

export const columnOption = (description: string): Option<string> =>
  option({ description, value: 'COLUMN' }, "a column's name", asName);

export const columnPairOption = (description: string): Option<[string, string]> =>
  option({ description, value: 'SOURCE,TARGET' }, 'a list of two column names', (given) =>
    Array.isArray(given) && given.length === 2 && given.every(asName) ? [given[0], given[1]] : undefined,
  );

export const choiceOption = <T extends string>(description: string, choices: readonly T[]): Option<T> =>
  option({ description, value: choices.join('|') }, `one of ${choices.join(', ')}`, (given) =>
    choices.find((choice) => choice === given),
  );
