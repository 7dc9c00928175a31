import type { Command } from 'commander';
import { InputError } from '../../functions/engine/errors.ts';
import { readStatus, type Status } from '../../functions/engine/status.ts';
import type { Store } from '../../functions/engine/store.ts';
import { baseRunOf } from '../../functions/updates/job.ts';
import { type QueueState, readQueue } from '../../functions/updates/queue.ts';
import { openFolder } from '../embedded/runner.ts';
import { DEFAULT_STACK } from '../flags.ts';
import { describeStatus } from '../progress.ts';
import { readMarker } from '../result-folder.ts';
import { connect } from './on-stack.ts';

/** With `updates` once the run has been sent a batch. */
type Standing = Status & { readonly updates?: QueueState };

async function withUpdates(store: Store, status: Status): Promise<Standing> {
  const updates = await readQueue(store, baseRunOf(status.run));
  return updates.applied > 0 || updates.batches.length > 0 ? { ...status, updates } : status;
}

async function statusOf(name: string, stackName: string | undefined): Promise<Standing> {
  const marker = readMarker(name, 'latest');
  if (marker && !marker.stack) {
    const { store } = openFolder(name);
    const status = await readStatus(store, marker.run);
    if (!status) throw new InputError(`The run in ${name} never started. Run it again.`);
    return withUpdates(store, status);
  }
  const stack = await connect(stackName ?? marker?.stack ?? DEFAULT_STACK);
  return withUpdates(stack.store, await stack.status(marker?.run ?? (await stack.findRun(name))));
}

function describe(status: Status): string {
  return status.state === 'waiting' ? `waiting for ${status.waitingFor}` : describeStatus(status);
}

function describeQueue({ applied, nextNumber, batches }: QueueState): string[] {
  const hasGap = batches.some(({ number, state }) => state === 'waiting' && number > nextNumber);
  return [
    applied > 0 ? `batches applied: ${applied}` : 'no batch is applied yet',
    ...batches.map((batch) => `batch ${batch.number}: ${describe(batch)}`),
    ...(hasGap ? [`batch ${nextNumber} is missing, and later ones wait for it`] : []),
  ];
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
      const lines = [`${status.run}: ${describe(status)}`, ...(status.updates ? describeQueue(status.updates) : [])];
      process.stdout.write(`${flags.json ? JSON.stringify(status, null, 2) : lines.join('\n')}\n`);
    });
}
