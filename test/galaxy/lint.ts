/** Lints the tools, as written with and without a stack. It starts no server. */
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { runCommand, runScript } from '../../localstack/command.ts';
import { graphstep, install, programIn, root } from './install.ts';

await runScript(async () => {
  await install('linter');
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-galaxy-'));
  try {
    await runCommand(process.execPath, [graphstep, 'galaxy', 'embedded'], { cwd });
    await runCommand(process.execPath, [graphstep, 'galaxy', 'on-stack', '--stack', 'graphstep'], { cwd });
    const files = fs.readdirSync(cwd, { recursive: true, encoding: 'utf8' }).filter((file) => /tools.*xml$/.test(file));
    const args = [path.join(root, 'test/galaxy/lint.py'), ...files];
    process.exitCode = spawnSync(programIn('linter', 'python'), args, { cwd, stdio: 'inherit' }).status ?? 1;
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
});
