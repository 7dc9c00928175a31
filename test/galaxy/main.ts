/** Installs Galaxy, then starts it in a network of its own that has only loopback, runs the checks, and stops it. */
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { runCommand, runScript } from '../../localstack/command.ts';
import { SetupError } from '../../localstack/instance.ts';
import { communitiesAreCoarsened, ranksAreNamed, textStaysText, toolTestsPass } from './checks.ts';
import { install } from './install.ts';
import { withGalaxy } from './server.ts';

const INSIDE = '--inside';

async function installAndEnter() {
  const unshare = ['--net', '--map-root-user'];
  if (spawnSync('unshare', [...unshare, 'ip', 'link']).status !== 0) {
    throw new SetupError('These tests need Linux, with unshare and ip, and the right to make a network namespace.');
  }
  await install('server');
  const again = [process.execPath, ...process.execArgv, process.argv[1], INSIDE];
  process.exitCode = spawnSync('unshare', [...unshare, ...again], { stdio: 'inherit' }).status ?? 1;
}

async function check() {
  await runCommand('ip', ['link', 'set', 'lo', 'up']);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-galaxy-'));
  console.error(`Starting Galaxy. If a check fails, its log stays in ${folder}.`);
  await withGalaxy(folder, async (galaxy) => {
    const checks = [toolTestsPass, communitiesAreCoarsened, ranksAreNamed, textStaysText];
    for (const each of checks) {
      await each(galaxy);
      console.error(`passed: ${each.name}`);
    }
  });
  fs.rmSync(folder, { recursive: true, force: true });
}

await runScript(process.argv.includes(INSIDE) ? check : installAndEnter);
