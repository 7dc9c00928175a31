import path from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { Holdings } from '../../functions/delivery/ownership.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { collect, readAhead } from '../../functions/engine/read-ahead.ts';
import type { Store } from '../../functions/engine/store.ts';
import { countOf, countOfVertices } from '../../functions/program/numbers.ts';
import { baseRunOf } from '../../functions/updates/job.ts';
import { latestNumber, padNumber, readSnapshot } from '../../functions/updates/snapshot.ts';
import { isInS3, placeInS3, withDestination } from '../../runners/destination.ts';
import { openFolder } from '../../runners/embedded/runner.ts';
import { writeSnapshotTables } from '../../runners/embedded/snapshot.ts';
import { withLock } from '../../runners/folder/folder-lock.ts';
import { snapshotFootprint } from '../../runners/folder/footprint.ts';
import { readMarker } from '../../runners/folder/result-folder.ts';
import { checkOutsideStack, connect } from '../../runners/on-stack.ts';
import { announce } from '../closing.ts';
import { DEFAULT_STACK } from '../flags.ts';
import { addOutputFlags, type OutputFlags } from './run.ts';

function parseNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('Give a batch number, or 0 for the first state.');
  return Number(text);
}

async function locate(name: string, flags: OutputFlags): Promise<{ store: Store; run: string; folder: string }> {
  const marker = readMarker(name, 'results');
  if (marker && !marker.stack) return { store: openFolder(name).store, run: marker.run, folder: name };
  const stack = await connect(flags.stack ?? marker?.stack ?? DEFAULT_STACK);
  if (flags.out) checkOutsideStack(stack, flags.out);
  const run = marker?.run ?? baseRunOf(await stack.findRun(name));
  return { store: stack.store, run, folder: marker ? name : path.join('graphstep-results', run) };
}

async function listSnapshots(store: Store, run: string, asJson = false): Promise<string> {
  const numbers = [...Array((await latestNumber(store, run)) + 1).keys()];
  if (numbers.length === 0) throw new InputError(`Run ${run} has no snapshots. Only a finished sssp run has.`);
  const rows = await collect(
    readAhead(
      numbers,
      async (number) => {
        const { graph, exact } = await readSnapshot(store, run, number);
        return { number, vertices: graph.vertices, edges: graph.edges, exact };
      },
      32,
    ),
  );
  if (asJson) return JSON.stringify(rows, null, 2);
  const line = ({ number, vertices, edges, exact }: (typeof rows)[number]): string =>
    `${padNumber(number)}  ${countOfVertices(vertices)}, ${countOf(edges, 'edge')}${exact ? '' : ', not exact'}`;
  return rows.map(line).join('\n');
}

/** An earlier snapshot's files may be replaced, but not a run's. */
async function holdsRun(out: string): Promise<boolean> {
  if (!isInS3(out)) return readMarker(out, 'results') !== undefined;
  const { summary } = await Holdings.of(await placeInS3(out));
  return summary !== undefined && summary.analyses.sssp?.method !== 'snapshot';
}

export function addSnapshot(program: Command): void {
  const command = program
    .command('snapshot')
    .description("list an sssp run's snapshots, or write the paths as they were in one")
    .argument('<run>', 'a result folder, a run id, or the key of an upload')
    .argument('[number]', 'the state after this batch; 0 is the one before the first', parseNumber)
    .option('--out <DIR>', 'a folder, or an s3:// prefix (default: snapshot-<number> in the result folder)')
    .option('--stack <NAME>', `the deployed stack (default: ${DEFAULT_STACK})`);
  addOutputFlags(command).action(async (name: string, number: number | undefined, flags: OutputFlags) => {
    const { store, run, folder } = await locate(name, flags);
    if (number === undefined) {
      process.stdout.write(`${await listSnapshots(store, run, flags.json)}\n`);
      return;
    }
    const snapshot = await readSnapshot(store, run, number);
    const out = flags.out ?? path.join(folder, `snapshot-${padNumber(number)}`);
    if (await holdsRun(out)) throw new InputError(`${out} holds a run's results. Choose another --out.`);
    const summary = await withDestination(
      out,
      async () => snapshotFootprint(snapshot),
      (target) => withLock(target, () => writeSnapshotTables(store, { run, number }, target, flags)),
    );
    announce(summary, out, flags);
  });
}
