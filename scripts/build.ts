/** Builds dist/: the command, its worker and the library, the functions and the construct. With --types, declarations too. */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildStack } from './build-stack.ts';
import { buildWasm } from './build-wasm.ts';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8')) as { dependencies: object };

/** Every run loads these, and one bundled file loads several times faster than their many. */
const BUNDLED: readonly string[] = ['commander', 'zod'];

function buildCommand(): Promise<unknown> {
  for (const folder of ['dist/cli', 'dist/lib']) fs.rmSync(path.join(root, folder), { recursive: true, force: true });
  return build({
    absWorkingDir: root,
    entryPoints: {
      'cli/main': 'cli/main.ts',
      'cli/worker': 'runners/embedded/worker.ts',
      'lib/index': 'lib/index.ts',
      'lib/program': 'functions/program/public.ts',
    },
    // The code that starts workers is in a chunk that the command and the library share, and looks for one beside it.
    chunkNames: 'cli/[name]-[hash]',
    outdir: 'dist',
    bundle: true,
    splitting: true,
    // Bundling makes variables of constants, which hot loops would then load each time. This puts numbers back in place.
    minifySyntax: true,
    // Every worker parses the bundle as it starts.
    minifyWhitespace: true,
    lineLimit: 200,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    external: Object.keys(manifest.dependencies).filter((name) => !BUNDLED.includes(name)),
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
    },
  });
}

function buildTypes(): void {
  const tsc = path.join(path.dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
  execFileSync(process.execPath, [tsc, '--project', 'tsconfig.types.json'], { cwd: root, stdio: 'inherit' });
}

await buildWasm();
await Promise.all([buildCommand(), buildStack()]);
if (process.argv.includes('--types')) buildTypes();
