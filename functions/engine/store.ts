import { CorruptObject, MissingObject } from './errors.ts';

export interface ObjectInfo {
  readonly key: string;
  readonly size: number;
  /** Changes whenever the object's content does. */
  readonly version: string;
}

export interface GetOptions {
  readonly offset?: number;
  /** A range that runs past the end is cut short. */
  readonly length?: number;
  /** Throw `ObjectChanged` unless the object still has this version. */
  readonly version?: string;
  /** Gives the read up. A store that never waits may ignore this and `onBytes`. */
  readonly signal?: AbortSignal;
  /** Is told the size of each piece as it arrives. */
  readonly onBytes?: (bytes: number) => void;
}

export interface PutOptions {
  readonly ifAbsent?: boolean;
}

/** An S3 bucket or a folder. A put is atomic: a reader sees the whole object or none of it. */
export interface Store {
  /** Throws `MissingObject`. */
  get(key: string, options?: GetOptions): Promise<Uint8Array>;
  /** Resolves to false when `ifAbsent` was asked and the key was taken. */
  put(key: string, chunks: readonly Uint8Array[], options?: PutOptions): Promise<boolean>;
  /** Every object whose key starts with the prefix, in key order. */
  list(prefix: string): Promise<ObjectInfo[]>;
  stat(key: string): Promise<ObjectInfo | undefined>;
  /** Keys that do not exist are ignored. */
  delete(keys: readonly string[]): Promise<void>;
  /** The object's address as a user would type it. */
  url(key: string): string;
}

/** Resolves to undefined where the read finds no object. */
export async function ifPresent<T>(read: Promise<T>): Promise<T | undefined> {
  try {
    return await read;
  } catch (error) {
    if (error instanceof MissingObject) return undefined;
    throw error;
  }
}

const READS_BEFORE_CORRUPT = 5;

/** A short or garbled read is usually the network's doing, so it is repeated before the object is blamed. */
export async function untilSound<T>(
  store: Store,
  key: string,
  read: (attempt: number) => Promise<T | undefined>,
): Promise<T> {
  for (let attempt = 0; attempt < READS_BEFORE_CORRUPT; attempt++) {
    const value = await read(attempt);
    if (value !== undefined) return value;
  }
  throw new CorruptObject(`${store.url(key)} is corrupt: it is cut short or fails its checksum`);
}

/** A read that is cut short does not parse, and is repeated. */
export async function getJson<T>(store: Store, key: string): Promise<T> {
  return untilSound(store, key, async () => {
    const text = new TextDecoder().decode(await store.get(key));
    try {
      return JSON.parse(text) as T;
    } catch {
      return undefined;
    }
  });
}

export function putJson(store: Store, key: string, value: unknown, options?: PutOptions): Promise<boolean> {
  return store.put(key, [Buffer.from(`${JSON.stringify(value, null, 2)}\n`)], options);
}

export async function deletePrefix(store: Store, prefix: string): Promise<void> {
  const objects = await store.list(prefix);
  if (objects.length > 0) await store.delete(objects.map((object) => object.key));
}

export function byteLength(chunks: readonly Uint8Array[]): number {
  return chunks.reduce((total, chunk) => total + chunk.length, 0);
}
