/** Builds what a deployment needs, so that the installed package synthesises with no bundler. */
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, build, type Plugin } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(fs.readFileSync(`${root}package.json`, 'utf8')) as { dependencies: object };
const common: BuildOptions = { absWorkingDir: root, bundle: true, platform: 'node', format: 'esm', target: 'node20' };

const withRequire = {
  js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
};

/** The construct puts DuckDB's library beside the bundle, once it knows the architecture. */
const libraryBeside: Plugin = {
  name: 'library-beside',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^@duckdb\/node-bindings$/ }, () => ({ path: './duckdb.node', external: true })),
};

/** One folder for each of functions/handlers/, with the SDK inside: the runtime's own copy changes without notice. */
function buildFunctions(handlers: readonly string[], options: BuildOptions): Promise<unknown> {
  return build({
    ...common,
    ...options,
    entryPoints: handlers.map((handler) => `functions/handlers/${handler}`),
    entryNames: '[name]/index',
    outdir: 'dist/functions',
    // As for the command: it inlines the constants of hot loops.
    minifySyntax: true,
    outExtension: { '.js': '.mjs' },
    // The SDK's ES modules shake down to the few commands that we use.
    mainFields: ['module', 'main'],
    // Any CommonJS in the bundle loads Node's own modules with require.
    banner: withRequire,
  });
}

/** Node resolves every `import` before it runs any code. Required instead, a missing CDK meets infra/peers.ts first. */
const peersRequired: Plugin = {
  name: 'peers-required',
  setup(bundler): void {
    bundler.onResolve({ filter: /^(aws-cdk-lib|constructs)(\/|$)/ }, ({ path, namespace }) =>
      namespace === 'peer' ? { path, external: true } : { path, namespace: 'peer' },
    );
    bundler.onLoad({ filter: /./, namespace: 'peer' }, ({ path }) => ({
      contents: `module.exports = require('${path}');`,
    }));
  },
};

function buildConstruct(): Promise<unknown> {
  const output = { outfile: 'dist/infra/index.js', banner: withRequire };
  return build({
    ...common,
    ...output,
    entryPoints: ['infra/index.ts'],
    // An installed package has no development dependencies, so those in use are bundled.
    external: Object.keys(manifest.dependencies),
    plugins: [peersRequired],
  });
}

export async function buildStack(): Promise<void> {
  const withoutSql = fs.readdirSync(`${root}functions/handlers`).filter((handler) => handler !== 'sql.ts');
  await Promise.all([
    buildFunctions(withoutSql, { external: ['@duckdb/node-api'] }),
    buildFunctions(['sql.ts'], { plugins: [libraryBeside] }),
    buildConstruct(),
  ]);
}
