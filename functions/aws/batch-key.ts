/** Keys in the inbox that are batches of changes: `updates/<run>/0001.txt`, with options as folders before the name. */
import { InputError } from '../engine/errors.ts';
import { updateId, type Version } from '../updates/job.ts';
import { RUN_ID, uploadRunId, uploadToken } from './run-id.ts';
import { parseOptionFolders } from './upload-key.ts';

const BATCH_KEY = /^updates\/([^/]+)\/(?:.+\/)?(\d{1,9})(?:[.-][^/]*)?$/s;

export const isBatchKey = (key: string): boolean => key.startsWith('updates/');

function versionOf(key: string): Version | undefined {
  const [, run, number] = BATCH_KEY.exec(key) ?? [];
  return Number(number) > 0 && RUN_ID.test(run) ? { run, number: Number(number) } : undefined;
}

export function parseBatchKey(key: string): { update: Version; options: Record<string, unknown> } {
  const update = versionOf(key);
  if (!update) {
    throw new InputError(`${key} is not the key of a batch. Use updates/<run>/0001.txt, and count up from there.`);
  }
  const example = `updates/${update.run}/method=inc/0001.txt`;
  return {
    update,
    options: parseOptionFolders(key, key.split('/').slice(2, -1), `Give name=value, as in ${example}.`),
  };
}

/** The one run or update of one version of an upload. */
export function idOfUpload(key: string, version: string): string {
  const update = versionOf(key);
  return update ? updateId(update, uploadToken(key, version)) : uploadRunId(key, version);
}
