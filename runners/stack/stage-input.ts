import { createReadStream, statSync } from 'node:fs';
import path from 'node:path';
import type { S3Store } from '../../functions/aws/s3-store.ts';
import { stagedInputPrefix } from '../../functions/aws/start-request.ts';
import { InputError, ObjectChanged } from '../../functions/engine/errors.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { collect, readAhead } from '../../functions/engine/read-ahead.ts';

const FILES_AT_ONCE = 4;

/** A file that is written to while it goes up would arrive as a mix of two. */
async function upload(work: S3Store, key: string, file: string): Promise<void> {
  const before = statSync(file);
  await work.write(key, createReadStream(file), before.size);
  const after = statSync(file, { throwIfNoEntry: false });
  if (after?.size !== before.size || after.mtimeMs !== before.mtimeMs) throw new ObjectChanged(file);
}

/** Copies a local file or folder to the work bucket. Returns its key there, or its prefix. A side table gives its name. */
export async function stageInput(work: S3Store, run: string, local: string, table?: string): Promise<string> {
  const stats = statSync(local, { throwIfNoEntry: false });
  if (!stats) throw new InputError(`${local} does not exist. Give a file, a folder or an s3:// URL.`);
  const target = stagedInputPrefix(run) + (table ? `_side-tables/${table}/` : '') + path.basename(path.resolve(local));
  if (!stats.isDirectory()) {
    await upload(work, target, local);
    return target;
  }
  const folder = new FolderStore(local);
  const files = await folder.list('');
  if (files.length === 0) throw new InputError(`The folder ${local} holds no files.`);
  const copy = ({ key }: (typeof files)[number]): Promise<void> => upload(work, `${target}/${key}`, folder.url(key));
  await collect(readAhead(files, copy, FILES_AT_ONCE));
  return `${target}/`;
}
