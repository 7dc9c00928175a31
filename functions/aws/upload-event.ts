/** Finds the object that an "Object Created" event is about. */
import { setTimeout as sleep } from 'node:timers/promises';
import { HeadObjectCommand } from '@aws-sdk/client-s3';
import { NEW_INBOX_MINUTES } from './new-inbox.ts';
import { s3Client } from './s3-store.ts';
import { statusOf } from './sdk.ts';

/** Before each look for an upload. After these, Lambda tries the event twice more, over three minutes. */
const PAUSES_MS = [0, 250, 1000, 4000];

export interface UploadEvent {
  readonly detail: {
    readonly object: { readonly key: string; readonly etag: string; readonly 'version-id'?: string };
  };
}

export interface Upload {
  readonly key: string;
  readonly version: string;
  /** In quotes, as a store gives it. */
  readonly etag: string;
}

/** Events give a key as it is, percent-encoded or form-encoded, and do not say which. */
export function keySpellings(key: string): string[] {
  try {
    return [...new Set([key, decodeURIComponent(key), decodeURIComponent(key.replaceAll('+', ' '))])];
  } catch {
    return [key];
  }
}

/** The ETag stands in for the version id if someone has switched the inbox's versioning off. */
function versionOf(versionId: string | undefined, etag: string): string {
  return versionId && versionId !== 'null' ? versionId : etag.replaceAll('"', '');
}

/** The key's current version, or `VersionId` if the key has it. */
export async function findVersion(Bucket: string, Key: string, VersionId?: string): Promise<string | undefined> {
  try {
    const head = await s3Client().send(new HeadObjectCommand({ Bucket, Key, VersionId }));
    return versionOf(head.VersionId, head.ETag ?? '');
  } catch (error) {
    // 400 answers a key that is too long, or another key's version id.
    if (statusOf(error) === 404 || statusOf(error) === 400) return undefined;
    throw error;
  }
}

/**
 * A new versioned bucket may deny having an object that it has, so one that is not found is an error, which keeps the
 * event. Undefined only if versioning is off and a later upload, which has an event of its own, has replaced this one.
 */
export async function findUpload(inbox: string, { detail: { object } }: UploadEvent): Promise<Upload | undefined> {
  const version = versionOf(object['version-id'], object.etag);
  const etag = `"${object.etag.replaceAll('"', '')}"`;
  for (const pause of PAUSES_MS) {
    await sleep(pause);
    let isReplaced = false;
    for (const key of keySpellings(object.key)) {
      const found = await findVersion(inbox, key, object['version-id']);
      if (found === version) return { key, version, etag };
      isReplaced ||= found !== undefined;
    }
    if (isReplaced) return undefined;
  }
  throw new Error(
    `S3 announced s3://${inbox}/${object.key} (version ${version}), but does not find it. Either it was deleted, or ` +
      `the inbox is less than ${NEW_INBOX_MINUTES} minutes old. If no run starts, upload it again.`,
  );
}
