/** Exports a snapshot on this machine, wherever it is stored. It reads ids and labels, and writes nothing there. */
import fs from 'node:fs';
import { type FetchOptions, fetchResults } from '../../functions/delivery/download.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { createHost } from '../../functions/engine/host.ts';
import { resultsPrefix } from '../../functions/engine/keys.ts';
import type { Store } from '../../functions/engine/store.ts';
import { createRun, runTask } from '../../functions/job/index.ts';
import type { Summary } from '../../functions/results/summary.ts';
import type { Version } from '../../functions/updates/job.ts';
import { padNumber, readSnapshot } from '../../functions/updates/snapshot.ts';
import { storeRoot } from '../folder/result-folder.ts';
import { openInput } from '../inputs.ts';
import { driveRun, type FanOut, localPlatform } from './runner.ts';

/** `local`, but for reads under the prefix, which go to `source`. */
function overlay(local: Store, source: Store, prefix: string): Store {
  const storeOf = (key: string): Store => (key.startsWith(prefix) ? source : local);
  return {
    get: (key, options) => storeOf(key).get(key, options),
    list: (key) => storeOf(key).list(key),
    stat: (key) => storeOf(key).stat(key),
    url: (key) => storeOf(key).url(key),
    put: (key, chunks, options) => local.put(key, chunks, options),
    delete: (keys) => local.delete(keys),
  };
}

/** The caller holds the folder's lock. */
export async function writeSnapshotTables(
  source: Store,
  snapshot: Version,
  folder: string,
  options: FetchOptions,
): Promise<Summary> {
  const root = fs.mkdtempSync(`${storeRoot(folder)}/snapshot-`);
  const host = createHost({ store: overlay(new FolderStore(root), source, resultsPrefix(snapshot.run)), openInput });
  const id = `${snapshot.run}-snapshot-${padNumber(snapshot.number)}`;
  const inThisThread: FanOut = {
    async fanOut({ run, superstep, tasks }) {
      for (let task = 0; task < tasks; task++) await runTask(host, { run, superstep, task });
      return undefined;
    },
    close: () => undefined,
  };
  try {
    const inherited = (await readSnapshot(source, snapshot.run, snapshot.number)).options;
    const job = { snapshot, options: { 'table-format': inherited['table-format'] } };
    const platform = { ...localPlatform(), concurrency: 1 };
    await driveRun(host, await createRun(host, id, job, platform), inThisThread);
    return await fetchResults(host.store, id, folder, options);
  } finally {
    fs.rmSync(root, { recursive: true, force: true });
  }
}
