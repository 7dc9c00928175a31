import { Command, CommanderError } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { addCancel } from './commands/cancel.ts';
import { addDoctor } from './commands/doctor.ts';
import { addFetch } from './commands/fetch.ts';
import { addGalaxy } from './commands/galaxy.ts';
import { addGenerate } from './commands/generate.ts';
import { addPlan } from './commands/plan.ts';
import { addQuery } from './commands/query.ts';
import { addResume } from './commands/resume.ts';
import { addRun } from './commands/run.ts';
import { addSnapshot } from './commands/snapshot.ts';
import { addStatus } from './commands/status.ts';
import { addUpdate } from './commands/update.ts';
import { EXIT_FAILURE, EXIT_USAGE, reportError } from './exit.ts';

const program = new Command('graphstep')
  .description('Graph analytics from an edge list, on this machine or on a deployed stack.')
  .version(manifest.version)
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

for (const add of [
  addRun,
  addPlan,
  addQuery,
  addUpdate,
  addSnapshot,
  addStatus,
  addFetch,
  addResume,
  addCancel,
  addDoctor,
  addGenerate,
  addGalaxy,
])
  add(program);

export async function runProgram(args: readonly string[]): Promise<void> {
  // A reader such as `head` has seen enough. The command still finishes its work, and ends with that work's exit code.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') process.exitCode = stream === process.stdout ? reportError(error) : EXIT_FAILURE;
    });
  }

  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    // Commander has already printed its own.
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
    else process.exitCode = reportError(error);
  }
}
