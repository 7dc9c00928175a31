/** Starts the command. It loads nothing heavy until a worker has begun to load beside it. */
import v8 from 'node:v8';
import { startSpareThreads } from '../runners/embedded/threads.ts';

/** By then the workers have loaded their saved bytecode, which fits only the flags of V8 that it was made with. */
const WORKERS_LOADED_MS = 400;

/** For a process that is graphstep's alone, whose threads have no cap. */
function tuneV8(): void {
  // V8 counts new arrays against a limit that follows from the size of the heap, so it would collect for every 25 MB.
  v8.setFlagsFromString('--heap-growing-percent=700');
  // Every thread compiles for itself, on cores that the work needs, and deep inlining is most of what that costs.
  v8.setFlagsFromString('--max-inlined-bytecode-size-cumulative=300');
}

export async function runCommand(args: readonly string[]): Promise<void> {
  await (await import('./program.ts')).runProgram(args);
}

export async function start(): Promise<void> {
  const [command, ...args] = process.argv.slice(2);
  const mayUseThreads = !args.some((arg) => /^--(stack|worker-memory|cold|help)\b/.test(arg));
  const mayHaveShards = command === 'update' || args.some((arg) => arg.startsWith('--shards'));
  if (['run', 'update'].includes(command) && mayUseThreads) startSpareThreads(mayHaveShards ? 2 : 1);
  setTimeout(tuneV8, WORKERS_LOADED_MS).unref();
  await runCommand(process.argv.slice(2));
}
