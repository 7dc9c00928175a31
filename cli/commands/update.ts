import type { Command } from 'commander';
import { InputError } from '../../functions/engine/errors.ts';
import { resolveUpdate, updateFlags } from '../../functions/job/job.ts';
import { updateEmbedded } from '../../runners/embedded/runner.ts';
import { pathsRunIn } from '../../runners/folder/result-folder.ts';
import { updateOnStack } from '../../runners/on-stack.ts';
import { withProgress } from '../../runners/progress.ts';
import { announce } from '../closing.ts';
import { addFlags, givenFlags } from '../flags.ts';
import { addOutputFlags, type OutputFlags } from './run.ts';

const BATCH_HELP = `
A batch has one change a line, applied in order:
  + u v [weight]    insert an edge, or set its weight
  - u v             delete an edge

Example:
  graphstep run sssp roads.txt --source depot --out roads
  graphstep update roads closures.txt`;

export function addUpdate(program: Command): void {
  const command = program
    .command('update')
    .description('apply a batch of edge changes to an sssp run')
    .argument('<DIR>', 'the result folder of the run')
    .argument('<batch>', 'a file, an s3:// address, or - for standard input')
    .option('--stack <NAME>', 'the deployed stack (default: where the run was made)');
  addFlags(addOutputFlags(command), updateFlags, 'Options:');
  command.addHelpText('after', BATCH_HELP).action(async (folder: string, batch: string, flags: OutputFlags) => {
    const options = givenFlags(command, [updateFlags]);
    resolveUpdate(options);
    const { run, stack } = pathsRunIn(folder);
    if (flags.stack && !stack) {
      throw new InputError(`The run in ${folder} was made on this machine, not on a stack. Leave out --stack.`);
    }
    const summary = stack
      ? await updateOnStack(flags.stack ?? stack, run, options, batch, folder, flags)
      : await withProgress((onStatus) => updateEmbedded(run, options, batch, { ...flags, folder, onStatus }));
    announce(summary, folder, flags);
  });
}
