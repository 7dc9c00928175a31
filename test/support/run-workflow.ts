/** Runs workflows in memory, as `runJob` runs analyses. */
import { createHost } from '../../functions/engine/host.ts';
import { createRun } from '../../functions/job/index.ts';
import { prepareRequest } from '../../functions/job/request.ts';
import { MemoryStore } from './memory-store.ts';
import { drive, type Harness, readResults, testPlatform } from './run-job.ts';

export type Files = Record<string, string | Uint8Array>;

/** The input is the file `edges`, unless `key` names another. Given a list of steps, every other file is a side table. */
export async function runWorkflow(given, files: Files, options = {}, { platform, cold, key = 'edges' }: Harness = {}) {
  const [store, inputs] = [new MemoryStore(), new MemoryStore()];
  for (const [name, content] of Object.entries(files)) await inputs.put(name, [Buffer.from(content)]);
  const sides = Object.keys(files).filter((name) => !name.startsWith(key));
  const workflow = Array.isArray(given)
    ? { tables: Object.fromEntries(sides.map((n) => [n, n])), steps: given }
    : given;
  const request = await prepareRequest({ workflow, options }, (file) => ({ bucket: 'inputs', key: file }));
  const newHost = () => createHost({ store, openInput: () => inputs });
  const warm = newHost();
  const host = cold ? newHost : () => warm;
  const job = { ...request, input: { bucket: 'inputs', key } };
  await drive(host, await createRun(host(), 'run', job, { ...testPlatform, ...platform }));
  return { ...(await readResults(store, 'run')), store };
}

/** A kept graph's files, under `kept/`. */
export function keptFiles(store: MemoryStore, name: string): Files {
  const prefix = `runs/run/graphs/${name}/`;
  const kept = [...store.objects].filter(([key]) => key.startsWith(prefix));
  return Object.fromEntries(kept.map(([key, { bytes }]) => [`kept/${key.slice(prefix.length)}`, bytes]));
}
