/** Runs the built command with something going wrong at a chosen write. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { bin } from './command.ts';

const preload = fileURLToPath(new URL('mishap.cjs', import.meta.url));

/** See mishap.cjs for `mishap`. Resolves when the command and its workers have ended. */
export async function withMishap(cwd: string, mishap: string, args: string, input = '') {
  const env = { ...process.env, MISHAP: mishap };
  const child = spawn(process.execPath, ['--require', preload, bin, ...args.split(' ')], { cwd, env });
  onTestFinished(() => void child.kill('SIGKILL'));
  child.stdin.end(input);
  child.stdout.resume();
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  const [status, signal] = await once(child, 'close');
  return { status, signal, stderr };
}
