/** The `analyses` prop: users' files are compiled and checked at synthesis, and go beside the functions' bundles. */

import { createHash } from 'node:crypto';
import path from 'node:path';
import { Code } from 'aws-cdk-lib/aws-lambda';
import { ANALYSES_FOLDER } from '../functions/aws/deployed-analyses.ts';
import { InputError } from '../functions/engine/errors.ts';
import { compileScript } from '../functions/own/compile.ts';
import { checkScripts } from '../functions/own/index.ts';
import { type Script, saveScripts } from '../functions/own/script.ts';
import { bundleWith } from './package-files.ts';

/** A file that failed to load in a function would stop every run of the stack, so it is refused here. */
export function compileAnalyses(files: readonly string[]): Script[] {
  try {
    const scripts = files.map(compileScript);
    checkScripts(scripts);
    // The folders of the deploying machine mean nothing in a run's errors.
    return scripts.map((script) => ({ ...script, file: path.basename(script.file) }));
  } catch (error) {
    throw error instanceof InputError ? new Error(`Graphstep: analyses: ${error.message}`) : error;
  }
}

export function codeWith(bundle: string, scripts: readonly Script[]): Code {
  if (scripts.length === 0) return Code.fromAsset(bundle);
  const identity = { ANALYSES: createHash('sha256').update(JSON.stringify(scripts)).digest('hex') };
  return bundleWith(bundle, identity, (folder) => saveScripts(path.join(folder, ANALYSES_FOLDER), scripts));
}
