/** A job as the command, a job file or a caller gives it, before its files have been found. */

import { InputError } from '../engine/errors.ts';
import type { Workflow } from '../workflow/format.ts';
import { type GivenOptions, type Job, resolveWhole } from './job.ts';
import { digestsFor } from './own-code.ts';

export interface Draft {
  readonly analyses?: readonly string[];
  readonly workflow?: Workflow;
  /** They override the workflow's. */
  readonly options: GivenOptions;
  /** Other files for the workflow's side tables, by table. */
  readonly tables?: Readonly<Record<string, string>>;
}

export interface Request<Place> extends Omit<Job, 'input' | 'tables'> {
  readonly tables: Readonly<Record<string, Place>>;
  /** False for a workflow that generates its graphs. */
  readonly takesInput: boolean;
}

/** JSON as editors save it: Windows editors and PowerShell add a byte-order mark, and some write UTF-16. */
export function parseJson(bytes: Uint8Array): unknown {
  return JSON.parse(new TextDecoder({ 255: 'utf-16le', 254: 'utf-16be' }[bytes[0]] ?? 'utf-8').decode(bytes));
}

export function parseWorkflowFile(name: string, bytes: Uint8Array): Workflow {
  try {
    return parseJson(bytes) as Workflow;
  } catch (error) {
    throw new InputError(`The workflow ${name} is not JSON: ${(error as Error).message}.`);
  }
}

/**
 * Checks the job whole, and finds its side files with `locate`. A file that the workflow itself names is relative to
 * the workflow's file.
 */
export async function prepareRequest<Place>(
  { analyses = [], workflow, options: given, tables: others = {} }: Draft,
  locate: (file: string, isInWorkflow: boolean) => Place,
): Promise<Request<Place>> {
  const options = { ...workflow?.options, ...given };
  const resolved = await resolveWhole({ analyses, workflow, options });
  const declared = Object.keys(workflow?.tables ?? {});
  const stray = Object.keys(others).find((name) => !declared.includes(name));
  if (stray !== undefined) {
    const known =
      declared.length > 0 ? `The workflow has: ${declared.join(', ')}.` : 'Only a workflow declares tables.';
    throw new InputError(`There is no side table "${stray}" to give a file for. ${known}`);
  }
  const tables = Object.entries(resolved.sideFiles).map(([name, file]) => [
    name,
    Object.hasOwn(others, name)
      ? locate(others[name], false)
      : locate(file, workflow !== undefined && given[name] !== file),
  ]);
  const takesInput = resolved.workflow?.inputNeeds.length !== 0;
  const own = digestsFor({ analyses, workflow });
  return { analyses, workflow, own, options, tables: Object.fromEntries(tables), takesInput };
}
