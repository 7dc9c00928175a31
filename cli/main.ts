/** The command's entry. It loads nothing heavy until a worker has begun to load beside it. */
import { startSpareThreads } from '../runners/embedded/threads.ts';

const [command, ...args] = process.argv.slice(2);
const mayUseThreads = !args.some((arg) => /^--(stack|worker-memory|help)\b/.test(arg));
if (['run', 'update'].includes(command) && mayUseThreads) startSpareThreads(args);

await import('./program.ts');
