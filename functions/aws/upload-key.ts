/** What a key in the inbox asks for, and where its run is recorded. */

import type * as z from 'zod';
import { analyses as known } from '../algorithms/registry.ts';
import { InputError } from '../engine/errors.ts';
import { type InputLocation, readOptions } from '../ingest/read/index.ts';
import type { Job } from '../job/job.ts';
import { helpOf } from '../program/options.ts';

/** Uploads here start nothing. Job files and `graphstep run --stack` can read them. */
export const DATA_PREFIX = 'data/';
const MOST_KEY_BYTES = 1024;

export interface JobRequest extends Omit<Job, 'analyses'> {
  /** The default analyses, if absent and there is no workflow. */
  readonly analyses?: readonly string[];
}

export const startsNothing = (key: string): boolean => key.startsWith(DATA_PREFIX) || key.endsWith('/');

export const isJobFile = (key: string): boolean => key.toLowerCase().endsWith('.job.json');

/** The object in the work bucket whose text is the id of the key's latest run. A key too long to fit is cut. */
export function pointerKey(key: string): string {
  const whole = `uploads/${key}`;
  return whole.slice(0, new TextEncoder().encodeInto(whole, new Uint8Array(MOST_KEY_BYTES)).read);
}

const isOfKind = (name: string, kind: 'repeatable' | 'isTable'): boolean =>
  [readOptions, ...known.map(({ options }) => options)].some(
    ({ shape }: z.ZodObject) => Object.hasOwn(shape, name) && helpOf(shape[name])[kind],
  );

/** Reads `name=value` folders. An option whose flag can be repeated can be repeated here, and then gives a list. */
export function parseOptionFolders(key: string, folders: readonly string[], remedy: string): Record<string, unknown> {
  const options = new Map<string, string | string[]>();
  for (const folder of folders.filter(Boolean)) {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(folder) ?? [];
    // Ignoring it would silently drop a mistyped option.
    if (!name) throw new InputError(`${key}: the folder "${folder}" is not an option. ${remedy}`);
    const earlier = options.get(name);
    if (earlier && !isOfKind(name, 'repeatable'))
      throw new InputError(`${key}: the option "${name}" is given twice. Keep one.`);
    options.set(name, earlier ? [earlier, value].flat() : value);
  }
  return Object.fromEntries(options);
}

/** Reads `kcore,triangles/shards=4/friends.txt`: the analyses come first, and every other folder is an option. */
export function parseUploadKey(bucket: string, key: string): JobRequest {
  const folders = key.split('/').slice(0, -1).filter(Boolean);
  const analyses = folders[0]?.includes('=') === false ? folders.shift()?.split(',') : undefined;
  const remedy =
    'Name the analyses in the first folder and give name=value in each of the others, as in kcore/k=3/friends.txt.';
  const options = parseOptionFolders(key, folders, remedy);
  // A folder's name has no slash, and a side table anywhere but under data/ would have started a run of its own.
  const sides = Object.keys(options).filter((name) => isOfKind(name, 'isTable'));
  const tables = sides.map((name) => [name, { bucket, key: DATA_PREFIX + options[name] }]);
  return {
    analyses,
    options,
    input: { bucket, key },
    tables: sides.length > 0 ? Object.fromEntries(tables) : undefined,
  };
}

/** Splits `s3://bucket/key`. Anything else gives undefined. */
export function parseS3Url(url: string): InputLocation | undefined {
  const [, bucket, key = ''] = /^s3:\/\/([^/]+)(?:\/(.*))?$/s.exec(url) ?? [];
  return bucket ? { bucket, key } : undefined;
}
