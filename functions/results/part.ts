import { partChecksum } from '../engine/keys.ts';
import { checksumOf } from '../engine/sections.ts';
import { type Store, untilSound } from '../engine/store.ts';

/** One part of a stored table, checked against the checksum in its name. */
export function readPart(store: Store, key: string): Promise<Uint8Array> {
  return untilSound(store, key, async () => {
    const part = await store.get(key);
    const checksum = partChecksum(key);
    return checksum === undefined || checksum === checksumOf([part]) ? part : undefined;
  });
}
