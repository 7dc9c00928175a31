import type { Command } from 'commander';
import type { Status } from '../../functions/engine/status.ts';
import { baseRunOf } from '../../functions/updates/job.ts';
import { type QueueState, readQueue } from '../../functions/updates/queue.ts';
import { openFolder } from '../../runners/embedded/runner.ts';
import { embeddedStatus } from '../../runners/embedded/standing.ts';
import { describeStatus } from '../../runners/progress.ts';
import { showWarnings } from '../../runners/warnings.ts';
import { commandOnRun, type Located, locate } from './locate.ts';

/** With `updates` once the run has been sent a batch. */
type Standing = Status & { readonly updates?: QueueState };

async function statusOf({ run, stack, folder }: Located): Promise<Standing> {
  const status = await (stack ? stack.status(run) : embeddedStatus(folder, run));
  const updates = await readQueue(stack ? stack.store : openFolder(folder).store, baseRunOf(run));
  return updates.applied > 0 || updates.batches.length > 0 ? { ...status, updates } : status;
}

function describeQueue({ applied, nextNumber, batches }: QueueState): string[] {
  const hasGap = batches.some(({ number, state }) => state === 'waiting' && number > nextNumber);
  return [
    applied > 0 ? `batches applied: ${applied}` : 'no batch is applied yet',
    ...batches.map((batch) => `batch ${batch.number}: ${describeStatus(batch)}`),
    ...(hasGap ? [`batch ${nextNumber} is missing, and later ones wait for it`] : []),
  ];
}

export function addStatus(program: Command): void {
  commandOnRun(program, 'status')
    .description('say how a run stands')
    .option('--json', 'print the status as JSON')
    .action(async (name: string, flags: { stack?: string; json?: boolean }) => {
      const status = await statusOf(await locate(name, flags.stack));
      const lines = [
        `${status.run}: ${describeStatus(status)}`,
        ...(status.updates ? describeQueue(status.updates) : []),
      ];
      if (!flags.json) showWarnings(status.warnings);
      process.stdout.write(`${flags.json ? JSON.stringify(status, null, 2) : lines.join('\n')}\n`);
    });
}
