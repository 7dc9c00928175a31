/** The Python that has the benchmark's libraries, which are installed on first use. */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { benchFolder, workFolder } from './measure.ts';

/** The command that runs one of this folder's scripts. */
export function pythonScript(name: string): [python: string, script: string] {
  const venv = path.join(workFolder, 'venv');
  const [python, installed] = [path.join(venv, 'bin/python'), path.join(venv, 'installed')];
  const requirements = path.join(benchFolder, 'requirements.txt');
  if (!fs.existsSync(installed) || !fs.readFileSync(installed).equals(fs.readFileSync(requirements))) {
    execFileSync('python3', ['-m', 'venv', venv], { stdio: 'inherit' });
    execFileSync(python, ['-m', 'pip', 'install', '-q', '-r', requirements], { stdio: 'inherit' });
    fs.copyFileSync(requirements, installed);
  }
  return [python, path.join(benchFolder, name)];
}
