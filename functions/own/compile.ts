/** Makes a user's file, with all that it imports, into one script that any worker can load. No function imports this. */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as esbuild from 'esbuild';
import { InputError } from '../engine/errors.ts';
import { PUBLIC_ENTRY, type Script } from './script.ts';

function bundle(file: string): esbuild.OutputFile[] {
  // Only when it is needed: the construct and the command mostly have nothing to compile.
  const { buildSync } = createRequire(import.meta.url)('esbuild') as typeof esbuild;
  const folder = fs.realpathSync(path.dirname(file));
  return buildSync({
    absWorkingDir: folder,
    entryPoints: [path.join(folder, path.basename(file))],
    outfile: 'script.js',
    write: false,
    bundle: true,
    external: [PUBLIC_ENTRY],
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    // With no comments, the digest does not depend on where the project is.
    minifyWhitespace: true,
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
  }).outputFiles;
}

export function compileScript(file: string): Script {
  if (!fs.existsSync(file) || !fs.statSync(file).isFile()) {
    throw new InputError(`The analysis ${file} does not exist. Give the path of a TypeScript or JavaScript file.`);
  }
  try {
    const outputs = bundle(file);
    const [code, map] = ['.js', '.map'].map((end) => outputs.find((each) => each.path.endsWith(end))?.text ?? '');
    return { file, code, map, digest: createHash('sha256').update(code).digest('hex').slice(0, 16) };
  } catch (error) {
    const [first] = (error as Partial<esbuild.BuildFailure>).errors ?? [];
    if (!first) throw error;
    const { location, text } = first;
    const at = location && `${path.join(path.dirname(file), location.file)}:${location.line}:${location.column + 1}: `;
    throw new InputError(`${file} does not compile. ${at ?? ''}${text}.`);
  }
}
