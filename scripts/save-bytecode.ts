/** Saves each bundle's bytecode. V8 compiles a function when it is first called, so the command first runs a small job. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { bytecodeOf, loadBundle } from '../runners/embedded/precompiled.ts';

const out = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-build-'));
try {
  for (const name of ['worker', 'command']) {
    const bundle = new URL(`../dist/cli/${name}.cjs`, import.meta.url);
    const { bundled, script } = loadBundle(bundle);
    await bundled.runCommand?.(['run', 'kcore,pagerank', 'examples/page-links.txt', '--out', out]);
    fs.writeFileSync(bytecodeOf(bundle), script.createCachedData());
  }
} finally {
  fs.rmSync(out, { recursive: true, force: true });
}
