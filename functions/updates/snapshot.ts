/** Snapshots: the state of an sssp run after each batch. They are users' data; docs/formats.md gives the format. */

import type { Graphs } from '../algorithms/sssp/export.ts';
import type { Tree } from '../algorithms/sssp/labels.ts';
import type { Changes, Network } from '../algorithms/sssp/repair/network.ts';
import type { TableFormat } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { resultsPrefix } from '../engine/keys.ts';
import { getJson, ifPresent, type Store } from '../engine/store.ts';
import type { Graph, Range } from '../graph/graph.ts';
import type { GraphSummary } from '../results/summary.ts';

export const SNAPSHOT_FORMAT = 2;

/** Vertices that batches added. The object has their `ids` section. */
export interface AddedBlock extends Range {
  readonly key: string;
  readonly idBytes: number;
}

export interface Snapshot {
  readonly format: number;
  /** The batches applied so far. */
  readonly number: number;
  /** The id of the run, or of the update, that made it. */
  readonly madeBy: string;
  readonly exact: boolean;
  /** Batches since the last compaction. */
  readonly layers: number;
  readonly graph: GraphSummary;
  /** How the first input was read. */
  readonly input: object;
  /** Those of the run's options that its updates inherit. */
  readonly options: {
    readonly shards?: number;
    readonly 'worker-memory'?: number;
    readonly weight?: 'none';
    readonly 'table-format'?: TableFormat;
  };
  readonly added: readonly AddedBlock[];
  readonly changes: Changes;
  readonly trees: readonly Tree[];
}

export const padNumber = (number: number): string => String(number).padStart(4, '0');

const snapshotsPrefix = (run: string): string => `${resultsPrefix(run)}snapshots/`;
export const snapshotKey = (run: string, number: number): string => `${snapshotsPrefix(run)}${padNumber(number)}.json`;
export const graphKey = (run: string): string => `${resultsPrefix(run)}graph/manifest.json`;

/** The number of the run's latest snapshot, or -1 if it has none. */
export async function latestNumber(store: Store, run: string): Promise<number> {
  const prefix = snapshotsPrefix(run);
  const numbers = (await store.list(prefix)).flatMap(
    ({ key }) => /^\d+(?=\.json$)/.exec(key.slice(prefix.length)) ?? [],
  );
  return numbers.reduce((latest, number) => Math.max(latest, Number(number)), -1);
}

export async function findSnapshot(store: Store, run: string, number: number): Promise<Snapshot | undefined> {
  const key = snapshotKey(run, number);
  const snapshot = await ifPresent(getJson<Snapshot>(store, key)).catch((error: unknown) => {
    throw error instanceof SyntaxError
      ? new InputError(`${store.url(key)} is damaged. Restore it from a copy.`)
      : error;
  });
  if (snapshot && !(snapshot.format <= SNAPSHOT_FORMAT)) {
    throw new InputError(`${store.url(key)} was written by a newer graphstep. Upgrade to open it.`);
  }
  return snapshot;
}

export async function readSnapshot(store: Store, run: string, number: number): Promise<Snapshot> {
  const snapshot = await findSnapshot(store, run, number);
  if (snapshot) return snapshot;
  throw new InputError(`Run ${run} has no snapshot ${number}. To list them, use graphstep snapshot with no number.`);
}

export interface OpenSnapshot {
  readonly snapshot: Snapshot;
  /** As the run's ingest stored it. */
  readonly stored: Graph;
}

export async function openSnapshot(store: Store, run: string, number: number): Promise<OpenSnapshot> {
  const snapshot = await readSnapshot(store, run, number);
  const stored = await ifPresent(getJson<Graph>(store, graphKey(run)));
  if (!stored) throw new InputError(`${store.url(graphKey(run))} is gone. Restore it, or run sssp again.`);
  return { snapshot, stored };
}

/** Updates work on the placed copy, if the run made one. */
export function networkOf(stored: Graph, { added, changes }: Pick<Snapshot, 'added' | 'changes'>): Network {
  return { graph: withAdded(stored.placed ?? stored, added), changes };
}

export function graphsOf(stored: Graph, { added }: Pick<Snapshot, 'added'>): Graphs {
  return { placed: withAdded(stored.placed ?? stored, added), numbered: withAdded(stored, added) };
}

function withAdded({ placed: _, ...stored }: Graph, added: readonly AddedBlock[]): Graph {
  const blocks = added.map(({ from, to, idBytes }, i) => {
    return { from, to, idBytes, part: stored.parts.length + i, lower: 0, higher: 0, wedges: 0, paths: 0 };
  });
  return {
    ...stored,
    vertices: added.at(-1)?.to ?? stored.vertices,
    parts: [...stored.parts, ...added.map(({ key }) => key)],
    blocks: [...stored.blocks, ...blocks],
  };
}
