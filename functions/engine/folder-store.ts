import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { MissingObject, ObjectChanged } from './errors.ts';
import type { GetOptions, ObjectInfo, PutOptions, Store } from './store.ts';

const PARTIAL = '.partial';
/** One system call moves at most 2 GiB. */
const MOST_PER_CALL = 1 << 30;

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;
const isAbsent = (error: unknown): boolean => codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
const versionOf = (stats: fs.Stats): string => `${stats.size}-${stats.mtimeMs}-${stats.ino}`;

/** A folder as a store. Calls are synchronous: a worker has nothing else to do, and the page cache is fast. */
export class FolderStore implements Store {
  constructor(readonly root: string) {}

  url(key: string): string {
    return path.join(this.root, key);
  }

  async get(key: string, { offset = 0, length = Infinity, version }: GetOptions = {}): Promise<Uint8Array> {
    let file: number;
    try {
      file = fs.openSync(this.url(key), 'r');
    } catch (error) {
      if (!isAbsent(error)) throw error;
      throw version === undefined ? new MissingObject(this.url(key)) : new ObjectChanged(this.url(key));
    }
    try {
      const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(length, fs.fstatSync(file).size - offset)));
      let filled = 0;
      while (filled < bytes.length) {
        const read = fs.readSync(file, bytes, filled, Math.min(bytes.length - filled, MOST_PER_CALL), offset + filled);
        if (read === 0) break;
        filled += read;
      }
      if (version !== undefined && version !== versionOf(fs.fstatSync(file))) throw new ObjectChanged(this.url(key));
      return new Uint8Array(bytes.buffer, bytes.byteOffset, filled);
    } finally {
      fs.closeSync(file);
    }
  }

  async put(key: string, chunks: readonly Uint8Array[], { ifAbsent = false }: PutOptions = {}): Promise<boolean> {
    const target = this.url(key);
    const partial = `${target}.${randomUUID()}${PARTIAL}`;
    fs.mkdirSync(path.dirname(target), { recursive: true });
    try {
      writeChunks(partial, chunks);
      if (ifAbsent) return claim(partial, target);
      fs.renameSync(partial, target);
      return true;
    } finally {
      fs.rmSync(partial, { force: true });
    }
  }

  async list(prefix: string): Promise<ObjectInfo[]> {
    const found: ObjectInfo[] = [];
    const visit = (folder: string): void => {
      for (const name of namesIn(this.url(folder))) {
        const key = folder + name;
        const stats = key.startsWith(prefix) && fs.statSync(this.url(key), { throwIfNoEntry: false });
        if (!stats || name.endsWith(PARTIAL)) continue;
        if (stats.isDirectory()) visit(`${key}/`);
        else found.push({ key, size: stats.size, version: versionOf(stats) });
      }
    };
    visit(prefix.slice(0, prefix.lastIndexOf('/') + 1));
    return found.sort((a, b) => (a.key < b.key ? -1 : 1));
  }

  async stat(key: string): Promise<ObjectInfo | undefined> {
    try {
      const stats = fs.statSync(this.url(key));
      return stats.isDirectory() ? undefined : { key, size: stats.size, version: versionOf(stats) };
    } catch (error) {
      if (isAbsent(error)) return undefined;
      throw error;
    }
  }

  async delete(keys: readonly string[]): Promise<void> {
    // Freeing a large file's pages takes a while, so it is done off this thread.
    await Promise.all(keys.map((key) => fs.promises.rm(this.url(key), { force: true })));
  }
}

function writeChunks(name: string, chunks: readonly Uint8Array[]): void {
  const file = fs.openSync(name, 'w');
  try {
    for (const chunk of chunks) {
      for (let at = 0; at < chunk.length; ) {
        at += fs.writeSync(file, chunk, at, Math.min(chunk.length - at, MOST_PER_CALL));
      }
    }
  } finally {
    fs.closeSync(file);
  }
}

/** A hard link fails if its name is taken, which makes it a conditional write. */
function claim(partial: string, target: string): boolean {
  try {
    fs.linkSync(partial, target);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    if (codeOf(error) !== 'EPERM' && codeOf(error) !== 'ENOTSUP') throw error;
  }
  // This file system has no links. The embedded runner never runs one task twice at once, so a check will do.
  if (fs.existsSync(target)) return false;
  fs.renameSync(partial, target);
  return true;
}

function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch (error) {
    if (isAbsent(error)) return [];
    throw error;
  }
}
