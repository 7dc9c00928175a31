/** Puts finished files in their place, over graphstep's earlier ones and never over the user's. */
import fs from 'node:fs';
import path from 'node:path';
import type { TableFormat } from '../engine/contract.ts';
import { FolderStore } from '../engine/folder-store.ts';
import type { ObjectInfo } from '../engine/store.ts';
import { MANIFEST_NAME } from '../held/kept-graph.ts';
import { REPORT_FILE } from '../report/index.ts';
import { formatOf, tableFile } from '../results/format.ts';
import type { Summary } from '../results/summary.ts';
import { checksumIn, Holdings, notOurs, type Receipt, writeReceipt } from './ownership.ts';
import { type Place, SUMMARY_FILE } from './place.ts';

/** A part's name ends in its checksum, so one name always means the same bytes. */
const GRAPH_PART = /^part-\d{5,}-\d{4}-[0-9a-f]{8}$/;

export interface Delivery {
  readonly tables: readonly string[];
  readonly format?: TableFormat;
  /** The earlier results' other tables stay, as after an update. */
  readonly isOverlay?: boolean;
}

/** All the tables of a run or an update have one format. */
export const deliveryOf = ({ tables }: Summary): Delivery => ({
  tables: Object.keys(tables),
  format: Object.values(tables).map(formatOf)[0],
});

/** In the order in which they are delivered: the summary marks the results complete. */
export const filesOf = ({ tables, format }: Delivery): string[] => [
  ...tables.map((table) => tableFile(table, format)),
  REPORT_FILE,
  SUMMARY_FILE,
];

/** The files that the delivery would replace or delete. Throws `InputError` if a user's file is in its way. */
export async function displacedBy(delivery: Delivery, holdings: Holdings): Promise<Receipt> {
  const names = filesOf(delivery);
  return { ...(await holdings.claim(names)), ...(delivery.isOverlay ? {} : await holdings.tablesBesides(names)) };
}

/** Takes the files from the folder `from`. It can be repeated from wherever it was cut short. */
export async function deliverFiles(from: string, delivery: Delivery, place: Place): Promise<void> {
  const { store, prefix } = place;
  const holdings = await Holdings.of(place);
  const displaced = await displacedBy(delivery, holdings);
  const names = filesOf(delivery);
  const source = new FolderStore(from);
  const fresh: Receipt = {};
  const both = { ...holdings.receipt, ...displaced };
  for (const name of names) {
    fresh[name] = [{ size: fs.statSync(source.url(name)).size, checksum: await checksumIn(source, name) }];
    both[name] = [...(displaced[name] ?? []), ...fresh[name]];
  }
  await writeReceipt(place, both);
  if (!delivery.isOverlay) {
    if (SUMMARY_FILE in displaced) await store.delete([prefix + SUMMARY_FILE]);
    await store.delete(Object.keys(displaced).flatMap((name) => (name in fresh ? [] : prefix + name)));
  }
  for (const name of names) {
    await place.take(source.url(name), name, !(name in displaced));
    fresh[name] = [{ ...fresh[name][0], version: ((await store.stat(prefix + name)) as ObjectInfo).version }];
  }
  await writeReceipt(place, delivery.isOverlay ? { ...holdings.receipt, ...fresh } : fresh);
}

/** The files of the kept graph at `location`, if there is one. Throws `InputError` if something else is there. */
export async function graphFilesAt(place: Place, location: string): Promise<string[]> {
  const obstacle = place.obstacleTo(location + MANIFEST_NAME);
  if (obstacle) throw notOurs(place, obstacle);
  const prefix = place.prefix + location;
  const names = (await place.store.list(prefix)).map(({ key }) => key.slice(prefix.length));
  const foreign = names.find((name) => !GRAPH_PART.test(name));
  if (foreign !== undefined && !names.includes(MANIFEST_NAME)) throw notOurs(place, location + foreign);
  return names.filter((name) => name === MANIFEST_NAME || GRAPH_PART.test(name)).map((name) => location + name);
}

/** Takes the kept graph at `location` in the folder `from`. The earlier one is whole until the manifest is replaced. */
export async function deliverGraph(from: string, location: string, place: Place): Promise<void> {
  const manifest = path.join(from, location, MANIFEST_NAME);
  if (!fs.existsSync(manifest)) return;
  const earlier = await graphFilesAt(place, location);
  const { graph } = JSON.parse(fs.readFileSync(manifest, 'utf8')) as { graph: { parts: string[] } };
  const names = [...graph.parts, MANIFEST_NAME].map((name) => location + name);
  for (const name of names) {
    const file = path.join(from, name);
    if (fs.existsSync(file)) await place.take(file, name, !earlier.includes(name));
  }
  await place.store.delete(earlier.flatMap((name) => (names.includes(name) ? [] : place.prefix + name)));
}
