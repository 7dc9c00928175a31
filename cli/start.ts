/** Starts the command. It loads nothing heavy until a worker has begun to load beside it. */
import { collectSeldom } from '../functions/engine/memory.ts';
import { startSpareThreads } from '../runners/embedded/threads.ts';

/** By then the workers have loaded their saved bytecode, which fits only the flags of V8 that it was made with. */
const WORKERS_LOADED_MS = 400;

export async function runCommand(args: readonly string[]): Promise<void> {
  await (await import('./program.ts')).runProgram(args);
}

export async function start(): Promise<void> {
  const [command, ...args] = process.argv.slice(2);
  const mayUseThreads = !args.some((arg) => /^--(stack|worker-memory|cold|help)\b/.test(arg));
  if (['run', 'update'].includes(command) && mayUseThreads) startSpareThreads(args);
  setTimeout(collectSeldom, WORKERS_LOADED_MS).unref();
  await runCommand(process.argv.slice(2));
}
