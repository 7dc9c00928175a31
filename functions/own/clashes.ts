/** The names that a user's analysis may not take. */
import { analyses } from '../algorithms/registry.ts';
import { findStep } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { readOptions } from '../ingest/read/index.ts';
import { keepOptions, runOptions } from '../job/job.ts';
import { RESERVED_NAMES } from '../workflow/check.ts';
import { stepTypes } from '../workflow/steps/index.ts';
import type { Declared } from './declarations.ts';

/** Folders of the inbox that name no analysis. */
const INBOX_FOLDERS = ['data', 'updates'];
/** Flags of the command that have no schema, and keys of a workflow's step. */
const OTHER_FLAGS =
  'out stack json spreadsheet-safe table help version type name description graph weighted keep export';

export const stepName = ({ analysis }: Declared, rounds: { readonly name: string }): string =>
  `${analysis.name}.${rounds.name}`;

function isStep(name: string): boolean {
  try {
    return findStep(name) !== undefined;
  } catch {
    return false;
  }
}

function holderOf(name: string, others: readonly Declared[]): string | undefined {
  if (analyses.some((each) => each.name === name)) return 'a built-in analysis';
  if (analyses.some((each) => name.startsWith(`${each.name}-`))) return "a built-in analysis's tables";
  if (stepTypes.some((each) => each.name === name)) return 'a type of workflow step';
  if ([...RESERVED_NAMES, ...INBOX_FOLDERS].includes(name)) return 'graphstep itself';
  return others.find(({ analysis }) => analysis.name === name)?.script.file;
}

/** `others` are the users' analyses that it will run beside. */
export function checkNames(declared: Declared, others: readonly Declared[]): void {
  const { script, analysis, rounds } = declared;
  const refuse = (fault: string): InputError => new InputError(`${script.file}: ${fault}. Choose another name.`);
  const holder = holderOf(analysis.name, others);
  if (holder) throw refuse(`the name "${analysis.name}" is taken by ${holder}`);
  const common = [runOptions, readOptions, keepOptions].flatMap(({ shape }) => Object.keys(shape));
  const flag = Object.keys(analysis.options ?? {}).find(
    (name) => [...common, ...OTHER_FLAGS.split(' ')].includes(name) || name.startsWith('no-'),
  );
  if (flag) throw refuse(`the option --${flag} is graphstep's own`);
  const step = rounds
    .map((each) => stepName(declared, each))
    .find((name, i, all) => all.indexOf(name) < i || isStep(name));
  if (step) throw refuse(`two steps are named "${step}"`);
}
