import type { Command } from 'commander';
import { InputError } from '../../functions/engine/errors.ts';
import { readStatus, type Status } from '../../functions/engine/status.ts';
import { openFolder } from '../embedded/runner.ts';
import { DEFAULT_STACK } from '../flags.ts';
import { describeStatus } from '../progress.ts';
import { readMarker } from '../result-folder.ts';
import { connect } from './on-stack.ts';

async function statusOf(name: string, stackName: string | undefined): Promise<Status> {
  const marker = readMarker(name, 'latest');
  if (marker && !marker.stack) {
    const status = await readStatus(openFolder(name).store, marker.run);
    if (!status) throw new InputError(`The run in ${name} never started. Run it again.`);
    return status;
  }
  const stack = await connect(stackName ?? marker?.stack ?? DEFAULT_STACK);
  return stack.status(marker?.run ?? (await stack.findRun(name)));
}

export function addStatus(program: Command): void {
  program
    .command('status')
    .description('say how a run stands')
    .argument('<run>', 'a result folder, a run id, or the key of an upload')
    .option('--stack <NAME>', `the deployed stack (default: ${DEFAULT_STACK})`)
    .option('--json', 'print the status as JSON')
    .action(async (name: string, flags: { stack?: string; json?: boolean }) => {
      const status = await statusOf(name, flags.stack);
      process.stdout.write(
        `${flags.json ? JSON.stringify(status, null, 2) : `${status.run}: ${describeStatus(status)}`}\n`,
      );
    });
}
