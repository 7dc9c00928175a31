/** Commits a snapshot, and keeps the run's pointer to its current tables. */
import { PATHS_TABLE } from '../algorithms/sssp/export.ts';
import { publishResults } from '../delivery/publish.ts';
import { InputError } from '../engine/errors.ts';
import { resultsPrefix, summaryKey, tablePrefix } from '../engine/keys.ts';
import type { RunRecord } from '../engine/status.ts';
import { deletePrefix, ifPresent, putJson, type Store } from '../engine/store.ts';
import type { Usage } from '../engine/usage.ts';
import type { Graph } from '../graph/graph.ts';
import type { Results } from '../results/summary.ts';
import { baseRunOf, type Version } from './job.ts';
import { findSnapshot, graphKey, type Snapshot, snapshotKey } from './snapshot.ts';

/** Whole tables that stay beside the current one, for readers who are still at work on them. */
const EARLIER_TABLES_KEPT = 1;

/** What a program ends with. */
export interface Ending extends Results {
  readonly snapshot?: Snapshot;
  /** With the first snapshot: the graph that all of them build on. */
  readonly stored?: Graph;
}

const currentKey = (run: string): string => `${resultsPrefix(run)}current.txt`;

/** The id of the update whose tables are current, or the run's own. */
export async function currentOf(store: Store, run: string): Promise<string> {
  const pointer = await ifPresent(store.get(currentKey(run)));
  return pointer ? new TextDecoder().decode(pointer).trim() : run;
}

export function alreadyApplied({ run, number }: Version): InputError {
  return new InputError(
    `Run ${run} already has a batch ${number}, so this one was not applied. If its changes are new, send it with the next free number.`,
  );
}

/** Writing the snapshot's manifest, conditionally, is the one moment at which a batch takes effect. */
async function commitSnapshot(store: Store, run: string, snapshot: Snapshot): Promise<void> {
  const { number, madeBy } = snapshot;
  if (await putJson(store, snapshotKey(run, number), snapshot, { ifAbsent: true })) return;
  if ((await findSnapshot(store, run, number))?.madeBy !== madeBy) throw alreadyApplied({ run, number });
}

/** Looking again after the write repairs the pointer when a slow twin of an earlier update writes last. */
async function pointAtCurrent(store: Store, run: string, snapshot: Snapshot): Promise<void> {
  for (let latest: Snapshot | undefined = snapshot; latest; ) {
    await store.put(currentKey(run), [Buffer.from(`${latest.madeBy}\n`)]);
    let later: Snapshot | undefined;
    for (let number: number = latest.number + 1; ; number++) {
      const next = await findSnapshot(store, run, number);
      if (!next) break;
      if (await store.stat(summaryKey(next.madeBy))) later = next;
    }
    latest = later;
  }
}

/** `Program.publish` for any run. */
export async function publishEnding(
  store: Store,
  id: string,
  { snapshot, stored, ...results }: Ending,
  usage: Usage,
  record: RunRecord,
): Promise<void> {
  const run = baseRunOf(id);
  if (stored) await store.put(graphKey(run), [Buffer.from(`${JSON.stringify(stored)}\n`)]);
  if (snapshot) await commitSnapshot(store, run, snapshot);
  await publishResults(store, id, results, usage, record);
  if (!snapshot) return;
  await pointAtCurrent(store, run, snapshot);
  const outdated = snapshot.number - EARLIER_TABLES_KEPT - 1;
  const old = outdated > 0 ? await findSnapshot(store, run, outdated) : undefined;
  if (old) await deletePrefix(store, tablePrefix(old.madeBy, PATHS_TABLE));
}
