import path from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../functions/engine/errors.ts';
import { limitOptions } from '../../functions/job/index.ts';
import { parseOptions } from '../../functions/job/job.ts';
import { baseRunOf } from '../../functions/updates/job.ts';
import { uploadOrKeep } from '../../runners/destination.ts';
import { resumeEmbedded } from '../../runners/embedded/runner.ts';
import { readMarker } from '../../runners/folder/result-folder.ts';
import { followAndFetch } from '../../runners/on-stack.ts';
import { withProgress } from '../../runners/progress.ts';
import { announce } from '../closing.ts';
import { addFlags, givenFlags } from '../flags.ts';
import { commandOnRun, locate } from './locate.ts';
import { addOutputFlags, type OutputFlags } from './run.ts';

const HELP = `
Limits count from the start of the run, so give a higher one than it stopped at.

Examples:
  graphstep resume graphstep-results/friends-kcore
  graphstep resume kcore/friends.txt --stack graphstep --max-cost 20`;

export function addResume(program: Command): void {
  const command = commandOnRun(program, 'resume')
    .description('continue an unfinished run or update from its last superstep')
    .option(
      '--out <DIR>',
      'the result folder or s3:// prefix, for a run on a stack (default: graphstep-results/<run>)',
    );
  addFlags(addOutputFlags(command), limitOptions, 'Options:');
  command.addHelpText('after', HELP).action(async (name: string, flags: OutputFlags) => {
    const limits = givenFlags(command, [limitOptions]);
    parseOptions(limitOptions, limits);
    const { run, stack, folder: home } = await locate(name, flags.stack);
    const folder = flags.out ?? home ?? path.join('graphstep-results', baseRunOf(run));
    if (!stack && path.resolve(folder) !== path.resolve(home)) {
      throw new InputError(`The run in ${home} was made on this machine, and stays in its folder. Leave out --out.`);
    }
    if (stack) {
      announce(await followAndFetch(stack, run, folder, flags, limits), folder, { ...flags, stack: stack.name });
      return;
    }
    const destination = readMarker(folder, 'latest')?.destination;
    const summary = await withProgress((onStatus) => resumeEmbedded(limits, { ...flags, folder, onStatus }));
    if (destination) await uploadOrKeep(folder, summary, destination);
    announce(summary, destination ?? folder, { json: flags.json });
  });
}
