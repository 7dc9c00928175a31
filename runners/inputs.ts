/** Inputs of an embedded run. A `bucket` that is an absolute path is a local folder. */
import fs from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { parseS3Url } from '../functions/aws/upload-key.ts';
import { InputError } from '../functions/engine/errors.ts';
import { FolderStore } from '../functions/engine/folder-store.ts';
import type { Store } from '../functions/engine/store.ts';
import type { InputLocation } from '../functions/ingest/read/index.ts';

const buckets = new Map<string, Promise<Store>>();

export function openInput(bucket: string): Store {
  if (path.isAbsolute(bucket)) return new FolderStore(bucket);
  const opened = buckets.get(bucket) ?? import('./stack/index.ts').then(({ openBucket }) => openBucket(bucket));
  buckets.set(bucket, opened);
  return {
    get: async (key, options) => (await opened).get(key, options),
    put: async (key, chunks, options) => (await opened).put(key, chunks, options),
    list: async (prefix) => (await opened).list(prefix),
    stat: async (key) => (await opened).stat(key),
    delete: async (keys) => (await opened).delete(keys),
    url: (key) => `s3://${bucket}/${key}`,
  };
}

/** Throws unless the input is there to be read. True for standard input or a pipe, which can be read only once. */
export function isStream(input: string): boolean {
  if (input === '-') return true;
  if (parseS3Url(input)) return false;
  try {
    fs.accessSync(input, fs.constants.R_OK);
  } catch (error) {
    const absent = /ENOENT|ENOTDIR/.test((error as NodeJS.ErrnoException).code ?? '');
    throw new InputError(
      absent
        ? `${input} does not exist. Give a file, a folder or an s3:// address.`
        : `${input} cannot be read. Check its permissions.`,
    );
  }
  const stats = fs.statSync(input);
  return !stats.isFile() && !stats.isDirectory();
}

/** Copies a stream to a file, since ingest reads by byte range. */
export async function spool(input: string, file: string): Promise<string> {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  await pipeline(input === '-' ? process.stdin : fs.createReadStream(input), fs.createWriteStream(file));
  return file;
}

export function locateInput(input: string, label = input): InputLocation {
  const inS3 = parseS3Url(input);
  if (inS3) return inS3;
  const file = path.resolve(input);
  const key = path.basename(file) + (fs.statSync(file).isDirectory() ? '/' : '');
  return { bucket: path.dirname(file), key, label: label === '-' ? 'standard input' : label };
}
