/** Where a run's files are delivered: a folder, or a prefix of a bucket. Names are relative to it. */
import fs from 'node:fs';
import path from 'node:path';
import { FolderStore } from '../engine/folder-store.ts';
import type { Store } from '../engine/store.ts';

/** The one name in a place that is graphstep's whatever it holds. */
export const OWN_FOLDER = '.graphstep';
export const SUMMARY_FILE = 'summary.json';

const CHUNK_BYTES = 8 << 20;

export interface Place {
  readonly store: Store;
  /** Empty, or ending in a slash. */
  readonly prefix: string;
  /** What stops a plain file from having this name, if anything: a link or a folder there, or a file above it. */
  obstacleTo(name: string): string | undefined;
  /** Gives a local file this name. `isNew` says that nothing had the name when the place was checked. */
  take(file: string, name: string, isNew: boolean): Promise<void>;
}

export const addressIn = ({ store, prefix }: Place, name: string): string => store.url(prefix + name);

export function folderPlace(folder: string): Place {
  return {
    store: new FolderStore(folder),
    prefix: '',
    obstacleTo(name: string): string | undefined {
      const steps = name.split('/');
      for (let depth = 1; depth < steps.length; depth++) {
        const above = path.join(folder, ...steps.slice(0, depth));
        if (!fs.lstatSync(above, { throwIfNoEntry: false })) return undefined;
        if (!fs.statSync(above, { throwIfNoEntry: false })?.isDirectory()) return steps.slice(0, depth).join('/');
      }
      return fs.lstatSync(path.join(folder, name), { throwIfNoEntry: false })?.isFile() === false ? name : undefined;
    },
    async take(file: string, name: string): Promise<void> {
      const target = path.join(folder, name);
      fs.mkdirSync(path.dirname(target), { recursive: true });
      fs.renameSync(file, target);
    },
  };
}

/** Streams an object that may not fit in memory. */
export async function* chunksOf(store: Store, key: string): AsyncGenerator<Uint8Array> {
  for (let offset = 0; ; offset += CHUNK_BYTES) {
    const chunk = await store.get(key, { offset, length: CHUNK_BYTES });
    if (chunk.length > 0) yield chunk;
    if (chunk.length < CHUNK_BYTES) return;
  }
}

/** Marks the folders in which files wait until all have arrived. A killed command leaves one behind. */
export const STAGING_PREFIX = `${OWN_FOLDER}-staging-`;

export async function withStaging<T>(folder: string, work: (staging: string) => Promise<T>): Promise<T> {
  fs.mkdirSync(folder, { recursive: true });
  const staging = fs.mkdtempSync(path.join(folder, STAGING_PREFIX));
  try {
    return await work(staging);
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}
