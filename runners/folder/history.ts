/**
 * When another run takes over a folder, the sssp run that it held is set aside with its snapshots, as a result folder
 * of its own under `.graphstep/history/`. One is kept, and a run that had no batches never displaces one that had.
 */
import fs from 'node:fs';
import path from 'node:path';
import { summaryIn } from '../../functions/delivery/download.ts';
import { OWN_FOLDER } from '../../functions/delivery/place.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { resultsPrefix } from '../../functions/engine/keys.ts';
import { countOf } from '../../functions/program/numbers.ts';
import { latestNumber } from '../../functions/updates/snapshot.ts';
import { forgetOtherRuns, type RunMarker, readMarker, removeIfEmpty, storeRoot, writeMarker } from './result-folder.ts';

export interface Takeover {
  /** What becomes of the earlier run's snapshots, for the new run's summary. */
  readonly warnings: readonly string[];
  /** Called once the new results are in the folder. It can be repeated from wherever it was cut short. */
  complete(): void;
}

const snapshotsIn = async (folder: string, run: string): Promise<number> =>
  (await latestNumber(new FolderStore(storeRoot(folder)), run)) + 1;

function setAside(folder: string, run: string, home: string, displaced: readonly string[]): void {
  for (const name of ['results', 'latest'] as const) writeMarker(home, name, { run });
  const [from, to] = [folder, home].map((each) => path.resolve(storeRoot(each), resultsPrefix(run)));
  fs.mkdirSync(path.dirname(to), { recursive: true });
  // What is there already came from this same run, before a copy of it was put back.
  fs.rmSync(to, { recursive: true, force: true });
  fs.renameSync(from, to);
  for (const other of displaced) {
    fs.rmSync(storeRoot(other), { recursive: true, force: true });
    removeIfEmpty(other);
  }
}

async function fateOfSnapshots(folder: string, { run, stack }: RunMarker): Promise<{ told?: string; act?(): void }> {
  if (stack) {
    if (!summaryIn(folder)?.analyses.sssp) return {};
    const command = `graphstep snapshot ${run} --stack ${stack}`;
    return { told: `The folder's earlier sssp run stays on its stack, with its snapshots. To list them: ${command}` };
  }
  const count = await snapshotsIn(folder, run);
  if (count === 0) return {};
  const history = path.join(folder, OWN_FOLDER, 'history');
  const others: string[] = [];
  for (const other of fs.existsSync(history) ? fs.readdirSync(history) : []) {
    const place = path.join(history, other);
    const held = other === run ? 0 : await snapshotsIn(place, other);
    if (held > 1 && count === 1) {
      return {
        told: `The folder's last sssp run had no batches, and was dropped. An older one that had is in ${place}`,
      };
    }
    if (held > 0) others.push(place);
  }
  const home = path.join(history, run);
  const told =
    `The folder's earlier sssp run, with ${countOf(count, 'snapshot')}, is now in ${home}` +
    `${others.length > 0 ? ', in place of the one kept before' : ''}. To list them: graphstep snapshot ${home}`;
  return { told, act: () => setAside(folder, run, home, others) };
}

/** Plans to make `next` the run whose results the folder holds. */
export async function planTakeover(folder: string, next: RunMarker): Promise<Takeover> {
  const held = readMarker(folder, 'results');
  const { told, act } = held && held.run !== next.run ? await fateOfSnapshots(folder, held) : {};
  return {
    warnings: told ? [told] : [],
    complete(): void {
      act?.();
      writeMarker(folder, 'results', next);
      forgetOtherRuns(folder);
    },
  };
}
