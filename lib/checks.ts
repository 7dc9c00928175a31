/**
 * What the compiler checks of a call. It refuses what is written out and cannot work. What it cannot know, such as a
 * name that is any `string` or options that are any record, is left to the checks at run time.
 */
import type * as z from 'zod';
import type { BuiltIns } from '../functions/algorithms/registry.ts';
import type { readOptions } from '../functions/ingest/read/options.ts';
import type { keepOptions, runOptions } from '../functions/job/job.ts';

export type OptionValue = string | number | boolean | readonly (string | number)[];

/** Every literal matches one of the last two keys, and `string` itself matches neither. */
interface UnlessLiteral {
  [any: string]: string;
  [literal: Capitalize<string> | Uncapitalize<string>]: never;
}

/** A lookup and not a conditional type, which a caller's own type parameter could never satisfy. */
export type Among<Given extends string, Known extends string> = Known | UnlessLiteral[Exclude<Given, Known>];

/** What may be given for an option that is read as `Value`. As with flags, text serves for any. */
type Spelling<Value> = Value extends boolean
  ? Value | 'true' | 'false' | 'yes' | 'no'
  : Value extends number
    ? Value | `${number}`
    : Value extends string
      ? Value | (string extends Value ? number : never)
      : string | number | readonly (string | number)[];

type Spelled<Options> = { readonly [Name in keyof Options]?: Spelling<NonNullable<Options[Name]>> | undefined };

export type SharedOptions = Spelled<
  z.output<typeof runOptions> & z.output<typeof readOptions> & z.output<typeof keepOptions>
>;

type OwnOptions = { [Name in keyof BuiltIns]: Spelled<Parameters<BuiltIns[Name]['run']>[2]> } & {
  [other: string]: Readonly<Record<string, OptionValue | undefined>>;
};

/** The options of a run of these analyses. */
export type OptionsOf<Name extends string> = SharedOptions & OwnOptions[Name];

type ValueIn<Options, Key> = Options extends unknown ? (Key extends keyof Options ? Options[Key] : undefined) : never;

type Faults<Given, Options> = {
  [Key in keyof Given]-?: string extends Key
    ? never
    : [
          Given[Key] & (undefined extends Given[Key] ? ValueIn<Options, Key> : NonNullable<ValueIn<Options, Key>>),
        ] extends [never]
      ? Key
      : never;
}[keyof Given];

/** `Given`, if each of its options might be right. So a value that is any `string` or any `OptionValue` passes. */
export type Plausible<Given, Name extends string> = [Faults<Given, OptionsOf<Name>>] extends [never] ? Given : never;
