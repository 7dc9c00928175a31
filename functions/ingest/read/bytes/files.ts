/** Finds the files of an input, and pins their versions. */
import { unescape as unescapeQuery } from 'node:querystring';
import { InputError, ObjectChanged } from '../../../engine/errors.ts';
import { collect, readAhead } from '../../../engine/read-ahead.ts';
import type { ObjectInfo, Store } from '../../../engine/store.ts';
import { MOST_FILES } from '../limits.ts';
import type { InputLocation } from '../options.ts';

export interface InputFile extends ObjectInfo {
  /** What messages call it. */
  readonly name: string;
  /** The `name=value` folders between the input's prefix and the file. A null is empty. */
  readonly partition?: Readonly<Record<string, string>>;
}

const HIDDEN = /(^|\/)[._]|(^|\/)(thumbs\.db|desktop\.ini)$|_\$folder\$$|\/$/i;
const DOCUMENTATION = /(^|\/)(readme|licen[cs]e|copying|citation)(\.[^/]*)?$|\.(md|html?|pdf|crc|md5|sha\d+)$/i;
const KONECT_EDGES = /(^|\/)out\.[^/]+$/;
const KONECT_EXTRAS = /(^|\/)(meta|ent|rel)\.[^/]+$/;

/** The entries of a folder or an archive that hold data, given their paths within it. */
export function dataEntries<T>(entries: readonly T[], pathOf: (entry: T) => string): T[] {
  const kept = entries.filter((entry) => !HIDDEN.test(pathOf(entry)) && !DOCUMENTATION.test(pathOf(entry)));
  const isKonect = kept.some((entry) => KONECT_EDGES.test(pathOf(entry)));
  return isKonect ? kept.filter((entry) => !KONECT_EXTRAS.test(pathOf(entry))) : kept;
}

/** As Hive, Spark and Arrow write them. */
function partitionOf(path: string): InputFile['partition'] {
  const folders = [...path.matchAll(/(?<=^|\/)([^/=]+)=([^/]*)\//g)];
  const cellOf = (text: string): string =>
    /^(__HIVE_DEFAULT_PARTITION__|NULL)$/.test(text) ? '' : unescapeQuery(text);
  return folders.length > 0
    ? Object.fromEntries(folders.map(([, name, value]) => [unescapeQuery(name), cellOf(value)]))
    : undefined;
}

export async function listFiles(store: Store, input: InputLocation): Promise<InputFile[]> {
  const places = [input, ...(input.more ?? []).map((key) => ({ key }))];
  const found = await collect(readAhead(places, (place) => filesAt(store, place), 32));
  const files = [...new Map(found.flat().map((file) => [file.key, file])).values()];
  if (files.length > MOST_FILES) {
    throw new InputError(`The input has ${files.length} files, and the limit is ${MOST_FILES}. Join them into fewer.`);
  }
  return files;
}

async function filesAt(store: Store, { key, version, label }: Omit<InputLocation, 'bucket'>): Promise<InputFile[]> {
  const name = label ?? store.url(key);
  const isPrefix = key === '' || key.endsWith('/');
  const object = isPrefix ? undefined : await store.stat(key);
  if (version !== undefined && !isPrefix && !object) throw new ObjectChanged(name);
  if (object) return [{ ...object, version: version ?? object.version, name }];

  const prefix = isPrefix ? key : `${key}/`;
  const pathOf = (part: ObjectInfo): string => part.key.slice(prefix.length);
  const listed = await store.list(prefix);
  const parts = dataEntries(listed, pathOf).filter((part) => part.key !== prefix);
  if (parts.length > 0)
    return parts.map((part) => ({
      ...part,
      name: `${name.replace(/\/$/, '')}/${pathOf(part)}`,
      partition: partitionOf(pathOf(part)),
    }));
  if (listed.length === 0 && !isPrefix) throw new InputError(`${name} does not exist. Check the path.`);
  throw new InputError(`${name} holds no data files. Names that start with a dot or an underscore are skipped.`);
}
