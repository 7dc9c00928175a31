/** From what a user names, on the command line or in code, to a checked request whose files are known to be there. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { analyses } from '../functions/algorithms/registry.ts';
import { parseS3Url } from '../functions/aws/upload-key.ts';
import { InputError } from '../functions/engine/errors.ts';
import { type Draft, parseWorkflowFile, prepareRequest, type Request } from '../functions/job/request.ts';
import type { Workflow } from '../functions/workflow/format.ts';
import { isStream } from './inputs.ts';

/** Its side tables are paths or `s3://` addresses. */
export type LocalRequest = Request<string>;

/** No analysis has a dot or a slash in its name. */
export const isWorkflowFile = (text: string): boolean => /\.json$|[/\\]/i.test(text);

/** A user's own analysis, given by its file. */
export const isAnalysisFile = (text: string): boolean => /\.[cm]?[jt]s$/i.test(text);

const namesAnalyses = (text: string): boolean =>
  text.split(',').every((name) => isAnalysisFile(name) || analyses.some((analysis) => analysis.name === name));

/** Throws if the input stands where the analyses belong: before them, or alone. */
export function checkOrder(command: 'run' | 'plan', first: string, second: string | undefined): void {
  if (namesAnalyses(first)) return;
  const isJson = /\.json$/i.test(first);
  const isFile = fs.existsSync(first) && fs.statSync(first).isFile();
  if (second !== undefined && namesAnalyses(second) && !(isJson && fs.existsSync(second))) {
    if (!isFile && !/[./\\]|^-$/.test(first) && !fs.existsSync(first)) return;
    throw new InputError(`The analyses come before the input. Try: graphstep ${command} ${second} ${first}`);
  }
  if (isJson) return;
  if (command === 'run' && second !== undefined && /\.json$/i.test(second) && isFile && !isWorkflowFile(first)) {
    throw new InputError(`The workflow comes before the input. Try: graphstep run ${second} ${first}`);
  }
  if (second === undefined && isFile && /\.(csv|tsv|txt|gz|zip|parquet)$/i.test(first)) {
    throw new InputError(`Name an analysis before the input, as in: graphstep ${command} kcore ${first}`);
  }
}

function readWorkflow(file: string): Workflow {
  if (parseS3Url(file)) throw new InputError(`The workflow ${file} must be on this machine. Download it first.`);
  let bytes: Uint8Array;
  try {
    bytes = fs.readFileSync(file);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(
      `The workflow ${file} ${code === 'ENOENT' ? 'does not exist' : `cannot be read (${message})`}.`,
    );
  }
  return parseWorkflowFile(file, bytes);
}

/** `workflow` may be a file, which the side files that it names are then relative to. */
export async function requestFor(
  draft: Omit<Draft, 'workflow'> & { readonly workflow?: Workflow | string },
): Promise<LocalRequest> {
  const { workflow } = draft;
  const isFile = typeof workflow === 'string';
  return prepareRequest({ ...draft, workflow: isFile ? readWorkflow(workflow) : workflow }, (file, isInWorkflow) => {
    const isRelative = isFile && isInWorkflow && !parseS3Url(file) && !path.isAbsolute(file);
    const place = isRelative ? path.join(path.dirname(workflow), file) : file;
    if (isStream(place)) throw new InputError(`The side table ${file} cannot be a pipe. Save it as a file first.`);
    return place;
  });
}

/** Every job has an input, so a workflow that generates its graphs gets an empty one, which it never opens. */
export function inputFor({ takesInput }: LocalRequest, given: string | undefined): string {
  if (takesInput && given === undefined) {
    throw new InputError('Name the input: a file, a folder, a kept graph or an s3:// address.');
  }
  if (!takesInput && given !== undefined) {
    throw new InputError(`No step of the workflow takes the input, so ${given} would not be read. Leave it out.`);
  }
  return given ?? os.devNull;
}
