/** Installs LocalStack into a virtual environment, once for each set of pins. */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runCommand } from './command.ts';
import { cacheFolder, SetupError, VERSION } from './instance.ts';

const constraints = fileURLToPath(new URL('python/constraints.txt', import.meta.url));

function findPython(): string {
  const pyenv = join(process.env.PYENV_ROOT || join(homedir(), '.pyenv'), 'versions');
  const versions = existsSync(pyenv) ? readdirSync(pyenv).filter((name) => name.startsWith('3.13')) : [];
  const candidates = ['python3.13', 'python3', ...versions.map((name) => join(pyenv, name, 'bin', 'python'))];
  const found = candidates.find((program) =>
    spawnSync(program, ['--version'], { encoding: 'utf8' }).stdout?.startsWith('Python 3.13.'),
  );
  if (found) return found;
  throw new SetupError(
    `LocalStack ${VERSION} needs a running Docker engine or Python 3.13, and neither was found.\n` +
      'Start Docker, or put python3.13 on the PATH, or run `pyenv install 3.13`.',
  );
}

/** Returns the interpreter of an environment that holds LocalStack. */
export async function installLocalStack(): Promise<string> {
  const pins = createHash('sha256').update(readFileSync(constraints)).digest('hex').slice(0, 8);
  const link = join(cacheFolder, `venv-${VERSION}-${pins}`);
  const python = join(link, 'bin', 'python');
  if (existsSync(python)) return python;

  const base = findPython();
  console.error(`Installing LocalStack ${VERSION} into ${link}. This takes about a minute, once.`);
  mkdirSync(cacheFolder, { recursive: true });
  // The link appears last, so an interrupted or concurrent installation is never taken for a whole one.
  const venv = mkdtempSync(`${link}-`);
  try {
    await runCommand(base, ['-m', 'venv', venv]);
    const pip = join(venv, 'bin', 'pip');
    await runCommand(pip, ['install', '--no-compile', '-c', constraints, `localstack-core[runtime]==${VERSION}`]);
    if (!existsSync(python)) {
      rmSync(link, { force: true });
      symlinkSync(venv, link);
      return python;
    }
  } catch (error) {
    rmSync(venv, { recursive: true, force: true });
    throw error;
  }
  rmSync(venv, { recursive: true, force: true });
  return python;
}
