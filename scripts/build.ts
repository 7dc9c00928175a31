/** Builds dist/: the command, its worker and the library, the functions and the construct. With --types, declarations too. */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, build } from 'esbuild';
import { buildBundles } from './build-bundles.ts';
import { buildStack } from './build-stack.ts';
import { buildWasm } from './build-wasm.ts';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8')) as { dependencies: object };

/** Every run loads these, and one bundled file loads several times faster than their many. */
const BUNDLED: readonly string[] = ['commander', 'zod'];

const shared = {
  absWorkingDir: root,
  bundle: true,
  // Bundling makes variables of constants, which hot loops would then load each time. This puts numbers back in place.
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  platform: 'node',
  target: 'node20',
  external: Object.keys(manifest.dependencies).filter((name) => !BUNDLED.includes(name)),
} satisfies BuildOptions;

async function buildCommand(): Promise<void> {
  for (const folder of ['dist/cli', 'dist/lib']) fs.rmSync(path.join(root, folder), { recursive: true, force: true });
  const entries = { 'cli/main': 'cli/main.ts', 'cli/worker': 'runners/embedded/worker-main.ts' };
  const library = build({
    ...shared,
    entryPoints: { 'lib/index': 'lib/index.ts', 'lib/program': 'functions/program/public.ts' },
    chunkNames: 'lib/[name]-[hash]',
    outdir: 'dist',
    splitting: true,
    format: 'esm',
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
    },
  });
  await Promise.all([
    library,
    build({ ...shared, entryPoints: entries, outdir: 'dist', format: 'esm' }),
    buildBundles(shared),
  ]);
  // In a process of its own, since the job that it runs prints its results.
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/save-bytecode.ts'], { cwd: root, stdio: 'pipe' });
}

function buildTypes(): void {
  const tsc = path.join(path.dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
  execFileSync(process.execPath, [tsc, '--project', 'tsconfig.types.json'], { cwd: root, stdio: 'inherit' });
}

await buildWasm();
await Promise.all([buildCommand(), buildStack()]);
if (process.argv.includes('--types')) buildTypes();
