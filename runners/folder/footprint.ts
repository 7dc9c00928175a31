/** What a job would write in its result folder and what it reads, so that a clash is refused before the work starts. */

import fs from 'node:fs';
import path from 'node:path';
import { tablesWrittenBy } from '../../functions/algorithms/analysis.ts';
import { CHANGES_TABLE, CUMULATIVE_TABLE, PATHS_TABLE } from '../../functions/algorithms/sssp/export.ts';
import { type Delivery, displacedBy, graphFilesAt } from '../../functions/delivery/deliver.ts';
import { Holdings } from '../../functions/delivery/ownership.ts';
import { addressIn, folderPlace, OWN_FOLDER, type Place } from '../../functions/delivery/place.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { readRecord } from '../../functions/engine/status.ts';
import { ifPresent, type Store } from '../../functions/engine/store.ts';
import { dataEntries } from '../../functions/ingest/read/bytes/files.ts';
import type { InputLocation } from '../../functions/ingest/read/index.ts';
import type { AnyJob } from '../../functions/job/index.ts';
import { type Job, resolveWhole } from '../../functions/job/job.ts';
import { baseRunOf } from '../../functions/updates/job.ts';
import { findSnapshot, type Snapshot } from '../../functions/updates/snapshot.ts';
import { INPUT } from '../../functions/workflow/format.ts';
import type { LocalRequest } from '../request.ts';

export interface Footprint extends Delivery {
  /** The folders of the graphs that it keeps. */
  readonly graphs?: readonly string[];
  /** Paths, `s3://` addresses, or - for standard input. */
  readonly reads?: readonly string[];
}

async function outputsOf(job: Omit<Job, 'input' | 'tables'>): Promise<Footprint> {
  const { chosen, workflow, keepsInput, run } = await resolveWhole(job);
  const steps = workflow?.steps ?? [];
  const tables = [
    ...chosen.map(({ analysis, options }) => tablesWrittenBy(analysis, options)),
    ...steps.map(({ name, outputs, isExported }) =>
      outputs.tables
        .filter((suffix) => suffix !== '' || outputs.graph !== 'made' || isExported)
        .map((suffix) => name + suffix),
    ),
  ];
  const kept = [...(keepsInput ? [INPUT] : []), ...steps.filter((step) => step.keep).map((step) => step.name)];
  return { tables: tables.flat(), format: run['table-format'], graphs: kept.map((name) => `graphs/${name}/`) };
}

/** A stack's kept graphs stay in its bucket. */
export async function requestFootprint(request: LocalRequest, input: string, isOnStack: boolean): Promise<Footprint> {
  const { graphs, ...delivery } = await outputsOf(request);
  return { ...delivery, graphs: isOnStack ? [] : graphs, reads: [input, ...Object.values(request.tables)] };
}

export function snapshotFootprint({ trees, options }: Snapshot): Footprint {
  return {
    tables: trees.length > 1 ? [PATHS_TABLE, CUMULATIVE_TABLE] : [PATHS_TABLE],
    format: options['table-format'],
  };
}

/** A batch may be queued before its run is done, and so before it is known how many sources there are. */
export async function updateFootprint(store: Store, run: string, reads: readonly string[]): Promise<Footprint> {
  const first = await findSnapshot(store, run, 0);
  const { tables, format } = first
    ? snapshotFootprint(first)
    : { tables: [PATHS_TABLE], format: (await ifPresent(readRecord(store, run)))?.settings.tableFormat };
  return { tables: [...tables, CHANGES_TABLE], format, isOverlay: true, reads };
}

const addressesOf = ({ bucket, key, more = [] }: InputLocation): string[] =>
  [key, ...more].map((each) => (path.isAbsolute(bucket) ? path.join(bucket, each) : `s3://${bucket}/${each}`));

/** Of a run or an update that has been started. */
export async function recordedFootprint(store: Store, id: string): Promise<Footprint> {
  const { job, settings } = (await ifPresent(readRecord<AnyJob>(store, id))) ?? {};
  if (id !== baseRunOf(id)) return updateFootprint(store, baseRunOf(id), []);
  if (!job || !('analyses' in job)) return { tables: [], isOverlay: true };
  // Without a user's code the job cannot be resolved. Delivery still refuses to replace a file that is in its way.
  const outputs = job.own ? { tables: job.analyses.filter((name) => job.own?.[name]) } : await outputsOf(job);
  return {
    ...outputs,
    format: settings?.tableFormat,
    reads: [job.input, ...Object.values(job.tables ?? {})].flatMap(addressesOf),
  };
}

/** The same file gives the same text, whatever links lead to it. */
function canonical(address: string): string {
  try {
    return address.startsWith('s3://') ? address : fs.realpathSync.native(address === '-' ? '/dev/stdin' : address);
  } catch {
    return address;
  }
}

/** The first of `files`, which are canonical, that a job with this input reads. */
export async function firstRead(input: string, files: readonly string[]): Promise<string | undefined> {
  const address = canonical(input);
  if (files.includes(address)) return address;
  if (address.startsWith('s3://')) {
    const prefix = address.replace(/\/?$/, '/');
    const inside = files.filter((file) => file.startsWith(prefix));
    return dataEntries(inside, (file) => file.slice(prefix.length))[0];
  }
  if (!fs.existsSync(address) || !fs.statSync(address).isDirectory()) return undefined;
  const folder = new FolderStore(address);
  const parts = dataEntries(await folder.list(''), ({ key }) => key);
  return parts.map(({ key }) => canonical(folder.url(key))).find((part) => files.includes(part));
}

/** Throws `InputError`, which names the file, if the job would replace or delete one of the user's or one that it reads. */
export async function checkPlace(place: Place, footprint: Footprint): Promise<void> {
  const { graphs = [], reads = [] } = footprint;
  const displaced = Object.keys(await displacedBy(footprint, await Holdings.of(place)));
  for (const location of graphs) displaced.push(...(await graphFilesAt(place, location)));
  const shown = displaced.map((name) => addressIn(place, name));
  const files = shown.map(canonical);
  for (const input of files.length > 0 ? reads : []) {
    const read = await firstRead(input, files);
    if (read === undefined) continue;
    throw new InputError(
      `This job reads ${shown[files.indexOf(read)]}, which its results would replace or delete. ` +
        'Copy that elsewhere first, or choose another folder with --out.',
    );
  }
}

export async function checkFolder(folder: string, footprint: () => Promise<Footprint>): Promise<void> {
  // Nothing is in the way in a folder that is yet to be made, and one that cannot be made is refused when it is locked.
  if (!fs.existsSync(folder) || !fs.statSync(folder).isDirectory()) return;
  const found = await footprint();
  const own = canonical(path.join(folder, OWN_FOLDER)) + path.sep;
  const inside = found.reads?.find((input) => canonical(input).startsWith(own));
  if (inside !== undefined) {
    throw new InputError(`This job reads ${inside}, in a folder that graphstep clears out. Copy it elsewhere first.`);
  }
  await checkPlace(folderPlace(folder), found);
}
