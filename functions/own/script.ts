/** A user's compiled file: how it is stored and evaluated, and how its errors are traced to their lines. */
import fs from 'node:fs';
import { createRequire, SourceMap } from 'node:module';
import path from 'node:path';
import { compileFunction } from 'node:vm';
import { fromFailure, InputError, TaskTooLarge, toFailure } from '../engine/errors.ts';
import * as entry from '../program/public.ts';

/** A script gets it from the graphstep that runs it, so the user's project need not have the package. */
export const PUBLIC_ENTRY = 'graphstep/program';

export interface Script {
  /** As the user named it. */
  readonly file: string;
  /** CommonJS. */
  readonly code: string;
  readonly map: string;
  /** Of the code. */
  readonly digest: string;
}

export function saveScripts(folder: string, scripts: readonly Script[]): void {
  fs.mkdirSync(folder, { recursive: true });
  for (const script of scripts) fs.writeFileSync(path.join(folder, `${script.digest}.json`), JSON.stringify(script));
}

export function readScripts(folder: string): Script[] {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder).sort() : [];
  return names.map((name) => JSON.parse(fs.readFileSync(path.join(folder, name), 'utf8')) as Script);
}

const frameName = ({ digest }: Script): string => `analysis-${digest}`;

/** The innermost place in the user's files that the error passed through. */
function placeOf(script: Script, error: unknown): string {
  const frame = new RegExp(`${frameName(script)}:(\\d+):(\\d+)`).exec((error as Error | undefined)?.stack ?? '');
  const found = frame && new SourceMap(JSON.parse(script.map)).findEntry(+frame[1] - 1, +frame[2] - 1);
  if (!found || !('originalSource' in found)) return script.file;
  return `${path.join(path.dirname(script.file), found.originalSource)}:${found.originalLine + 1}`;
}

/** The same code would throw again, so it is not retried. A want of memory is left for the engine to mend. */
export function blame(script: Script, error: unknown, when: string): unknown {
  const { name, message } = toFailure(error);
  if (name === 'RangeError' && fromFailure({ name, message }) instanceof TaskTooLarge) return error;
  const cause = error instanceof InputError || name === 'Error' ? message : `${name}: ${message}`;
  return new InputError(`${placeOf(script, error)}, ${when}: ${cause}`, { cause: error });
}

export interface Evaluated {
  readonly exported: unknown;
  /** What `defineRounds` was given while the file loaded. */
  readonly defined: readonly unknown[];
}

export function evaluate(script: Script): Evaluated {
  const defined: unknown[] = [];
  const defineRounds = (rounds: unknown): unknown => {
    defined.push(rounds);
    return rounds;
  };
  const load = (name: string): unknown =>
    name === PUBLIC_ENTRY ? { ...entry, defineRounds } : createRequire(import.meta.url)(name);
  const module: { exports?: { default?: unknown } } = { exports: {} };
  try {
    const body = compileFunction(`'use strict';\n${script.code}`, ['module', 'exports', 'require'], {
      filename: frameName(script),
      lineOffset: -1,
    });
    body(module, module.exports, load);
  } catch (error) {
    throw blame(script, error, 'as it loaded');
  }
  return { exported: module.exports?.default, defined: [...defined] };
}
