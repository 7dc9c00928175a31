import { createReadStream, statSync } from 'node:fs';
import path from 'node:path';
import type { S3Store } from '../../functions/aws/s3-store.ts';
import { stagedInputPrefix } from '../../functions/aws/start-request.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { FolderStore } from '../../functions/engine/folder-store.ts';
import { collect, readAhead } from '../../functions/engine/read-ahead.ts';

const FILES_AT_ONCE = 4;

/** Copies a local file or folder to the work bucket. Returns its key there, or its prefix. */
export async function stageInput(work: S3Store, run: string, local: string): Promise<string> {
  const stats = statSync(local, { throwIfNoEntry: false });
  if (!stats) throw new InputError(`${local} does not exist. Give a file, a folder or an s3:// URL.`);
  const target = stagedInputPrefix(run) + path.basename(path.resolve(local));
  if (!stats.isDirectory()) {
    await work.write(target, createReadStream(local), stats.size);
    return target;
  }
  const folder = new FolderStore(local);
  const files = await folder.list('');
  if (files.length === 0) throw new InputError(`The folder ${local} holds no files.`);
  const copy = ({ key, size }: (typeof files)[number]): Promise<boolean> =>
    work.write(`${target}/${key}`, createReadStream(folder.url(key)), size);
  await collect(readAhead(files, copy, FILES_AT_ONCE));
  return `${target}/`;
}
