/** Starts the command. It loads nothing heavy until a worker has begun to load beside it. */
import { startSpareThreads } from '../runners/embedded/threads.ts';

export const load = (): Promise<typeof import('./program.ts')> => import('./program.ts');

export async function start(): Promise<void> {
  const [command, ...args] = process.argv.slice(2);
  const mayUseThreads = !args.some((arg) => /^--(stack|worker-memory|cold|help)\b/.test(arg));
  if (['run', 'update'].includes(command) && mayUseThreads) startSpareThreads(args);
  await (await load()).runProgram();
}
