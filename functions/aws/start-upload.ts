/** From an upload's event to its one run. Events come at least once, and in any order. */
import { isLasting } from '../engine/errors.ts';
import type { Host } from '../engine/host.ts';
import { failRun } from '../engine/lifecycle.ts';
import { readStatus } from '../engine/status.ts';
import { isLive } from '../updates/queue.ts';
import { idOfUpload, isBatchKey, parseBatchKey } from './batch-key.ts';
import { MOST_JOB_FILE_BYTES, readJobFile } from './job-file.ts';
import type { StackSettings } from './settings.ts';
import { reportRefusal, startRun, startUpdate } from './start-run.ts';
import { findUpload, findVersion, keySpellings, type Upload, type UploadEvent } from './upload-event.ts';
import { isJobFile, type JobRequest, parseUploadKey, pointerKey, startsNothing } from './upload-key.ts';

/** Only the bytes of this upload will do: if others have replaced them, they have a run of their own. */
async function readRequest(host: Host, inbox: string, { key, etag }: Upload): Promise<JobRequest> {
  if (isJobFile(key)) {
    const store = host.openInput(inbox);
    return readJobFile(store, inbox, key, await store.get(key, { length: MOST_JOB_FILE_BYTES + 1, version: etag }));
  }
  const request = parseUploadKey(inbox, key);
  return { ...request, input: { ...request.input, version: etag } };
}

/** Nobody waits for an answer, so a job that cannot run leaves its reason where the results would be. */
async function startOrRefuse(host: Host, settings: StackSettings, upload: Upload): Promise<void> {
  const { key, etag } = upload;
  const run = idOfUpload(key, upload.version);
  const status = await readStatus(host.store, run);
  // A run that is recorded as running may still lack its execution, if the last try failed just then.
  if (status && !isLive(status)) return;
  try {
    if (isBatchKey(key)) {
      const input = { bucket: settings.inboxBucket, key, version: etag };
      await startUpdate(host, settings, { run, ...parseBatchKey(key), input });
    } else await startRun(host, settings, { run, ...(await readRequest(host, settings.inboxBucket, upload)) });
  } catch (error) {
    if (!isLasting(error)) throw error;
    if (!status) await failRun(host, run, error);
  }
}

/**
 * Points the key at the run of its current version, or of this one if the key has been deleted. Looking again after
 * the write repairs the pointer when the handler of an older version writes last.
 */
async function pointAtLatest(host: Host, inbox: string, { key, version }: Upload): Promise<void> {
  let written: string | undefined;
  for (;;) {
    const latest: string = (await findVersion(inbox, key)) ?? written ?? version;
    if (latest === written) return;
    await host.store.put(pointerKey(key), [Buffer.from(`${idOfUpload(key, latest)}\n`)]);
    written = latest;
  }
}

/** Returns the upload's run, if it has one. */
export async function startUpload(
  host: Host,
  settings: StackSettings,
  event: UploadEvent,
): Promise<string | undefined> {
  if (keySpellings(event.detail.object.key).every(startsNothing)) return undefined;
  const upload = await findUpload(settings.inboxBucket, event);
  if (!upload || startsNothing(upload.key)) return undefined;
  await startOrRefuse(host, settings, upload);
  const run = idOfUpload(upload.key, upload.version);
  if ((await readStatus(host.store, run))?.state === 'failed') await reportRefusal(settings, run);
  await pointAtLatest(host, settings.inboxBucket, upload);
  return run;
}
