import fs from 'node:fs';
import path from 'node:path';
import { App } from 'aws-cdk-lib';
import { expect, test } from 'vitest';
import { createStack } from '../../infra/stack.ts';
import { workspace } from '../support/command.ts';

/** `e_machine` in an ELF header. */
test.each([
  ['arm64', 183],
  ['x86_64', 62],
])('the SQL function for %s carries that library, and no other function carries DuckDB', (architecture, machine) => {
  const outdir = workspace().cwd;
  const app = new App({ outdir, context: { architecture } });
  createStack(app);
  app.synth();
  const assets = fs.readdirSync(outdir).filter((name) => name.startsWith('asset.'));
  const read = (asset: string, file: string) => fs.readFileSync(path.join(outdir, asset, file));
  const withDuckDb = assets.filter((asset) => read(asset, 'index.mjs').includes('duckdb.node'));
  expect([assets.length, withDuckDb.length]).toEqual([4, 1]);
  const [sql] = withDuckDb;
  for (const file of ['duckdb.node', 'libduckdb.so']) expect(read(sql, file).readUInt16LE(18)).toBe(machine);
  const sizes = fs.readdirSync(path.join(outdir, sql)).map((file) => read(sql, file).length);
  expect(sizes.reduce((a, b) => a + b)).toBeLessThan(250e6);
});
