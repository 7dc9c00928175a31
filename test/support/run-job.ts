/** Runs whole jobs in memory, through the same map and reduce as the command and the functions. */
import { fromFailure } from '../../functions/engine/errors.ts';
import { createHost, type Host } from '../../functions/engine/host.ts';
import { tablePrefix } from '../../functions/engine/keys.ts';
import type { Store } from '../../functions/engine/store.ts';
import { type Cursor, createRun, type Platform, readStatus, reduce, runTask } from '../../functions/job/index.ts';
import { readSummary } from '../../functions/results/summary.ts';
import { MemoryStore } from './memory-store.ts';

export const testPlatform: Platform = { workerMemoryMb: 1024, workerSeconds: 900, concurrency: 2, maxSupersteps: 5000 };

export interface Harness {
  /** `workerSeconds: 0` makes every task yield as early as it can. */
  platform?: Partial<Platform>;
  /** Every invocation on a new worker: no cache, and the program replayed from its journal. */
  cold?: boolean;
  store?: MemoryStore;
  /** The input's key: a file's name, or a prefix. */
  key?: string;
}

export function parseCsv(text: string) {
  const rows: string[][] = [[]];
  let [cell, quoted] = ['', false];
  for (let i = 0; i < text.length; i++) {
    if (quoted && text[i] === '"' && text[i + 1] === '"') cell += text[i++];
    else if (text[i] === '"') quoted = !quoted;
    else if (quoted || (text[i] !== ',' && text[i] !== '\n')) cell += text[i];
    else {
      rows[rows.length - 1].push(cell);
      cell = '';
      if (text[i] === '\n') rows.push([]);
    }
  }
  return rows.slice(0, -1);
}

/** A finished run's summary, and its tables as sorted rows without their headers. */
export async function readResults(store: Store, run: string) {
  const summary = await readSummary(store, run);
  const tables: Record<string, string[][]> = {};
  for (const [name, { parts }] of Object.entries(summary.tables)) {
    const texts = await Promise.all(parts.map((part) => store.get(tablePrefix(run, name) + part)));
    tables[name] = texts.flatMap((bytes) => parseCsv(Buffer.from(bytes).toString()).slice(1)).sort();
  }
  // biome-ignore lint/suspicious/noExplicitAny: tests reach into each analysis's own figures
  return { summary: summary as any, tables };
}

/** Runs supersteps until the run ends. Throws its error if it fails. */
export async function drive(host: () => Host, start: Cursor) {
  let cursor = start;
  while (cursor.state === 'running') {
    const { run, superstep } = cursor;
    for (let task = 0; task < cursor.tasks; task++) await runTask(host(), { run, superstep, task });
    cursor = await reduce(host(), { run, superstep });
  }
  const error = cursor.state === 'failed' && (await readStatus(host().store, cursor.run))?.error;
  if (error) throw fromFailure(error);
}

/** `input` is one file's content, or several files by key. */
export async function runJob(
  analyses: string,
  input: string | Uint8Array | Record<string, string | Uint8Array>,
  options: Record<string, unknown> = {},
  { platform, cold, store = new MemoryStore(), key = 'edges.txt' }: Harness = {},
) {
  const inputs = new MemoryStore();
  const files = typeof input === 'string' || input instanceof Uint8Array ? { [key]: input } : input;
  for (const [name, content] of Object.entries(files)) await inputs.put(name, [Buffer.from(content)]);
  const newHost = () => createHost({ store, openInput: () => inputs });
  const warm = newHost();
  const host = cold ? newHost : () => warm;
  const job = { analyses: analyses.split(','), options, input: { bucket: 'inputs', key } };
  await drive(host, await createRun(host(), 'run', job, { ...testPlatform, ...platform }));
  return { ...(await readResults(store, 'run')), store, host };
}
