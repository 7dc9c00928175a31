/** The command and its worker, each as one script. See runners/embedded/precompiled.ts. */
import fs from 'node:fs';
import { type BuildOptions, build } from 'esbuild';

const ENTRIES = { command: 'cli/start.ts', worker: 'runners/embedded/worker.ts' } as const;
/** A script cannot load these, since they are ES modules alone. */
const ALSO_BUNDLED: readonly string[] = ['hyparquet', 'hyparquet-compressors', 'zstddec'];

/** esbuild leaves other characters as they are in regular expressions and tagged templates. */
const inAscii = (code: string): string =>
  code.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

export async function buildBundles(
  shared: BuildOptions & { absWorkingDir: string; external: string[] },
): Promise<void> {
  await build({
    ...shared,
    entryPoints: ENTRIES,
    outdir: 'dist/cli',
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    banner: { js: '(function (module, require, bundleUrl) {' },
    footer: { js: '})' },
    external: shared.external.filter((name) => !ALSO_BUNDLED.includes(name)),
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
  });
  for (const name of Object.keys(ENTRIES)) {
    const bundle = `${shared.absWorkingDir}/dist/cli/${name}.cjs`;
    fs.writeFileSync(bundle, inAscii(fs.readFileSync(bundle, 'utf8')));
  }
}
