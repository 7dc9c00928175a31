/** Installs Galaxy, or only its linter, into a virtual environment under .cache/. A second call changes nothing. */
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { runCommand } from '../../localstack/command.ts';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const graphstep = path.join(root, 'bin/graphstep.js');

const cache = path.join(root, '.cache/galaxy');
const UV = 'uv==0.13.15';
/** The pins are those of Python 3.11, which uv finds or fetches. The linter runs on any. */
const ENVIRONMENTS = {
  server: { python: '3.11', wanted: 'galaxy' },
  linter: { python: 'python3', wanted: 'galaxy-tool-util' },
};

export const programIn = (environment: keyof typeof ENVIRONMENTS | 'uv', name: string) =>
  path.join(cache, environment, 'bin', name);

export async function install(environment: keyof typeof ENVIRONMENTS) {
  const uv = programIn('uv', 'uv');
  if (!fs.existsSync(uv)) {
    await runCommand('python3', ['-m', 'venv', path.join(cache, 'uv')]);
    await runCommand(programIn('uv', 'pip'), ['install', UV]);
  }
  const { python, wanted } = ENVIRONMENTS[environment];
  const folder = path.join(cache, environment);
  if (!fs.existsSync(programIn(environment, 'python'))) {
    console.error(`Installing ${wanted} into ${folder}, once.`);
    await runCommand(uv, ['venv', '--clear', '--python', python, folder]);
  }
  await runCommand(uv, [
    'pip',
    'install',
    '--python',
    folder,
    '-c',
    path.join(root, 'test/galaxy/constraints.txt'),
    wanted,
  ]);
}
