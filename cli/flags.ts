/** Flags and their help, made from option schemas. Values stay as text: the schemas check them. */
import { type Command, Option } from 'commander';
import type * as z from 'zod';
import type { GivenOptions } from '../functions/job/job.ts';
import { helpOf, type OptionHelp } from '../functions/program/options.ts';

export const DEFAULT_STACK = 'graphstep';

export function flagText(name: string, { value }: OptionHelp): string {
  return value ? `--${name} <${value}>` : `--${name}`;
}

export function optionsOf(schema: z.ZodObject): [name: string, help: OptionHelp][] {
  return Object.entries(schema.shape).map(([name, field]) => [name, helpOf(field)]);
}

/** Adds the flags that the command lacks, under a heading of its help, or hidden if there is none. */
export function addFlags(command: Command, schema: z.ZodObject, heading?: string): void {
  for (const [name, help] of optionsOf(schema)) {
    const flag =
      command.options.find((known) => known.name() === name) ?? new Option(flagText(name, help), help.description);
    if (help.repeatable) {
      flag.argParser((value: string, earlier?: string | string[]) =>
        earlier === undefined ? value : [earlier, value].flat(),
      );
    }
    if (!command.options.includes(flag)) command.addOption(heading ? flag.helpGroup(heading) : flag.hideHelp());
  }
}

/** The flags that were given, of those in the schemas, by name. */
export function givenFlags(command: Command, schemas: readonly z.ZodObject[]): GivenOptions {
  const given = command.options
    .filter((flag) => schemas.some((schema) => Object.hasOwn(schema.shape, flag.name())))
    .map((flag) => [flag.name(), command.getOptionValue(flag.attributeName())] as const);
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}
