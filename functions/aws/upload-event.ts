/** Finds the object that an "Object Created" event is about. */
import { HeadObjectCommand } from '@aws-sdk/client-s3';
import { s3Client } from './s3-store.ts';
import { statusOf } from './sdk.ts';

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

/** Undefined when that version no longer exists. */
export async function findUpload(inbox: string, { detail: { object } }: UploadEvent): Promise<Upload | undefined> {
  const version = versionOf(object['version-id'], object.etag);
  const etag = `"${object.etag.replaceAll('"', '')}"`;
  for (const key of keySpellings(object.key)) {
    if ((await findVersion(inbox, key, object['version-id'])) === version) return { key, version, etag };
  }
  return undefined;
}
