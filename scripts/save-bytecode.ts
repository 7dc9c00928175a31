/** Saves each bundle's bytecode. V8 compiles a function when it is first called, so each first does its part of a small job. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import v8 from 'node:v8';
import { createRun } from '../functions/job/index.ts';
import { type Bundled, bytecodeOf, loadBundle } from '../runners/embedded/precompiled.ts';
import { driveRun, type FanOut, localPlatform, openFolder } from '../runners/embedded/runner.ts';
import { storeRoot } from '../runners/folder/result-folder.ts';
import { locateInput } from '../runners/inputs.ts';

const INPUT = 'examples/page-links.txt';
const ANALYSES: readonly string[] = ['kcore', 'pagerank', 'triangles', 'ktruss', 'components'];

async function runTasks({ serve }: Bundled, folder: string): Promise<void> {
  const host = openFolder(folder);
  const job = { analyses: ANALYSES, options: {}, input: locateInput(INPUT, INPUT) };
  const pool: FanOut = {
    // So small a job has one task in each superstep.
    fanOut: async ({ run, superstep }) =>
      (await serve?.({ root: storeRoot(folder), run, superstep, task: 0 }))?.failure,
    close: () => undefined,
  };
  await driveRun(host, await createRun(host, 'warming', job, localPlatform()), pool);
}

const out = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-build-'));
try {
  for (const name of ['worker', 'command']) {
    const bundle = new URL(`../dist/cli/${name}.cjs`, import.meta.url);
    const { bundled, script } = loadBundle(bundle);
    const folder = path.join(out, name);
    if (bundled.runCommand) await bundled.runCommand(['run', ANALYSES.join(), INPUT, '--out', folder]);
    else await runTasks(bundled, folder);
    // Bytecode fits only the flags that it was saved with, and a forced collection has changed these.
    v8.setFlagsFromString('--no-expose-gc --concurrent-array-buffer-sweeping');
    fs.writeFileSync(bytecodeOf(bundle), script.createCachedData());
  }
} finally {
  fs.rmSync(out, { recursive: true, force: true });
}
