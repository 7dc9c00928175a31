import type { Command } from 'commander';
import type { Status } from '../../functions/engine/status.ts';
import { isLive } from '../../functions/updates/queue.ts';
import { cancelEmbedded, embeddedStatus } from '../../runners/embedded/standing.ts';
import { describeStatus } from '../../runners/progress.ts';
import { commandOnRun, locate } from './locate.ts';

export function addCancel(program: Command): void {
  commandOnRun(program, 'cancel')
    .description('stop a run or an update, so that it can be resumed')
    .option('--json', 'print the status as JSON')
    .action(async (name: string, flags: { stack?: string; json?: boolean }) => {
      const { run, stack, folder } = await locate(name, flags.stack);
      const read = (): Promise<Status> => (stack ? stack.status(run) : embeddedStatus(folder, run));
      const wasLive = isLive(await read());
      if (stack) await stack.cancel(run);
      else if (wasLive) await cancelEmbedded(folder, run);
      const status = await read();
      const outcome =
        wasLive && status.state !== 'done'
          ? `cancelled. To go on: graphstep resume ${folder ?? `${run} --stack ${stack?.name}`}`
          : `nothing to cancel: ${describeStatus(status)}`;
      process.stdout.write(`${flags.json ? JSON.stringify(status, null, 2) : `${run}: ${outcome}`}\n`);
    });
}
