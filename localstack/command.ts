import { type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { SetupError } from './instance.ts';

/** Runs a program quietly. If it fails, the error holds the end of what it printed. */
export async function runCommand(program: string, args: string[], options: SpawnOptions = {}): Promise<void> {
  const child = spawn(program, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on('data', (chunk: Buffer) => {
      output = (output + chunk).slice(-4000);
    });
  }
  const [code] = await once(child, 'close');
  if (code !== 0) throw new SetupError(`${[program, ...args].join(' ')} failed:\n${output.trimEnd()}`);
}

/** Runs a script's body, and reports a SetupError without a stack trace. */
export async function runScript(body: () => Promise<void>): Promise<void> {
  try {
    await body();
  } catch (error) {
    console.error(error instanceof SetupError ? error.message : error);
    process.exitCode = 1;
  }
}
