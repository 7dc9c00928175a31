/** The SQL function's code: its bundle, and DuckDB's library for the function's architecture, not this machine's. */
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { Architecture, type Code } from 'aws-cdk-lib/aws-lambda';
import { bundleWith, packageFile } from './package-files.ts';

const LIBRARY_FILES: readonly string[] = ['duckdb.node', 'libduckdb.so', 'LICENSE'];

function copyLibrary(from: string, to: string): void {
  for (const file of LIBRARY_FILES) fs.copyFileSync(path.join(from, file), path.join(to, file));
}

function installedCopy(name: string, version: string): string | undefined {
  const require = createRequire(packageFile('package.json'));
  try {
    const manifest = require.resolve(`${name}/package.json`);
    return require(manifest).version === version ? path.dirname(manifest) : undefined;
  } catch {
    return undefined;
  }
}

/** npm checks the download and caches it. Without --force it refuses a package for another platform. */
function fetchLibrary(name: string, version: string, to: string): void {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-duckdb-'));
  try {
    const flags = '--prefix . --force --ignore-scripts --prefer-offline --no-audit --no-fund --loglevel error';
    execSync(`npm install ${flags} ${name}@${version}`, { cwd, stdio: 'pipe' });
    copyLibrary(path.join(cwd, 'node_modules', name), to);
  } catch (error) {
    const remedy = `To synthesise without a network, first run: npm install --no-save --force ${name}@${version}`;
    throw new Error(`Graphstep: the SQL function needs ${name}. ${remedy}\n${(error as Error).message}`);
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
}

export function sqlCode(architecture: Architecture): Code {
  const bundle = packageFile('dist', 'functions', 'sql');
  const name = `@duckdb/node-bindings-linux-${architecture.name === Architecture.ARM_64.name ? 'arm64' : 'x64'}`;
  // An exact version, since the bundle holds that version's client.
  const version = JSON.parse(fs.readFileSync(packageFile('package.json'), 'utf8')).dependencies['@duckdb/node-api'];
  return bundleWith(bundle, { LIBRARY: `${name}@${version}` }, (folder) => {
    const installed = installedCopy(name, version);
    if (installed) copyLibrary(installed, folder);
    else fetchLibrary(name, version, folder);
  });
}
