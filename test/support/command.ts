/** Runs the built command, as a user would, in a folder that is removed after the test. */
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { parseCsv } from './run-job.ts';

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url));
export const bin = path.join(projectRoot, 'bin/graphstep.js');

export function workspace(files: Record<string, string | Uint8Array> = {}) {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-test-'));
  onTestFinished(() => fs.rmSync(cwd, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) fs.writeFileSync(path.join(cwd, name), content);
  const read = (name: string) => fs.readFileSync(path.join(cwd, name), 'utf8');
  return {
    cwd,
    read,
    /** A table's rows, sorted, without the header. */
    rows: (name: string) => parseCsv(read(name)).slice(1).sort(),
    graphstep: (args: string | string[], input?: string) =>
      spawnSync(process.execPath, [bin, ...(typeof args === 'string' ? args.split(' ') : args)], {
        cwd,
        input,
        encoding: 'utf8',
      }),
  };
}
