/** Builds what a deployment needs, so that the installed package synthesises with no bundler. */
import { fileURLToPath } from 'node:url';
import { type BuildOptions, build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const common: BuildOptions = { absWorkingDir: root, bundle: true, platform: 'node', format: 'esm', target: 'node20' };

/** One folder for each of functions/handlers/, with the SDK inside: the runtime's own copy changes without notice. */
function buildFunctions(): Promise<unknown> {
  return build({
    ...common,
    entryPoints: ['functions/handlers/*.ts'],
    entryNames: '[name]/index',
    outdir: 'dist/functions',
    external: ['@duckdb/node-api'],
    // As for the command: it inlines the constants of hot loops.
    minifySyntax: true,
    outExtension: { '.js': '.mjs' },
    // The SDK's ES modules shake down to the few commands that we use.
    mainFields: ['module', 'main'],
    // Any CommonJS in the bundle loads Node's own modules with require.
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
    },
  });
}

function buildConstruct(): Promise<unknown> {
  return build({ ...common, entryPoints: ['infra/index.ts'], outfile: 'dist/infra/index.js', packages: 'external' });
}

export async function buildStack(): Promise<void> {
  await Promise.all([buildFunctions(), buildConstruct()]);
}
