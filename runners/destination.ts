/** `--out`: a folder, or an `s3://` prefix. Results for a prefix are gathered in a temporary folder and then uploaded. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseS3Url } from '../functions/aws/upload-key.ts';
import { deliverFiles, deliverGraph, deliveryOf, filesOf } from '../functions/delivery/deliver.ts';
import { writeReceipt } from '../functions/delivery/ownership.ts';
import type { Place } from '../functions/delivery/place.ts';
import { InputError } from '../functions/engine/errors.ts';
import type { KeptGraphs } from '../functions/held/kept-graph.ts';
import type { Summary } from '../functions/results/summary.ts';
import { checkFolder, checkPlace, type Footprint } from './folder/footprint.ts';
import { readMarker, removeIfEmpty, storeRoot } from './folder/result-folder.ts';

export const isInS3 = (out: string): boolean => parseS3Url(out) !== undefined;

/** No one means a local folder by `gs://bucket` or `s3:/bucket`. */
export const isAddress = (out: string): boolean => /^([a-z][a-z0-9+.-]+:\/\/|s3:)/i.test(out);

/** `out` is an `s3://` address. */
export async function placeInS3(out: string): Promise<Place> {
  const { bucket, key } = parseS3Url(out) as { bucket: string; key: string };
  return (await import('./stack/bucket-place.ts')).bucketPlace(bucket, key.replace(/(?<=[^/])$/, '/'));
}

/** Copies a finished result folder to the place, then deletes what graphstep wrote in it. */
export async function uploadFolder(folder: string, summary: Summary & KeptGraphs, place: Place): Promise<void> {
  const delivery = deliveryOf(summary);
  const graphs = Object.values(summary.graphs ?? {}).map(({ location }) => location);
  for (const location of graphs) await deliverGraph(folder, location, place);
  await deliverFiles(folder, delivery, place);
  for (const name of [...filesOf(delivery), ...graphs, storeRoot(folder)]) {
    fs.rmSync(path.resolve(folder, name), { recursive: true, force: true });
  }
  for (const emptied of [path.join(folder, 'graphs'), folder]) removeIfEmpty(emptied);
}

/** For an embedded run, whose only copy is the folder. */
export async function uploadOrKeep(folder: string, summary: Summary, out: string): Promise<void> {
  try {
    await uploadFolder(folder, summary, await placeInS3(out));
  } catch (error) {
    if (error instanceof Error) {
      error.message += `\nThe results are in ${folder}. To upload them: graphstep resume ${folder}`;
    }
    throw error;
  }
}

/**
 * Checks that the job has room at `out`, then lets `work` fill a result folder, and sees that its files end up there.
 * `destination` is given to `work` when the folder is only a stage on the way.
 */
export async function withDestination(
  out: string,
  footprint: () => Promise<Footprint>,
  work: (folder: string, destination?: string) => Promise<Summary>,
): Promise<Summary> {
  if (!isInS3(out)) {
    if (out === '' || isAddress(out)) {
      throw new InputError(`Cannot write results to "${out}". Give --out a folder, or s3://bucket/prefix/.`);
    }
    await checkFolder(out, footprint);
    return work(out);
  }
  const place = await placeInS3(out);
  await checkPlace(place, await footprint());
  // A missing bucket, or a missing right to write, shows now and not after the work.
  await writeReceipt(place, {}, true);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-results-'));
  const isEmbedded = (): boolean => readMarker(folder, 'latest')?.destination !== undefined;
  let isResumable = false;
  try {
    const summary = await work(folder, out).catch((error: unknown) => {
      isResumable = isEmbedded() && !(error instanceof InputError);
      throw error;
    });
    isResumable = isEmbedded();
    await (isResumable ? uploadOrKeep(folder, summary, out) : uploadFolder(folder, summary, place));
    return summary;
  } finally {
    if (!isResumable) fs.rmSync(folder, { recursive: true, force: true });
  }
}
