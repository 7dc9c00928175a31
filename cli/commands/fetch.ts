import path from 'node:path';
import type { Command } from 'commander';
import { baseRunOf } from '../../functions/updates/job.ts';
import { connect, followAndFetch } from '../../runners/on-stack.ts';
import { announce } from '../closing.ts';
import { DEFAULT_STACK } from '../flags.ts';
import { addOutputFlags, type OutputFlags } from './run.ts';

export function addFetch(program: Command): void {
  const command = program
    .command('fetch')
    .description("download a run's results from a stack, waiting for it if need be")
    .argument('<run>', 'a run id, or the key of an upload')
    .option('--out <DIR>', 'the result folder, or an s3:// prefix (default: graphstep-results/<run>)')
    .option('--stack <NAME>', 'the deployed stack', DEFAULT_STACK);
  addOutputFlags(command).action(async (name: string, flags: OutputFlags) => {
    const stack = await connect(flags.stack ?? DEFAULT_STACK);
    const run = await stack.findRun(name);
    const folder = flags.out ?? path.join('graphstep-results', baseRunOf(run));
    announce(await followAndFetch(stack, run, folder, flags), folder, flags);
  });
}
